// What the filters that adjust red, green and blue have in common.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "fgraph/kernel_filter.h"

namespace fgraph {

// By component. Options are named by their first letters.
inline constexpr std::array<std::string_view, 4> kComponentNames = {"red", "green", "blue",
                                                                    "alpha"};

inline PixelFormats IntegerRgbFormats() {
  return PixelFormatsWhere([](const PixelLayout& layout) { return layout.rgb && layout.plain; });
}

// The values of three options, for a kernel.
inline std::array<float, 3> InFloats(const std::array<double, 3>& values) {
  return {static_cast<float>(values[0]), static_cast<float>(values[1]),
          static_cast<float>(values[2])};
}

// A filter of RGB pictures whose kernel depends on its options and the layout alone.
class RgbFilter : public KernelFilter {
 protected:
  enum class Samples : std::uint8_t { kIntegers, kFloats };

  explicit RgbFilter(Samples samples) : samples_(samples) {}

  virtual Kernel MakeKernel(const PixelLayout& layout) const = 0;

 private:
  absl::Status QueryFormats(FormatQuery& query) final {
    query.SetAll(samples_ == Samples::kIntegers
                     ? IntegerRgbFormats()
                     : PixelFormats{AV_PIX_FMT_GBRPF32, AV_PIX_FMT_GBRAPF32});
    return absl::OkStatus();
  }

  absl::Status Configure() final {
    SetKernel(MakeKernel(input().layout()));
    return absl::OkStatus();
  }

  Samples samples_;
};

}  // namespace fgraph
