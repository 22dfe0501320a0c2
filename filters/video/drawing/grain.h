// The random numbers behind the noise filter.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

extern "C" {
#include <libavutil/lfg.h>
}

namespace fgraph {

// Noise for one plane. It is a single long line of random levels, which each row of each frame
// reads from a random place. Numbers are drawn as ffmpeg draws them, so a seed gives its samples.
class Grain {
 public:
  enum Flag : std::uint8_t { kUniform = 1, kTemporal = 2, kAveraged = 8, kPatterned = 16 };

  // The noise repeats after so many rows, and so many columns.
  static constexpr int kPeriod = 4096;
  // Where a row reads the line. Averaged noise is the sum from all three; other noise has one.
  using Places = std::array<std::uint16_t, 3>;

  Grain(unsigned seed, int strength, unsigned flags);

  bool averaged() const { return (flags_ & kAveraged) != 0; }
  // In 8-bit levels. At least kPeriod follow any place.
  const std::vector<std::int8_t>& line() const { return line_; }

  // The places for each row of the next frame, up to kPeriod of them.
  std::vector<Places> NextFrame(int height);

 private:
  static constexpr int kPlaces = 1024;

  int Below(int limit);
  std::uint16_t AnyPlace() { return av_lfg_get(&random_) % kPlaces; }
  double UniformLevel(int strength, int ripple);
  double NormalLevel(int strength, int ripple);

  unsigned flags_;
  AVLFG random_ = {};
  std::vector<std::int8_t> line_;
  std::vector<std::uint16_t> fresh_;   // A place for each row.
  std::vector<std::uint16_t> recent_;  // Three for each row.
};

}  // namespace fgraph
