#include "analysis/loudness_meter.h"

#include <ebur128.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

extern "C" {
#include <libavutil/channel_layout.h>
}

namespace fgraph {
namespace {

struct Destroy {
  void operator()(ebur128_state* meter) const { ebur128_destroy(&meter); }
};

int ModeFor(LoudnessMeter::Measures measures) {
  int mode = EBUR128_MODE_M | EBUR128_MODE_HISTOGRAM;
  if (measures.short_term) mode |= EBUR128_MODE_S;
  if (measures.integrated) mode |= EBUR128_MODE_I;
  if (measures.range) mode |= EBUR128_MODE_LRA;
  return mode;
}

// A position that libebur128 weights as `speaker` should be: by 0, 1.41 or 1.
int PositionOf(std::uint64_t speaker) {
  constexpr std::uint64_t kEffects = AV_CH_LOW_FREQUENCY | AV_CH_LOW_FREQUENCY_2;
  constexpr std::uint64_t kSurround = AV_CH_BACK_LEFT | AV_CH_BACK_CENTER | AV_CH_BACK_RIGHT |
                                      AV_CH_TOP_BACK_LEFT | AV_CH_TOP_BACK_CENTER |
                                      AV_CH_TOP_BACK_RIGHT | AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT |
                                      AV_CH_SURROUND_DIRECT_LEFT | AV_CH_SURROUND_DIRECT_RIGHT;
  if ((speaker & kEffects) != 0) return EBUR128_UNUSED;
  return (speaker & kSurround) != 0 ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
}

// The result of one of libebur128's queries, or NaN if it fails.
template <class Query, class... Arguments>
double Ask(Query query, Arguments... arguments) {
  double result = NAN;
  return query(arguments..., &result) == EBUR128_SUCCESS ? result : NAN;
}

}  // namespace

// libebur128's struct has no name to declare in the header.
struct LoudnessMeter::State : std::unique_ptr<ebur128_state, Destroy> {};

absl::StatusOr<LoudnessMeter> LoudnessMeter::Make(ChannelLayout layout, int sample_rate,
                                                  Measures measures) {
  // The weighting has a shelf at 1.7 kHz, which must lie below half the rate.
  constexpr int kLeastRate = 4'000;
  constexpr int kGreatestRate = 2'822'400;
  if (sample_rate < kLeastRate || sample_rate > kGreatestRate) {
    return Invalid("loudness cannot be measured at ", sample_rate,
                   " Hz; put aresample=48000 before this filter");
  }
  auto state = std::make_unique<State>();
  state->reset(ebur128_init(layout.channels, sample_rate, ModeFor(measures)));
  if (!*state) return absl::ResourceExhaustedError("out of memory for a loudness meter");

  std::uint64_t left =
      layout.mask != 0 ? layout.mask : ChannelLayout::Default(layout.channels).mask;
  for (int c = 0; c < layout.channels; ++c) {
    const std::uint64_t speaker = left == 0 ? 0 : std::uint64_t{1} << std::countr_zero(left);
    left &= ~speaker;
    const bool twice = measures.dual_mono && layout.channels == 1;
    ebur128_set_channel(state->get(), c, twice ? EBUR128_DUAL_MONO : PositionOf(speaker));
  }
  return LoudnessMeter(std::move(state));
}

LoudnessMeter::LoudnessMeter(std::unique_ptr<State> state) : state_(std::move(state)) {}
LoudnessMeter::LoudnessMeter(LoudnessMeter&& other) noexcept = default;
LoudnessMeter& LoudnessMeter::operator=(LoudnessMeter&& other) noexcept = default;
LoudnessMeter::~LoudnessMeter() = default;

absl::Status LoudnessMeter::Add(std::span<const double> interleaved) {
  ebur128_state* meter = state_->get();
  const int result =
      ebur128_add_frames_double(meter, interleaved.data(), interleaved.size() / meter->channels);
  if (result == EBUR128_SUCCESS) return absl::OkStatus();
  return absl::ResourceExhaustedError("out of memory while measuring loudness");
}

double LoudnessMeter::ShortTerm() const { return Ask(ebur128_loudness_shortterm, state_->get()); }

double LoudnessMeter::Window(int milliseconds) const {
  return Ask(ebur128_loudness_window, state_->get(), milliseconds);
}

double LoudnessMeter::Integrated() const { return Ask(ebur128_loudness_global, state_->get()); }

double LoudnessMeter::RelativeThreshold() const {
  return Ask(ebur128_relative_threshold, state_->get());
}

double LoudnessMeter::Range() const { return Ask(ebur128_loudness_range, state_->get()); }

}  // namespace fgraph
