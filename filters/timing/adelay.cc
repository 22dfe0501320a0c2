#include <algorithm>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "audio/backlog.h"
#include "audio/channels/channel.h"
#include "audio/samples.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

constexpr std::int64_t kSilentFrameSamples = 2048;

// "250" or "250ms", "1.5s", or "1000S" for samples.
struct Delay {
  double amount = 0;
  float units_per_second = 1000;  // 0 for samples.

  std::int64_t Samples(int rate) const {
    if (units_per_second == 0) return static_cast<std::int64_t>(amount);
    // Single precision comes to the same sample as ffmpeg.
    return static_cast<std::int64_t>(static_cast<float>(amount) * static_cast<float>(rate) /
                                     units_per_second);
  }
};

struct Delays {
  std::string text;
  std::vector<Delay> list;
  bool for_all = false;  // It began with "all:", as ffmpeg's command may.
};

absl::Status ParseValue(std::string_view text, Delays* delays) {
  // In any unit and at any rate, this is a number of samples with room to spare.
  constexpr double kMost = 1e11;
  constexpr std::string_view kAll = "all:";
  *delays = {.text = std::string(text), .list = {}, .for_all = text.starts_with(kAll)};
  for (const std::string_view word : SplitList(text.substr(delays->for_all ? kAll.size() : 0))) {
    Delay& delay = delays->list.emplace_back();
    const char* end = word.end();
    const auto [stop, error] = std::from_chars(word.begin(), end, delay.amount);
    const std::string_view unit(stop, end);
    if (error != std::errc() || !(unit.empty() || unit == "ms" || unit == "s" || unit == "S")) {
      return Invalid("'", word, "' is not a delay; write milliseconds as 250, seconds as 1.5s or ",
                     "samples as 1000S, with '|' between the channels");
    }
    if (delay.amount < 0) return Invalid("a delay cannot be negative; cut the start with atrim");
    if (!(delay.amount <= kMost)) return Invalid("'", word, "' is too long for a delay");
    if (unit == "s") delay.units_per_second = 1;
    if (unit == "S") delay.units_per_second = 0;
  }
  return absl::OkStatus();
}
std::string TypeName(const Delays* /*tag*/) { return "delay list"; }
std::string ToString(const Delays& delays) { return delays.text; }

// What one channel has yet to output: silence, which is only counted, and then sound.
class Line {
 public:
  Line(InputPad input, OutputPad output) : sound_(input, output) {}

  std::int64_t size() const { return std::max<std::int64_t>(silence_, 0) + sound_.size(); }
  bool idle() const { return silence_ == 0 && sound_.size() == 0; }

  // A longer delay puts in silence, and a shorter one skips what would have come next.
  void SetDelay(std::int64_t delay) { silence_ += delay - std::exchange(delay_, delay); }

  absl::Status Push(Frame mono) {
    FGRAPH_RETURN_IF_ERROR(sound_.Push(std::move(mono)));
    while (silence_ < 0 && sound_.size() > 0) {
      FGRAPH_ASSIGN_OR_RETURN(const Frame skipped, TakeUpTo(-silence_));
      silence_ += skipped.sample_count();
    }
    return absl::OkStatus();
  }

