#include "media/pacer.h"

#include <algorithm>
#include <cmath>

namespace fgraph::internal {
namespace {

// In ticks. These are ffmpeg's, so that both repeat and drop the same frames.
constexpr double kConstantDrift = 1.1;
constexpr double kVariableDrift = 0.6;
// It settles ties away from zero.
constexpr double kNudge = 0x1p-17;
constexpr double kFarthest = 0x1p60;

constexpr Rational kUsualRate = {25, 1};

}  // namespace

Pacer::Pacer(Settings settings) : settings_(std::move(settings)) {
  AddInput(
      {.min_perms = constant() ? Perms::kRead | Perms::kPreserve | Perms::kReuse : Perms::kRead});
  AddOutput();
  SetReach({.before = 1});
}

Rational Pacer::ChooseRate() const {
  Rational rate = settings_.rate.value_or(FrameRate{input().format().frame_rate});
  if (!rate.known() && (constant() || !settings_.allowed_rates.empty())) {
    Log(LogLevel::kWarning, "the frame rate is not known, so 25 is taken; -r chooses another");
    rate = kUsualRate;
  }
  if (!settings_.allowed_rates.empty()) {
    const Rational wanted = rate;
    rate = std::ranges::min(settings_.allowed_rates, {}, [&](Rational allowed) {
      return std::fabs(allowed.value() - wanted.value());
    });
    if (rate != wanted)
      Log(LogLevel::kWarning, Cat("the encoder takes ", rate, " fps, not ", wanted));
  }
  if (settings_.largest_term > 0)
    rate = Rational::Reduce(rate.num, rate.den, settings_.largest_term);
  return rate;
}

absl::Status Pacer::Configure() {
  StreamFormat& out = output().mutable_format();
  out.frame_rate = ChooseRate();
  if (settings_.time_base) {
    if (settings_.time_base->known()) out.time_base = *settings_.time_base;
  } else if (out.frame_rate.known()) {
    out.time_base = out.frame_rate.inverse();
  } else if (settings_.largest_term > 0 && out.time_base.den > settings_.largest_term) {
    out.time_base = {1, settings_.largest_term};
  }
  tick_ = constant() ? out.frame_rate.inverse() : out.time_base;
  return absl::OkStatus();
}

double Pacer::TicksCovered(const Frame& frame) const {
  const StreamFormat& in = input().format();
  const double own = Seconds(frame.info().duration, in.time_base) / tick_.value();
  if (settings_.unfiltered && std::nearbyint(own) > 0) return std::nearbyint(own);
  if (!in.frame_rate.known()) return std::clamp(own, 0.0, 1.0);
  const double out_rate = settings_.from_file ? output().format().frame_rate.value() : 0;
  return 1 / (std::max(in.frame_rate.value(), out_rate) * tick_.value());
}

absl::Status Pacer::FilterFrame(int /*input*/, Frame frame) {
  const double origin = Seconds(settings_.origin.microseconds, kMicroseconds);
  double start = (Seconds(frame.info().pts, input().format().time_base) - origin) / tick_.value();
  start = std::isnan(start) ? static_cast<double>(next_) : start + std::copysign(kNudge, start);
  Schedule(std::clamp(start, -kFarthest, kFarthest), std::min(TicksCovered(frame), kFarthest));
  dropped_ += current_due_ == 0 ? 1 : 0;
  repeated_ += previous_due_ + std::max<std::int64_t>(current_due_ - 1, 0);
  previous_ = std::exchange(current_, std::move(frame));
  if (previous_due_ == 0) previous_ = Frame();
  Emit();
  return absl::OkStatus();
}

// Decides how often the previous picture and a new one, which covers those ticks, are shown.
void Pacer::Schedule(double start, double length) {
  const double early = static_cast<double>(next_) - start;
  const double reach = length - early;  // How far past the next tick it lasts.
  const bool overlaps = early > 0 && reach > 0;
  previous_due_ = 0;
  current_due_ = 1;
  if (settings_.mode == Mode::kPassthrough) {
    next_ = std::llrint(start);
  } else if (settings_.mode == Mode::kVariable) {
    if (reach <= -kVariableDrift) current_due_ = 0;
    if (reach > kVariableDrift && !overlaps) next_ = std::llrint(start);
  } else if (settings_.mode == Mode::kConstantFromFirst && output().frame_count() == 0 &&
             -early >= 0.5) {
    next_ = std::llrint(start);
    if (length > kConstantDrift) current_due_ = std::llrint(length);
  } else if (reach < -kConstantDrift) {
    current_due_ = 0;
  } else if (reach > kConstantDrift) {
    const std::int64_t total = std::llrint(static_cast<float>(reach));
    if (-early > kConstantDrift) {
      previous_due_ =
          std::min<std::int64_t>(total, std::llrint(static_cast<float>(-early - kVariableDrift)));
    }
    current_due_ = total - previous_due_;
  }
  std::shift_right(recent_gaps_.begin(), recent_gaps_.end(), 1);
  recent_gaps_[0] = previous_due_;
}

void Pacer::Emit() {
  if (previous_due_ + current_due_ == 0) return;
  if (settings_.limit && next_ >= settings_.limit->ticks(tick_, Rounding::kUp)) {
    output().End();
    return;
  }
  Frame& source = previous_due_ > 0 && previous_ ? previous_ : current_;
  --(previous_due_ > 0 ? previous_due_ : current_due_);
  Frame frame = constant() ? source.Share() : std::move(source);
  const StreamFormat& out = output().format();
  FrameInfo& info = frame.info();
  info.pts = Rescale(next_++, tick_, out.time_base);
  info.duration = constant() ? Rescale(1, tick_, out.time_base)
                             : Rescale(info.duration, input().format().time_base, out.time_base);
  output().Push(std::move(frame));
}

absl::StatusOr<Flow> Pacer::RequestFrame(int /*output*/) {
  if (previous_due_ + current_due_ == 0) {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    // The last picture is held for as long as those before it typically were.
    std::ranges::sort(recent_gaps_);
    current_due_ = std::exchange(recent_gaps_, {})[1];
    if (current_due_ == 0) output().End();
  }
  Emit();
  return Flow::kProgress;
}

}  // namespace fgraph::internal
