// The two passes of resizing, in 16-bit arithmetic. Rows are padded as a kernel's are.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "convert/taps.h"

namespace fgraph::kernels {

// How sums of products become samples: `(sum + offset) >> shift`, limited to the samples' range.
struct Narrowing {
  // By column, over and over; the 8 are there twice. They differ where the result is dithered.
  std::array<std::int32_t, 16> offsets = {};
  int shift = 0;
  // 255 for bytes, or at most 65535 for words. 0 stands for signed words.
  int max = 0;
};

// Adds up `count` rows, an even number, each times its weight. They have samples of `depth` bits;
// those of 16 count from -32768.
void ResizeDown(const std::uint8_t* const* rows, const std::int16_t* weights, int count, int depth,
                const Narrowing& narrowing, std::uint8_t* out, int width);

// Taps across a row, laid out for the processor's vectors.
class ResizeAcross {
 public:
  // How many samples past the input's end Run() may read.
  static constexpr int kSlack = 80;

  explicit ResizeAcross(const internal::Taps& taps);

  void Run(const std::int16_t* in, const Narrowing& narrowing, std::uint8_t* out) const {
    (narrowing.max == 255 ? to_bytes_ : to_words_)(tables_, in, narrowing, out);
  }

  struct Tables {
    int width = 0;  // Padded.
    int steps = 0;  // Loads of weights for each output.
    std::vector<int> starts;
    std::vector<std::uint8_t> shuffles;
    std::vector<std::int16_t> weights;
  };
  using Function = void (*)(const Tables&, const std::int16_t*, const Narrowing&, std::uint8_t*);

 private:
  Tables tables_;
  Function to_bytes_ = nullptr;
  Function to_words_ = nullptr;
};

}  // namespace fgraph::kernels
