// Row kernels: constant functions from rows of one picture to rows of another.
//
// The engine finds the memory, shares the rows among threads, and carries each strip through all
// the kernels of neighbouring filters while it is in cache. The result must not depend on how the
// rows are cut into strips. The checked mode holds every kernel to that, and to its declarations.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph {

// A kernel needs no code for the ends of rows. It may treat each as PaddedWidth() pixels long, and
// may read kOverreadBytes further on either side. What it reads there is arbitrary, and what it
// writes there is discarded. Rows need not be aligned.
inline constexpr int kPaddedPixels = 64;
inline constexpr int kOverreadBytes = 64;
constexpr int PaddedWidth(int width) {
  return (width + kPaddedPixels - 1) / kPaddedPixels * kPaddedPixels;
}

// The rows from `begin` up to, but not including, `end`.
struct RowRange {
  int begin = 0;
  int end = 0;

  friend bool operator==(RowRange, RowRange) = default;
};

// The rows of one plane, by their numbers in the whole plane. They need not be evenly spaced.
template <class Byte>
struct BasicRows {
  Byte* const* table = nullptr;
  int width = 0;  // In the plane's own pixels.
  int height = 0;
  int row_bytes = 0;

  // Beyond the top or the bottom, it is the nearest row.
  template <class Sample = std::uint8_t>
  auto* row(int y) const {
    using Qualified = std::conditional_t<std::is_const_v<Byte>, const Sample, Sample>;
    return reinterpret_cast<Qualified*>(table[std::clamp(y, 0, height - 1)]);
  }
};
using InputRows = BasicRows<const std::uint8_t>;
using OutputRows = BasicRows<std::uint8_t>;

// One piece of work. The arrays go by plane.
struct Strip {
  // The rows to write. In a subsampled plane there are fewer.
  std::array<RowRange, 4> rows = {};
  std::array<OutputRows, 4> out = {};
  // Only the rows that the kernel declared may be read, of any plane.
  std::array<InputRows, 4> in = {};
  // The same rows of the other frames that were given to Apply().
  std::span<const std::array<InputRows, 4>> others = {};
  // The thread's own, aligned to kAlignment.
  std::uint8_t* scratch = nullptr;
  // The last call with this scratch was for the rows just above, and it is as that call left it.
  // Otherwise the scratch is uninitialised.
  bool resumed = false;
};

struct KernelTraits {
  // How many rows it reads above and below those that it writes, counted in each plane's own rows.
  int halo = 0;
  // It is right when `out` is the same memory as `in`.
  bool in_place = false;
  // A bit for each plane that it writes. The rest pass unchanged.
  unsigned planes = 0b1111;
  std::size_t scratch_bytes = 0;
  // In every plane, strips begin at multiples of this power of two.
  int row_multiple = 1;
  // The picture that it makes, if that has another size or format. It then writes every plane.
  std::optional<FrameShape> output = std::nullopt;
};

// Pictures must have whole pixels (PixelLayout::whole_pixels). A kernel may run after its filter
// has gone on to another frame, so it holds all that it needs, and never changes.
class FGRAPH_EXPORT RowKernel {
 public:
  explicit RowKernel(KernelTraits traits) : traits_(traits) {}
  RowKernel(const RowKernel&) = delete;
  RowKernel& operator=(const RowKernel&) = delete;
  virtual ~RowKernel() = default;

  const KernelTraits& traits() const { return traits_; }

  // For a kernel with an `output`: the rows of the input picture that these rows of the output are
  // made from, besides the halo. Neither end may move up as `rows` moves down.
  virtual RowRange Source(RowRange rows) const { return rows; }

  // Several threads call it at once.
  virtual void Run(const Strip& strip) const = 0;

 private:
  KernelTraits traits_;
};

using Kernel = std::shared_ptr<const RowKernel>;

// What `kernel` makes of `frame`, with the same info; `frame` itself if `kernel` is null. `others`
// have the shape of `frame`, and the kernel may read them too.
//
// The result is pending: it lacks kRead, and has no samples yet. Apply another kernel to it, or
// push it. It is rendered as it leaves the last filter that could add to it.
FGRAPH_EXPORT Frame Apply(Kernel kernel, Frame frame, std::vector<Frame> others = {});

// One row of one plane, for a kernel that needs no other.
struct Row {
  int plane = 0;
  int y = 0;      // Within the plane.
  int width = 0;  // In the plane's pixels.
  int bytes = 0;
  const std::uint8_t* in = nullptr;
  std::uint8_t* out = nullptr;
};

// A kernel that calls `filter` for every row of the planes in `traits`. Capture by value.
FGRAPH_EXPORT Kernel EachRow(KernelTraits traits, std::function<void(const Row&)> filter);

// A run of pixels as a row of samples for each component: R, G, B or Y, U, V; then alpha. The rows
// are padded like any other, and `out` may be `in`.
struct Pixels {
  int x = 0;
  int y = 0;
  int width = 0;
  std::array<const std::uint8_t*, 4> in = {};
  std::array<std::uint8_t*, 4> out = {};
};

// A kernel that shows `filter` every pixel of pictures with that layout, unpacked if need be.
// `filter` writes the components that have a bit in `components`. The layout must be `planar` and
// not subsampled, or `plain` with one plane. Capture by value.
FGRAPH_EXPORT Kernel EachPixel(const PixelLayout& layout, unsigned components,
                               std::function<void(const Pixels&)> filter);

// For each component, what each value from 0 to PixelLayout::max_value() becomes. An empty table
// changes nothing.
using Tables = std::array<std::vector<std::uint16_t>, 4>;

// A kernel that looks up every sample of a `plain` layout, or null if the tables change nothing.
// Where such kernels follow one another, they become one.
FGRAPH_EXPORT Kernel LookUp(const PixelLayout& layout, Tables tables);

// The table of `function` for that layout. Its results are limited to what a sample can hold.
FGRAPH_EXPORT std::vector<std::uint16_t> Tabulate(const PixelLayout& layout,
                                                  const std::function<int(int)>& function);

}  // namespace fgraph
