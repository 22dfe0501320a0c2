// Loudness as ITU-R BS.1770 and EBU R 128 define it, measured by libebur128.
#pragma once

#include <memory>
#include <span>

#include "fgraph/frame.h"

namespace fgraph {

// Loudness is in LUFS, and minus infinity for silence. Peaks are linear, with 1 for full scale.
// What `Measures` did not ask for is NaN.
class LoudnessMeter {
 public:
  // What to measure besides momentary loudness. Each costs time; true peaks cost the most.
  struct Measures {
    bool short_term = false;
    bool integrated = false;
    bool range = false;  // It brings short_term.
    bool sample_peak = false;
    bool true_peak = false;  // It brings sample_peak.
    // Counts blocks in bins of 0.1 LU rather than keeping each. Memory, and the time that
    // Integrated(), Range() and RelativeThreshold() take, then do not grow with the stream.
    bool histogram = false;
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
  // A frame of the meter's layout and rate, in AV_SAMPLE_FMT_DBL.
  absl::Status Add(const Frame& frame);

  // Of the last 400 ms, and of the last 3 s. Each call sums its whole window.
  double Momentary() const;
  double ShortTerm() const;
  // Of the last `milliseconds`, up to the longer of those two that is measured.
  double Window(int milliseconds) const;

  // The rest are of all that was added.

  double Integrated() const;
  // The gate below which blocks do not count toward Integrated(); -70 until one has passed.
  double RelativeThreshold() const;
  // In LU.
  double Range() const;
  double SamplePeak(int channel) const;
  double TruePeak(int channel) const;
  // The greatest of any channel.
  double SamplePeak() const;
  double TruePeak() const;

  // Of what the latest Add() was given.
  double LatestTruePeak(int channel) const;

 private:
  struct State;

  explicit LoudnessMeter(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace fgraph
