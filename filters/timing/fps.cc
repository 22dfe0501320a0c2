#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

// The output has a slot for each tick of its time base. Every input frame is rounded to a slot,
// and is shown until that of the next frame, or of the end: perhaps often, perhaps never.
class Fps final : public Filter {
 public:
  Fps() {
    SetReach({.after = 1});
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput();
    options().Add("fps", &rate_, "Frames a second.");
    options()
        .Add("start_time", &start_time_,
             "When the output starts, in seconds; by default, with the first frame.")
        .Range(-9e12, 9e12);
    options().AddChoice("round", &rounding_,
                        {{"zero", Rounding::kTowardZero, "Towards 0."},
                         {"inf", Rounding::kAwayFromZero, "Away from 0."},
                         {"down", Rounding::kDown, "To the earlier."},
                         {"up", Rounding::kUp, "To the later."},
                         {"near", Rounding::kNearest, "To the nearer."}},
                        "How a time between two output frames is rounded.");
    options().AddChoice("eof_action", &eof_action_,
                        {{"round", EofAction::kRound, "Like any other time."},
                         {"pass", EofAction::kPass, "Up, in favour of the last frame."}},
                        "How the time at which the input ends is rounded.");
  }

 private:
  enum class EofAction : std::uint8_t { kRound, kPass };

  absl::Status Configure() override {
    const StreamFormat& in = input().format();
    if (!in.frame_rate.known() && rate_.Uses(&source_rate_)) {
      return InvalidOption("fps", "the input has no steady rate to be source_fps; give a number");
    }
    source_rate_ = in.frame_rate.value();
    const double wanted = rate_.Eval();
    StreamFormat& out = output().mutable_format();
    out.frame_rate = Rational::Approximate(wanted);
    if (!out.frame_rate.known()) {
      return InvalidOption("fps", Cat(wanted, " frames a second is not possible; give a positive ",
                                      "rate such as 25 or 30000/1001"));
    }
    out.time_base = out.frame_rate.inverse();

    clock_ = FrameClock(in, in.time_base);
    if (start_time_) {
      const auto start = static_cast<std::int64_t>(*start_time_ * 1e6);
      origin_ = RescaleTicks(start, kMicroseconds, in.time_base, rounding_);
      origin_slot_ = RescaleTicks(start, kMicroseconds, out.time_base, rounding_);
      slot_ = origin_slot_;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (next_ && next_slot_ <= slot_) shown_ = std::exchange(next_, Frame());
    if (next_) {
      ShowOnce(next_slot_);
      return Flow::kProgress;
    }
    if (input().Request() != Flow::kEnd) return Flow::kProgress;

    const std::int64_t end = input().end_time() != kNoTime ? input().end_time() : clock_.end();
    const std::int64_t end_slot =
        ToSlots(end, eof_action_ == EofAction::kPass ? Rounding::kUp : rounding_);
    if (shown_ && slot_ < end_slot) {
      ShowOnce(end_slot);
      return Flow::kProgress;
    }
    output().End(slot_);
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    next_slot_ = AddTicks(origin_slot_, ToSlots(SubtractTicks(clock_.start(), origin_), rounding_));
    if (slot_ == kNoTime) slot_ = next_slot_;
    // The very first frame also fills any slots between start_time and its own.
    (input().frame_count() == 1 ? shown_ : next_) = std::move(frame);
    return absl::OkStatus();
  }

  // Fills one slot with the frame that is shown up to `end_slot`.
  void ShowOnce(std::int64_t end_slot) {
    // The last showing gives the frame away, so that it can be written without a copy.
    Frame frame = slot_ + 1 == end_slot ? std::exchange(shown_, Frame()) : shown_.Share();
    shown_.info().side_data = nullptr;  // Captions would be garbled if they came twice.
    frame.info().pts = slot_++;
    frame.info().duration = 1;
    output().Push(std::move(frame));
  }

  std::int64_t ToSlots(std::int64_t ticks, Rounding rounding) const {
    return RescaleTicks(ticks, input().format().time_base, output().format().time_base, rounding);
  }

  double source_rate_ = NAN;
  double ntsc_ = 30000.0 / 1001;
  double pal_ = 25;
  double film_ = 24;
  double ntsc_film_ = 24000.0 / 1001;
  Scope scope_ = {{"source_fps", &source_rate_},
                  {"ntsc", &ntsc_},
                  {"pal", &pal_},
                  {"film", &film_},
                  {"ntsc_film", &ntsc_film_}};
  Expression rate_ = {scope_, "25"};
  std::optional<double> start_time_;
  Rounding rounding_ = Rounding::kNearest;
  EofAction eof_action_ = EofAction::kRound;

  FrameClock clock_;
  // Frames are rounded by their distance from start_time: this, in input ticks and in slots.
  std::int64_t origin_ = 0;
  std::int64_t origin_slot_ = 0;
  std::int64_t slot_ = kNoTime;  // The one to fill next.
  Frame shown_;
  Frame next_;
  std::int64_t next_slot_ = kNoTime;
};

}  // namespace

void RegisterFps(Registry& registry) {
  registry.Add<Fps>("fps", "Make the frame rate steady by repeating and dropping frames.")
      .Example("fps=30000/1001", "Convert to the frame rate of NTSC.")
      .Example("fps=1/10", "Keep a frame every ten seconds.");
}

}  // namespace fgraph
