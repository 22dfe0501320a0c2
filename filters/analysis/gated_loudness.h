// The gated statistics of EBU R 128, kept up as a stream goes by.
#pragma once

#include <cstdint>
#include <vector>

namespace fgraph {

// Between a mean square of weighted samples and LUFS.
double LoudnessOfPower(double power);
double PowerOfLoudness(double loudness);

// Counts windows of sound by their loudness, in bins of 0.01 LU, so that neither memory nor the
// time for an answer grows with the stream. libebur128's own bins are as wide as a report's last
// digit, and it does not tell the ends of the loudness range.
class GatedLoudness {
 public:
  // Windows below this, in LUFS, never count.
  static constexpr double kFloor = -70;

  // Nor do those that are more than `gate` LU below the mean of the rest.
  explicit GatedLoudness(double gate) : gate_(gate) {}

  void Add(double power);

  // Whether no window counts. The other methods need one.
  bool empty() const { return windows_ == 0; }

  // In LUFS: where the gate stands; and of the windows that pass it, the mean, and what so many
  // percent do not exceed.
  double Threshold() const;
  double Mean() const;
  double Percentile(int percent) const;

 private:
  std::size_t FirstBinPassed() const;

  double gate_;
  std::vector<std::int64_t> counts_;  // By bin, up to the loudest that has any.
  std::int64_t windows_ = 0;
  double total_power_ = 0;
};

}  // namespace fgraph
