#include "support/probe.h"

#include <algorithm>
#include <stdexcept>

namespace fgraph::testing {

Probe::Probe(Script script) : script_(std::move(script)) {
  for (const InputSpec& spec : script_.inputs) AddInput(spec);
  for (const OutputSpec& spec : script_.outputs) AddOutput(spec);
}

absl::Status Probe::QueryFormats(FormatQuery& query) {
  if (script_.query) script_.query(*this, query);
  return absl::OkStatus();
}

absl::Status Probe::Configure() {
  if (script_.configure) script_.configure(*this);
  return absl::OkStatus();
}

absl::StatusOr<Flow> Probe::RequestFrame(int output) {
  return script_.request ? script_.request(*this, output) : Filter::RequestFrame(output);
}

absl::Status Probe::FilterFrame(int input, Frame frame) {
  if (script_.filter) return script_.filter(*this, input, std::move(frame));
  return Filter::FilterFrame(input, std::move(frame));
}

absl::Status Probe::Finish() {
  if (script_.finish) script_.finish(*this);
  return absl::OkStatus();
}

Registry With(const std::map<std::string, Script>& scripts) {
  Registry registry = BuiltinFilters();
  for (const auto& [name, script] : scripts) registry.Add<Probe>(name, "A probe.", script);
  return registry;
}

Script Taking(std::vector<AVPixelFormat> formats) {
  return {.query = [formats = std::move(formats)](Probe&, FormatQuery& query) {
    query.SetAll(PixelFormats(formats));
  }};
}

Script Writer() {
  return {.inputs = {{.min_perms = Perms::kRead | Perms::kWrite}},
          .filter = [](Probe& self, int, Frame frame) {
            std::optional<WritableFrame> writable = frame.TryWrite();
            if (!writable) return Failed("the link did not give WRITE");
            writable->mutable_plane(0).data[0] ^= 0xFFU;
            self.output().Push(*std::move(writable));
            return absl::OkStatus();
          }};
}

Script Counter(int count) {
  return {.inputs = {},
          .configure = [](Probe& self) { self.output().mutable_format() = Video(); },
          .request = [count](Probe& self, int) -> absl::StatusOr<Flow> {
            const std::int64_t number = self.output().frame_count();
            if (number == count) return Flow::kEnd;
            Frame frame = Noise(FrameShape::Of(Video()), static_cast<unsigned>(number));
            frame.info().pts = number;
            self.output().Push(std::move(frame));
            return Flow::kProgress;
          }};
}

Script Sink(std::function<void(Frame)> take) {
  return {.outputs = {}, .filter = [take = std::move(take)](Probe&, int, Frame frame) {
            take(std::move(frame));
            return absl::OkStatus();
          }};
}

const LinkInfo& LinkTo(const std::vector<LinkInfo>& links, std::string_view to) {
  if (std::ranges::count(links, to, &LinkInfo::to) != 1) {
    throw std::runtime_error(Cat("there is not just one link to ", to));
  }
  return *std::ranges::find(links, to, &LinkInfo::to);
}

}  // namespace fgraph::testing
