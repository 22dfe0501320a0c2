// What acompressor and sidechaincompress share: their options and their control law.
#pragma once

#include <cstdint>

#include "fgraph/frame.h"
#include "fgraph/options.h"

namespace fgraph {

// Follows the level of one sound, the key, and by it sets the gain of another, or of the same.
class Compressor {
 public:
  // Commands may change any of them between frames.
  void DeclareOptions(Options& options);

  double input_gain() const { return input_gain_; }

  // Both frames have as many samples, of AV_SAMPLE_FMT_DBL, and may be the same frame.
  // `key_gain` applies besides the option level_sc.
  void Process(const Frame& key, double key_gain, WritableFrame& sound);

 private:
  enum class Mode : std::uint8_t { kDownward, kUpward };
  enum class Link : std::uint8_t { kAverage, kMaximum };
  enum class Detection : std::uint8_t { kPeak, kRms };

  double input_gain_ = 1;
  Mode mode_ = Mode::kDownward;
  double threshold_ = 0.125;
  double ratio_ = 2;
  double attack_ms_ = 20;
  double release_ms_ = 250;
  double makeup_ = 1;
  double knee_ = 2.82843;
  Link link_ = Link::kAverage;
  Detection detection_ = Detection::kRms;
  double key_gain_ = 1;
  double mix_ = 1;

  double envelope_ = 0;  // An amplitude, or its square for Detection::kRms.
};

}  // namespace fgraph
