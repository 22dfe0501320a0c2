// Inverting chosen bits of every pixel.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph::kernels {

// The bits to invert in a row. It starts with none.
class BitPattern {
 public:
  // Every pixel's size divides this.
  static constexpr int kPeriod = 192;

  // Adds the low `depth` bits of the native 8 or 16-bit sample at `offset` in every `step` bytes.
  void AddSamples(int offset, int step, int depth);

  const std::uint8_t* data() const { return bytes_.data(); }

 private:
  alignas(64) std::array<std::uint8_t, kPeriod> bytes_ = {};
};

// Copies `bytes` bytes, inverting the bits of `pattern`. `out` may be `in`.
void InvertRow(const std::uint8_t* in, std::uint8_t* out, int bytes, const BitPattern& pattern);

}  // namespace fgraph::kernels
