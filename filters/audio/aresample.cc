#include <optional>
#include <utility>
#include <vector>

#include "fgraph/convert.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

template <class T>
FormatList<T> OnlyOrAny(const std::optional<T>& value) {
  return FormatList<T>::Requested(value ? std::vector<T>{*value} : std::vector<T>());
}

class Resample final : public Filter {
 public:
  Resample() {
    AddInput({.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("sample_rate|osr|out_sample_rate", &rate_, "The rate to make; 0 for what suits.")
        .Range(0, kMaxSampleRate);
    options().Add("osf|out_sample_fmt", &format_, "The sample format to make.").NamedOnly();
    options()
        .Add("ochl|out_chlayout|ocl|out_channel_layout", &layout_, "The channel layout to make.")
        .NamedOnly();
    options()
        .Add("och|out_channel_count", &channels_, "The number of channels to make.")
        .Range(1, kMaxChannels)
        .NamedOnly();
    options().ForwardUnknown([this](std::string_view name, std::string_view value) {
      tuned_ = true;
      return resampler_.SetOption(name, value);
    });
  }

 private:
  absl::Status Init() override {
    if (!channels_) return absl::OkStatus();
    if (!layout_) layout_ = ChannelLayout::Default(*channels_);
    if (layout_->channels == *channels_) return absl::OkStatus();
    return InvalidOption("och", Cat(*layout_, " has ", layout_->channels, " channels, not ",
                                    *channels_, "; give the layout alone"));
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(output(), OnlyOrAny(format_));
    query.Set(output(), OnlyOrAny(rate_ > 0 ? std::optional(rate_) : std::nullopt));
    query.Set(output(), OnlyOrAny(layout_));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& out = output().mutable_format();
    out.time_base = {1, out.sample_rate};
    idle_ = !tuned_ && FrameShape::Of(input().format()) == FrameShape::Of(out);
    output().spec().yield = idle_ ? Yield::kGiven : Yield::kNew;
    if (!idle_) return resampler_.Open(input().format(), out);
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (waiting_) {
      FGRAPH_RETURN_IF_ERROR(Advance());
      if (waiting_) return Flow::kProgress;
    }
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (idle_) return Flow::kEnd;
    FGRAPH_ASSIGN_OR_RETURN(Frame rest, resampler_.Drain(allocate_));
    if (rest) {
      output().Push(std::move(rest));
      return Flow::kProgress;
    }
    // Following timestamps can move the end away from the input's.
    if (tuned_) output().End();
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (!idle_) {
      waiting_ = std::move(frame);
      return Advance();
    }
    std::int64_t& pts = frame.info().pts;
    pts = Rescale(pts, input().format().time_base, output().format().time_base);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // Pushes a piece of the gap before the waiting frame or, when none is left, converts the frame.
  absl::Status Advance() {
    FGRAPH_ASSIGN_OR_RETURN(Frame out, resampler_.FillGap(waiting_.info().pts, allocate_));
    if (!out) {
      FGRAPH_ASSIGN_OR_RETURN(out, resampler_.Convert(std::exchange(waiting_, {}), allocate_));
    }
    if (out) output().Push(std::move(out));
    return absl::OkStatus();
  }

  int rate_ = 0;
  std::optional<AVSampleFormat> format_;
  std::optional<ChannelLayout> layout_;
  std::optional<int> channels_;

  Resampler resampler_;
  const Resampler::Allocate allocate_ = [this](int count) { return output().NewFrame(count); };
  bool tuned_ = false;  // It has options of libswresample's, which may change the sound.
  bool idle_ = false;   // There is nothing to convert.
  Frame waiting_;
};

}  // namespace

void RegisterAresample(Registry& registry) {
  registry
      .Add<Resample>("aresample",
                     "Convert the sample rate, format and layout; takes libswresample's options.")
      .Example("aresample=48000", "Convert to 48 kHz.")
      .Example("aresample=async=1:first_pts=0",
               "Fill gaps with silence, so that the sound keeps to its timestamps.");
}

}  // namespace fgraph
