// The options -fps_mode, -r and -enc_time_base: puts pictures on the encoder's clock.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph::internal {

class Pacer final : public Filter {
 public:
  enum class Mode : std::uint8_t {
    kPassthrough,       // Every frame, at its own time.
    kVariable,          // Frames that would share a tick are dropped.
    kConstant,          // Frames are repeated and dropped to fill every tick from 0.
    kConstantFromFirst  // The same, from the first frame on.
  };

  struct Settings {
    Mode mode = Mode::kVariable;
    std::optional<FrameRate> rate = std::nullopt;
    // Known: that. Unknown (0/1): the input's. Absent: one frame.
    std::optional<Rational> time_base;
    std::vector<Rational> allowed_rates;  // Empty for any.
    int largest_term = 0;                 // Of the rate and the time base; 0 for no limit.
    Duration origin = {};                 // The input's time that becomes 0.
    std::optional<Duration> limit;
    // The frames come from a decoder, so their own durations can be trusted over the link's rate.
    bool unfiltered = false;
    // They come from a file, perhaps through a simple graph.
    bool from_file = false;
  };

  explicit Pacer(Settings settings);

  // Any thread may ask these.
  std::int64_t repeated() const { return repeated_; }
  std::int64_t dropped() const { return dropped_; }

 private:
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;

  bool constant() const { return settings_.mode >= Mode::kConstant; }
  Rational ChooseRate() const;
  double TicksCovered(const Frame& frame) const;
  void Schedule(double start, double length);
  void Emit();

  Settings settings_;
  Rational tick_;  // The unit of next_.
  std::int64_t next_ = 0;
  // What is due: first the previous picture, to fill a gap, then the current one.
  Frame previous_;
  Frame current_;
  std::int64_t previous_due_ = 0;
  std::int64_t current_due_ = 0;
  std::array<std::int64_t, 3> recent_gaps_ = {};
  std::atomic<std::int64_t> repeated_ = 0;
  std::atomic<std::int64_t> dropped_ = 0;
};

}  // namespace fgraph::internal