  // Moves as much as fits into `channel` of `frame`, which is silent so far.
  absl::Status MoveTo(WritableFrame& frame, int channel) {
    int done = static_cast<int>(std::clamp<std::int64_t>(silence_, 0, frame.sample_count()));
    silence_ -= done;
    while (done < frame.sample_count() && sound_.size() > 0) {
      FGRAPH_ASSIGN_OR_RETURN(const Frame part, TakeUpTo(frame.sample_count() - done));
      CopyChannel(part, 0, frame, channel, done);
      done += part.sample_count();
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<Frame> TakeUpTo(std::int64_t count) {
    return sound_.Take(static_cast<int>(std::min<std::int64_t>(count, sound_.contiguous())));
  }

  std::int64_t delay_ = 0;
  std::int64_t silence_ = 0;  // If negative, so many samples are still to be skipped.
  Backlog sound_;
};

// The silence that all channels share comes before any input is asked for, so sound is held only
// for the differences between their delays. The output is timed by its samples, from 0.
class AudioDelay final : public Filter {
 public:
  AudioDelay() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio});
    options()
        .Add("delays", &delays_,
             "The delay of each channel, in milliseconds; or in seconds as 1.5s, or in samples as "
             "1000S. The channels beyond the list are left as they are.")
        .Runtime();
    options().Add("all", &all_, "Give the last delay to the channels beyond the list.");
    AddEnableOption();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PlanarFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    for (int c = 0; c < input().format().channel_layout.channels; ++c) {
      lines_.emplace_back(input(), output());
    }
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    const std::vector<Delay>& list = delays_.list;
    const bool fills = (all_ || delays_.for_all) && !list.empty();
    for (std::size_t c = 0; c < lines_.size() && (fills || c < list.size()); ++c) {
      lines_[c].SetDelay(list[std::min(c, list.size() - 1)].Samples(input().format().sample_rate));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    std::int64_t count = Ready();
    if (count == 0) {
      if (input().Request() != Flow::kEnd) return Flow::kProgress;
      count = std::ranges::max_element(lines_, {}, &Line::size)->size();
    }
    if (count == 0) {
      output().End();
      return Flow::kEnd;
    }
    FGRAPH_RETURN_IF_ERROR(PushFromLines(std::min(count, kSilentFrameSamples), {}));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (!options().given("delays")) {
      pushed_ += frame.sample_count();
      output().Push(std::move(frame));
      return absl::OkStatus();
    }
    const double time = Seconds(frame.info().pts, input().format().time_base);
    if (!Enabled(time, input().frame_count() - 1) || std::ranges::all_of(lines_, &Line::idle)) {
      Push(std::move(frame));
      return absl::OkStatus();
    }
    FrameShape shape = frame.shape();
    shape.channel_layout = {.channels = 1};
    for (int c = 0; c < frame.channels(); ++c) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame mono, output().NewFrame(shape));
      CopyChannel(frame, c, mono, 0);
      FGRAPH_RETURN_IF_ERROR(lines_[c].Push(std::move(mono)));
    }
    const std::int64_t count = std::min<std::int64_t>(Ready(), frame.sample_count());
    return count > 0 ? PushFromLines(count, std::move(frame.info())) : absl::OkStatus();
  }

  // How many samples every channel has.
  std::int64_t Ready() const { return std::ranges::min_element(lines_, {}, &Line::size)->size(); }

  absl::Status PushFromLines(std::int64_t count, FrameInfo info) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(static_cast<int>(count)));
    frame.info() = std::move(info);
    FillSilence(frame);
    for (int c = 0; c < frame.channels(); ++c) FGRAPH_RETURN_IF_ERROR(lines_[c].MoveTo(frame, c));
    Push(std::move(frame));
    return absl::OkStatus();
  }

  void Push(Frame frame) {
    const StreamFormat& format = output().format();
    frame.info().pts = RescaleTicks(pushed_, {1, format.sample_rate}, format.time_base);
    pushed_ += frame.sample_count();
    output().Push(std::move(frame));
  }

  Delays delays_;
  bool all_ = false;

  std::vector<Line> lines_;
  std::int64_t pushed_ = 0;
};

}  // namespace

void RegisterAdelay(Registry& registry) {
  registry.Add<AudioDelay>("adelay", "Put silence before the audio, in some channels or in all.")
      .Example("[1:a]adelay=500:all=1[late];[0:a][late]amix",
               "Mix in a second sound, half a second late.")
      .Example("[0:a]adelay=0|15", "Widen the sound by delaying its right channel a little.");
}

}  // namespace fgraph
