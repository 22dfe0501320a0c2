// Loudness as ITU-R BS.1770 and EBU R 128 define it, measured by libebur128.
#pragma once

#include <memory>
#include <span>

#include "fgraph/format.h"
#include "fgraph/status.h"

namespace fgraph {

// Loudness is in LUFS, and minus infinity for silence. What `Measures` did not ask for is NaN.
class LoudnessMeter {
 public:
  // What to measure besides momentary loudness. Each costs time.
  struct Measures {
    bool short_term = false;
    bool integrated = false;
    bool range = false;  // It brings short_term.
    // A single channel counts twice, as it would when played on two speakers.
    bool dual_mono = false;
  };

  // Channels are weighted by where `layout` puts them: those behind and beside the listener count
  // for more, and low-frequency effects for nothing.
  static absl::StatusOr<LoudnessMeter> Make(ChannelLayout layout, int sample_rate,
                                            Measures measures);

  LoudnessMeter(LoudnessMeter&& other) noexcept;
  LoudnessMeter& operator=(LoudnessMeter&& other) noexcept;
  ~LoudnessMeter();

  // A whole number of samples for every channel.
  absl::Status Add(std::span<const double> interleaved);

  // Of the last 3 s. Each call sums its whole window.
  double ShortTerm() const;
  // Of the last `milliseconds`, up to 400, or with `short_term` 3000.
  double Window(int milliseconds) const;

  // The rest are of all that was added, counted in bins of 0.1 LU so that memory does not grow.

  double Integrated() const;
  // The gate below which blocks do not count toward Integrated(); -70 until one has passed.
  double RelativeThreshold() const;
  // In LU.
  double Range() const;

 private:
  struct State;

  explicit LoudnessMeter(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace fgraph
