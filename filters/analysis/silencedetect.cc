#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "analysis/observer.h"
#include "audio/samples.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// A share of full scale, as a sample.
template <class Sample>
Sample LevelAsSample(double level) {
  constexpr auto kMost = static_cast<double>(std::numeric_limits<Sample>::max());
  return static_cast<Sample>(std::min(std::is_integral_v<Sample> ? level * kMost : level, kMost));
}

class SilenceDetect final : public Observer {
 public:
  SilenceDetect() : Observer(MediaType::kAudio) {
    options()
        .Add("noise|n", &noise_,
             "The level under which a sample is silent: a share of full scale, or decibels as in "
             "-50dB.")
        .Range(0, std::numeric_limits<double>::max());
    options().Add("duration|d", &duration_, "The shortest silence to report.").Range(0, 86'400);
    options().Add("mono|m", &each_channel_, "Follow each channel apart from the others.");
  }

 private:
  // What is followed: a channel, or all of them together.
  struct Track {
    std::int64_t quiet_samples = 0;     // In a row, up to now.
    std::optional<std::int64_t> start;  // Of the silence, once it has lasted long enough.
  };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_DBLP, AV_SAMPLE_FMT_FLT,
                               AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_S32, AV_SAMPLE_FMT_S32P,
                               AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S16P});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    time_base_ = format.time_base;
    least_samples_ = duration_.ticks({1, format.sample_rate});
    tracks_.resize(each_channel_ ? format.channel_layout.channels : 1);
    return absl::OkStatus();
  }

  void Observe(Frame& frame) override {
    VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
      if constexpr (std::is_signed_v<Sample>) MarkSound<Sample>(frame);
    });
    const int track_count = static_cast<int>(tracks_.size());
    const std::uint8_t* heard = heard_.data();
    for (int i = 0, count = frame.sample_count(); i < count; ++i) {
      for (int t = 0; t < track_count; ++t) {
        Track& track = tracks_[t];
        if (*heard++ != 0) {
          track.quiet_samples = 0;
          if (track.start) EndSilence(t, TimeOfSample(frame, i, time_base_), frame.info());
        } else if (!track.start && ++track.quiet_samples >= least_samples_) {
          StartSilence(t, TimeOfSample(frame, i + 1 - least_samples_, time_base_), frame.info());
        }
      }
    }
    end_ = TimeOfSample(frame, frame.sample_count(), time_base_);
  }

  absl::Status Finish() override {
    FrameInfo unused;
    for (int t = 0; t < std::ssize(tracks_); ++t) {
      if (tracks_[t].start) EndSilence(t, end_, unused);
    }
    return absl::OkStatus();
  }

  // Fills `heard_`.
  template <class Sample>
  void MarkSound(const Frame& frame) {
    const auto limit = LevelAsSample<Sample>(noise_);
    const int count = frame.sample_count();
    const int in_step = frame.channels() / frame.plane_count();
    const int out_step = static_cast<int>(tracks_.size());
    heard_.assign(tracks_.size() * count, 0);
    for (int c = 0; c < frame.channels(); ++c) {
      const Sample* in = frame.samples<Sample>(c / in_step).data() + (c % in_step);
      std::uint8_t* out = heard_.data() + (c % out_step);
      for (std::ptrdiff_t i = 0; i < count; ++i) {
        const Sample sample = in[i * in_step];
        out[i * out_step] |= static_cast<int>(sample >= limit) | static_cast<int>(sample <= -limit);
      }
    }
  }

  void StartSilence(int track, std::int64_t time, FrameInfo& info) {
    tracks_[track].start = time;
    Announce(track, Note(track, "silence_start", time, info));
  }

  void EndSilence(int track, std::int64_t time, FrameInfo& info) {
    const std::int64_t length = SubtractTicks(time, *tracks_[track].start);
    tracks_[track].start.reset();
    const std::string end = Note(track, "silence_end", time, info);
    Announce(track, Cat(end, " | ", Note(track, "silence_duration", length, info)));
  }

  // Puts a time in the metadata, where channels count from 1, and returns it as a report has it.
  std::string Note(int track, std::string_view name, std::int64_t ticks, FrameInfo& info) const {
    const std::string text = SecondsText(ticks, time_base_);
    info.SetMetadata(Cat("lavfi.", name, each_channel_ ? Cat(".", track + 1) : ""), text);
    return Cat(name, ": ", text);
  }

  void Announce(int track, std::string_view text) const {
    Report(Cat(each_channel_ ? Cat("channel: ", track, " | ") : "", text), ReportTag::kType);
  }

  double noise_ = 0.001;
  Duration duration_ = {2'000'000};
  bool each_channel_ = false;

  Rational time_base_;
  std::int64_t least_samples_ = 0;
  std::vector<Track> tracks_;
  // For each sample of the frame in hand, and then each track: whether it is not silent.
  std::vector<std::uint8_t> heard_;
  std::int64_t end_ = kNoTime;  // Of the latest frame.
};

}  // namespace

void RegisterSilencedetect(Registry& registry) {
  registry.Add<SilenceDetect>("silencedetect", "Report when the audio is silent.")
      .Example("[0:a]silencedetect=noise=-40dB:d=0.5",
               "Lists each half second or more in which every channel stays under -40 dB.");
}

}  // namespace fgraph
