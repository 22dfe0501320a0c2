#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "audio/channels/gather_filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// The customary layout for so many channels, or else the first so many speakers.
ChannelLayout LayoutFor(int channels) {
  const ChannelLayout customary = ChannelLayout::Default(channels);
  if (customary.mask != 0) return customary;
  return {channels, ~std::uint64_t{0} >> (64 - channels)};
}

// If every channel has a speaker of its own, it keeps it. Otherwise the channels follow one another
// in the order of the inputs, and are given new speakers.
class Merge final : public GatherFilter {
 public:
  Merge() { options().Add("inputs", &inputs_, "How many inputs.").Range(1, kMaxChannels); }

 private:
  absl::Status Init() override {
    for (int i = 0; i < inputs_; ++i) AddSyncedInput(Cat("in", i));
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    std::vector<ChannelLayout> layouts;
    ChannelLayout all;
    for (int i = 0; i < inputs_; ++i) {
      const auto offered = query.Peek<ChannelLayout>(input(i));
      if (!offered || offered->empty()) {
        query.Defer();
        return absl::OkStatus();
      }
      const ChannelLayout layout = layouts.emplace_back(offered->front());
      all = {all.channels + layout.channels, all.mask | layout.mask};
    }
    if (all.channels > kMaxChannels) {
      return Invalid("its inputs have ", all.channels, " channels in all, over the limit of ",
                     kMaxChannels, "; leave some out with pan or channelmap");
    }
    keeps_speakers_ = std::popcount(all.mask) == all.channels;
    for (int i = 0; i < inputs_; ++i) query.Set(input(i), ChannelLayouts{layouts[i]});
    query.Set(output(), ChannelLayouts{keeps_speakers_ ? all : LayoutFor(all.channels)});
    query.SetAll(PackedFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    std::vector<Source> sources;
    for (int i = 0; i < inputs_; ++i) {
      for (int c = 0; c < input(i).format().channel_layout.channels; ++c) sources.push_back({i, c});
    }
    if (keeps_speakers_) {
      std::ranges::sort(sources, {}, [this](Source source) {
        return ChannelName::At(input(source.input).format().channel_layout, source.channel).speaker;
      });
    }
    SetSources(std::move(sources));
    return absl::OkStatus();
  }

  int inputs_ = 2;
  bool keeps_speakers_ = false;
};

}  // namespace

void RegisterAmerge(Registry& registry) {
  registry
      .Add<Merge>("amerge",
                  "Put all the channels of several streams into one, as long as the shortest.")
      .Example("[0:a][1:a]amerge=inputs=2", "Make four channels from two stereo streams.")
      .Example("[0:a][1:a]amerge,pan=stereo|c0<c0+c2|c1<c1+c3",
               "Mix two stereo streams, for as long as both last.");
}

}  // namespace fgraph
