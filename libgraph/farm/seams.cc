#include "farm/seams.h"

#include <algorithm>

#include "media/decoder.h"
#include "media/encoder.h"

namespace fgraph::internal {
namespace {

template <class F>
bool Is(const Node& node) {
  return dynamic_cast<const F*>(&node.filter()) != nullptr;
}

}  // namespace

bool WorksOnPictures(const Node& node) {
  const auto video = [](const auto& port) { return port->type() == MediaType::kVideo; };
  return !Is<Decoder>(node) && !Is<Encoder>(node) &&
         (std::ranges::any_of(node.inlets, video) || std::ranges::any_of(node.outlets, video));
}

std::vector<OutputSeam> OutputSeams(const Assembly& job) {
  std::vector<OutputSeam> seams;
  for (const OutputFile& file : job.outputs) {
    for (const auto& inlet : Node::Of(*file.muxer).inlets) {
      const Node& maker = *inlet->peer()->node;
      const bool encodes = Is<Encoder>(maker) && maker.inlets[0]->type() == MediaType::kVideo;
      seams.push_back({static_cast<int>(seams.size()), file.muxer, inlet.get(),
                       encodes ? maker.inlets[0].get() : nullptr});
    }
  }
  return seams;
}

std::vector<InputSeam> InputSeams(const Assembly& job) {
  std::vector<InputSeam> seams;
  for (int i = 0; i < std::ssize(job.sources.inputs()); ++i) {
    const InputFile& input = *job.sources.inputs()[i];
    for (const AVStream* stream : input.streams()) {
      Outlet* decoder = input.decoder(*stream);
      if (decoder != nullptr && decoder->type() == MediaType::kVideo)
        seams.push_back({input.NameOf(*stream), decoder, i, stream->index});
    }
  }
  for (const Node* node : job.network.nodes()) {
    for (const auto& inlet : node->inlets) {
      if (inlet->type() != MediaType::kVideo && WorksOnPictures(*node))
        seams.push_back({Cat(node->name, " pad ", inlet->index), inlet->link->from});
    }
  }
  return seams;
}

}  // namespace fgraph::internal
