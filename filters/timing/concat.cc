#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

extern "C" {
#include <libavutil/mathematics.h>
}

namespace fgraph {
namespace {

// Plays segments one after another. A segment has an input for each output stream, and lasts as
// long as the longest of them. Times are in microseconds.
//
// Only the present segment's inputs are requested; the frames of later ones wait on their links.
class Concat final : public Filter {
 public:
  Concat() {
    SetReach({});
    options().Add("n", &segments_, "How many segments.").Range(1, kMaxPads);
    options().Add("v", &video_streams_, "How many video streams each has.").Range(0, kMaxPads);
    options().Add("a", &audio_streams_, "How many audio streams each has.").Range(0, kMaxPads);
    options().Add("unsafe", &unsafe_, "Scale pictures that differ from the first segment's.");
  }

 private:
  // How far one stream has come in the present segment, whose start is time 0.
  struct Progress {
    FrameClock clock;
    std::int64_t length = 0;
    std::int64_t silent_samples = 0;  // Pushed after `length`.
  };

  absl::Status Init() override {
    const int streams = video_streams_ + audio_streams_;
    if (streams == 0) return InvalidOption("v", "there are no streams to join; set v or a to 1");
    if (segments_ * streams > kMaxPads) {
      return InvalidOption("n", Cat(segments_, " segments of ", streams,
                                    " streams is over the limit of ", kMaxPads, " inputs"));
    }
    for (int stream = 0; stream < streams; ++stream) {
      AddOutput({.type = TypeOf(stream),
                 .name = Cat("out:", NameOf(stream)),
                 .may_vary = unsafe_ && TypeOf(stream) == MediaType::kVideo});
    }
    for (int segment = 0; segment < segments_; ++segment) {
      for (int stream = 0; stream < streams; ++stream) {
        const InputPad pad =
            AddInput({.type = TypeOf(stream), .name = Cat("in", segment, ":", NameOf(stream))});
        if (segment > 0 && pad.type() == MediaType::kVideo) pad.MatchColor(InputOf(0, stream));
      }
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    for (int stream = 0; stream < output_count(); ++stream) {
      const auto share = [&](const auto& list) {
        query.Set(output(stream), list);
        for (int segment = 0; segment < segments_; ++segment) {
          query.Set(InputOf(segment, stream), list);
        }
      };
      if (TypeOf(stream) == MediaType::kVideo) {
        share(PixelFormats::Any());
      } else {
        share(SampleFormats::Any());
        share(SampleRates::Any());
        share(ChannelLayouts::Any());
      }
    }
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    for (int stream = 0; stream < output_count(); ++stream) {
      StreamFormat& out = output(stream).mutable_format();
      out = InputOf(0, stream).format();
      out.time_base = kMicroseconds;
      for (int segment = 0; segment < segments_; ++segment) {
        const InputPad pad = InputOf(segment, stream);
        const StreamFormat& in = pad.format();
        if (in.frame_rate != out.frame_rate) out.frame_rate = {};
        out.endless = out.endless || in.endless;
        if (!out.sample_aspect.known()) out.sample_aspect = in.sample_aspect;
        if (!unsafe_) FGRAPH_RETURN_IF_ERROR(CheckPictures(pad, out));
        if (in.size() == out.size()) pad.ForwardBuffers(output(stream));
      }
    }
    StartSegment(0);
    return absl::OkStatus();
  }

  static absl::Status CheckPictures(const InputPad& pad, const StreamFormat& out) {
    const StreamFormat& in = pad.format();
    if (in.size() != out.size()) {
      return Invalid("input ", pad.spec().name, " is ", in.size(), " but the first segment is ",
                     out.size(), "; put scale=", out.width, ":", out.height, " before that input");
    }
    if (in.sample_aspect.known() && in.sample_aspect != out.sample_aspect) {
      return Invalid("input ", pad.spec().name, " has a sample aspect ratio of ", in.sample_aspect,
                     " but the segments before it have ", out.sample_aspect,
                     "; put setsar=", out.sample_aspect, " before that input");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int wanted) override {
    ServeClosedStreams(wanted);
    while (!Unfinished(wanted)) {
      if (in_last_segment()) {
        const InputPad pad = current(wanted);
        output(wanted).End(
            AddTicks(offset_, RescaleTicks(pad.end_time(), pad.format().time_base, kMicroseconds)));
        return Flow::kEnd;
      }
      // When the next segment starts is not known until every stream has finished this one.
      if (const std::optional<int> other = FurthestBehind()) return Continue(*other);
      offset_ = AddTicks(offset_, SegmentLength());
      StartSegment(segment_ + 1);
    }
    return Continue(wanted);
  }

  absl::Status FilterFrame(int index, Frame frame) override {
    SetReach({.first_input = index});
    const int stream = index % output_count();
    const InputPad pad = input(index);
    Progress& progress = progress_[stream];
    progress.clock.Advance(frame);
    const std::int64_t time = progress.clock.start();
    latest_ = std::max(latest_, time);

    // As in ffmpeg, the last of several pictures is taken to last as long as the mean.
    const std::int64_t count = pad.frame_count();
    progress.length = pad.type() == MediaType::kVideo && count > 1
                          ? AddTicks(time, av_rescale(time, 1, count - 1))
                          : progress.clock.end();

    FrameInfo& info = frame.info();
    info.pts = AddTicks(offset_, time);
    info.duration = RescaleTicks(info.duration, pad.format().time_base, kMicroseconds);
    output(stream).Push(std::move(frame));
    return absl::OkStatus();
  }

  void StartSegment(int segment) {
    segment_ = segment;
    latest_ = 0;
    progress_.clear();
    for (int stream = 0; stream < output_count(); ++stream) {
      progress_.push_back({.clock = FrameClock(current(stream).format(), kMicroseconds)});
    }
  }

  // A stream whose output is closed still decides when segments start, or else the other outputs
  // would depend on when it was closed. It is read in step, so that nothing piles up before it.
  void ServeClosedStreams(int wanted) {
    for (int stream = 0; stream < output_count(); ++stream) {
      if (output(stream).open()) continue;
      InputOf(segments_ - 1, stream).Close();
      if (progress_[stream].length < progress_[wanted].length) current(stream).Request();
    }
  }

  // Whether `stream` has more to give in this segment, as far as is known.
  bool Unfinished(int stream) const { return !current(stream).ended() || SilenceDue(stream) > 0; }

  std::optional<int> FurthestBehind() const {
    std::optional<int> found;
    for (int stream = 0; stream < output_count(); ++stream) {
      if (Unfinished(stream) && (!found || progress_[stream].length < progress_[*found].length)) {
        found = stream;
      }
    }
    return found;
  }

  absl::StatusOr<Flow> Continue(int stream) {
    if (!current(stream).ended()) return current(stream).Request();
    FGRAPH_RETURN_IF_ERROR(PushSilence(stream));
    return Flow::kProgress;
  }

  bool SegmentEnded() const {
    for (int stream = 0; stream < output_count(); ++stream) {
      if (!current(stream).ended()) return false;
    }
    return true;
  }

  std::int64_t SegmentLength() const {
    return std::max(latest_, std::ranges::max(progress_, {}, &Progress::length).length);
  }

  // How many samples the next frame of padding has, for a stream whose input has ended. Padding
  // keeps pace with the other streams, in whole frames until the segment's length is known.
  int SilenceDue(int stream) const {
    if (TypeOf(stream) != MediaType::kAudio || in_last_segment() || !output(stream).open())
      return 0;
    const Progress& progress = progress_[stream];
    const int rate = output(stream).format().sample_rate;
    const int whole_frame = std::max(9600, rate / 5);  // ffmpeg's; per-frame filters notice it.
    const bool ended = SegmentEnded();
    const std::int64_t gap = SubtractTicks(ended ? SegmentLength() : latest_, progress.length);
    const std::int64_t missing =
        SubtractTicks(RescaleTicks(gap, kMicroseconds, {1, rate}), progress.silent_samples);
    if (missing >= whole_frame) return whole_frame;
    return ended && missing > 0 ? static_cast<int>(missing) : 0;
  }

  absl::Status PushSilence(int stream) {
    const StreamFormat& format = output(stream).format();
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output(stream).NewFrame(SilenceDue(stream)));
    FillSilence(frame);
    Progress& progress = progress_[stream];
    frame.info().pts =
        AddTicks(AddTicks(offset_, progress.length),
                 RescaleTicks(progress.silent_samples, {1, format.sample_rate}, kMicroseconds));
    progress.silent_samples += frame.sample_count();
    output(stream).Push(std::move(frame));
    return absl::OkStatus();
  }

  MediaType TypeOf(int stream) const {
    return stream < video_streams_ ? MediaType::kVideo : MediaType::kAudio;
  }
  std::string NameOf(int stream) const {
    return stream < video_streams_ ? Cat("v", stream) : Cat("a", stream - video_streams_);
  }
  InputPad InputOf(int segment, int stream) const {
    return input((segment * output_count()) + stream);
  }
  InputPad current(int stream) const { return InputOf(segment_, stream); }
  bool in_last_segment() const { return segment_ == segments_ - 1; }

  int segments_ = 2;
  int video_streams_ = 1;
  int audio_streams_ = 0;
  bool unsafe_ = false;

  int segment_ = 0;
  std::int64_t offset_ = 0;  // When the present segment starts in the output.
  std::int64_t latest_ = 0;  // The latest start of a frame in it: it lasts at least so long.
  std::vector<Progress> progress_;
};

}  // namespace

void RegisterConcat(Registry& registry) {
  registry.Add<Concat>("concat", "Join segments of video and audio, one after another.")
      .Example("[0:v][0:a][1:v][1:a]concat=n=2:v=1:a=1", "Play the second input after the first.");
}

}  // namespace fgraph
