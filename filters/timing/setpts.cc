#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

double ToNumber(std::int64_t ticks) { return ticks == kNoTime ? NAN : static_cast<double>(ticks); }

// Truncates. What no timestamp can hold, NaN included, is kNoTime.
std::int64_t ToTicks(double number) {
  return std::fabs(number) < 0x1p63 ? static_cast<std::int64_t>(number) : kNoTime;
}

double WallClockMicroseconds() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<double>(std::chrono::duration_cast<std::chrono::microseconds>(now).count());
}

class SetPts final : public Filter {
 public:
  explicit SetPts(MediaType type) {
    SetReach({});
    AddInput({.type = type, .min_perms = Perms::kNone});
    AddOutput({.type = type});
    options().Add("expr", &expression_, "The new timestamp, in ticks of the time base.").Runtime();
    if (type == MediaType::kVideo) {
      options().Add("strip_fps", &strip_rate_, "Mark the frame rate as unknown.");
    }
  }

 private:
  // A time, as expressions see it.
  struct Moment {
    double ticks = NAN;
    double seconds = NAN;
  };

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    time_base_ = format.time_base.value();
    if (format.frame_rate.known()) frame_rate_ = format.frame_rate.value();
    if (format.sample_rate > 0) sample_rate_ = format.sample_rate;
    wall_start_ = WallClockMicroseconds();
    if (strip_rate_) output().mutable_format().frame_rate = {};
    input().ForwardBuffers(output());
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    changed_at_ = NAN;
    return forecast_.Parse(expression_.text());
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    output().End(ToTicks(Evaluate(expression_, ToNumber(input().end_time()))));
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FrameInfo& info = frame.info();
    const bool audio = frame.type() == MediaType::kAudio;
    const Moment in = At(ToNumber(info.pts));
    if (std::isnan(first_.ticks)) first_ = in;
    if (std::isnan(changed_at_)) changed_at_ = in.seconds;
    interlaced_ = info.field_order == FieldOrder::kProgressive ? 0 : 1;
    samples_ = frame.sample_count();
    wall_now_ = WallClockMicroseconds();

    const double out = Evaluate(expression_, in.ticks);
    info.pts = ToTicks(out);

    previous_in_ = in;
    previous_out_ = At(ToNumber(info.pts));
    consumed_samples_ += samples_;
    count_ += audio ? samples_ : 1;

    if (!audio && info.duration > 0) {
      // A picture lasts until the time that the next will get, if that one comes when it is due.
      const double next = Evaluate(forecast_, in.ticks + static_cast<double>(info.duration));
      info.duration = std::max<std::int64_t>(ToTicks(std::round(next - out)), 0);
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  Moment At(double ticks) const { return {ticks, ticks * time_base_}; }

  double Evaluate(const Expression& expression, double ticks) {
    now_ = At(ticks);
    return expression.Eval();
  }

  Moment now_;
  Moment first_;
  Moment previous_in_;
  Moment previous_out_;
  double changed_at_ = NAN;
  double count_ = 0;
  double consumed_samples_ = 0;
  double samples_ = 0;
  double interlaced_ = 0;
  double time_base_ = NAN;
  double frame_rate_ = NAN;
  double sample_rate_ = NAN;
  double wall_start_ = NAN;
  double wall_now_ = NAN;
  double file_position_ = NAN;  // Frames do not carry it.
  Scope scope_ = {{"PTS", &now_.ticks},
                  {"T", &now_.seconds},
                  {"STARTPTS", &first_.ticks},
                  {"STARTT", &first_.seconds},
                  {"PREV_INPTS", &previous_in_.ticks},
                  {"PREV_INT", &previous_in_.seconds},
                  {"PREV_OUTPTS", &previous_out_.ticks},
                  {"PREV_OUTT", &previous_out_.seconds},
                  {"T_CHANGE", &changed_at_},
                  {"N", &count_},
                  {"NB_CONSUMED_SAMPLES", &consumed_samples_},
                  {"NB_SAMPLES|S", &samples_},
                  {"INTERLACED", &interlaced_},
                  {"TB", &time_base_},
                  {"FRAME_RATE|FR", &frame_rate_},
                  {"SAMPLE_RATE|SR", &sample_rate_},
                  {"RTCSTART", &wall_start_},
                  {"RTCTIME", &wall_now_},
                  {"POS", &file_position_}};

  Expression expression_ = {scope_, "PTS"};
  // The same text parsed apart, so that looking ahead does not disturb st(), ld() and random().
  Expression forecast_ = {scope_, "PTS"};
  bool strip_rate_ = false;
};

}  // namespace

void RegisterSetpts(Registry& registry) {
  registry.Add<SetPts>("setpts", "Compute the video's timestamps anew.", MediaType::kVideo)
      .Example("setpts=PTS/2", "Play twice as fast.")
      .Example("setpts=PTS-STARTPTS", "Start at time 0.");
  registry.Add<SetPts>("asetpts", "Compute the audio's timestamps anew.", MediaType::kAudio)
      .Example("asetpts=N/SR/TB", "Time the sound by counting its samples.");
}

}  // namespace fgraph
