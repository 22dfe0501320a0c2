// The kernels behind EachRow() and EachPixel().
#include <algorithm>
#include <memory>

#include "fgraph/interleave.h"
#include "fgraph/row_kernel.h"

namespace fgraph {
namespace {

class RowByRow final : public RowKernel {
 public:
  RowByRow(KernelTraits traits, std::function<void(const Row&)> filter)
      : RowKernel(traits), filter_(std::move(filter)) {}

  void Run(const Strip& strip) const override {
    for (int p = 0; p < std::ssize(strip.out); ++p) {
      const OutputRows& out = strip.out[p];
      for (int y = strip.rows[p].begin; out.table != nullptr && y < strip.rows[p].end; ++y) {
        filter_({p, y, out.width, out.row_bytes, strip.in[p].row(y), out.row(y)});
      }
    }
  }

 private:
  std::function<void(const Row&)> filter_;
};

// Packed rows are taken apart in runs, short enough for later ones to be fetched in the meantime.
constexpr int kRunBytes = 256;
constexpr int kRunPitch = kRunBytes + (2 * kOverreadBytes);

// Asks for the `bytes` that lie some way after `run`, in its row or most likely the next. A wrong
// guess is harmless: a prefetch accesses nothing.
void FetchAhead(const std::uint8_t* run, int bytes) {
  constexpr int kLeadBytes = 2048;
  for (int i = 0; i < bytes; i += kAlignment) {
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(run) + kLeadBytes + i;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array.
    __builtin_prefetch(reinterpret_cast<const void*>(address));
  }
}

class PixelByPixel final : public RowKernel {
 public:
  PixelByPixel(const PixelLayout& layout, unsigned components,
               std::function<void(const Pixels&)> filter)
      : RowKernel(TraitsFor(layout, components)), layout_(&layout), filter_(std::move(filter)) {}

  void Run(const Strip& strip) const override {
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      if (layout_->planar) {
        FilterPlanes(strip, y);
      } else {
        FilterPacked(strip, y);
      }
    }
  }

 private:
  static KernelTraits TraitsFor(const PixelLayout& layout, unsigned components) {
    KernelTraits traits = {.in_place = true, .planes = 0};
    for (int c = 0; c < layout.component_count; ++c) {
      traits.planes |= ((components >> c) & 1U) << layout.components[c].plane;
    }
    if (!layout.planar) traits.scratch_bytes = std::size_t{4} * kRunPitch;
    return traits;
  }

  void FilterPlanes(const Strip& strip, int y) const {
    Pixels pixels = {.y = y, .width = strip.in[0].width};
    for (int c = 0; c < layout_->component_count; ++c) {
      const int p = layout_->components[c].plane;
      pixels.in[c] = strip.in[p].row(y);
      if (strip.out[p].table != nullptr) pixels.out[c] = strip.out[p].row(y);
    }
    filter_(pixels);
  }

  void FilterPacked(const Strip& strip, int y) const {
    const int bytes = layout_->depth > 8 ? 2 : 1;
    const int step = layout_->planes[0].step;
    SampleRows rows = {};
    for (int i = 0; i < step / bytes; ++i) {
      rows[i] = strip.scratch + kOverreadBytes + (i * kRunPitch);
    }
    Pixels pixels = {.y = y};
    for (int c = 0; c < layout_->component_count; ++c) {
      pixels.in[c] = pixels.out[c] = rows[layout_->components[c].offset / bytes];
    }
    for (; pixels.x < strip.in[0].width; pixels.x += pixels.width) {
      pixels.width = std::min(kRunBytes / bytes, strip.in[0].width - pixels.x);
      const int padded = PaddedWidth(pixels.width);
      const std::uint8_t* in = strip.in[0].row(y) + (pixels.x * step);
      std::uint8_t* out = strip.out[0].row(y) + (pixels.x * step);
      Deinterleave(in, rows, padded, step / bytes, bytes);
      FetchAhead(in, padded * step);
      FetchAhead(out, padded * step);
      filter_(pixels);
      Interleave(rows, out, padded, step / bytes, bytes);
    }
  }

  const PixelLayout* layout_;
  std::function<void(const Pixels&)> filter_;
};

}  // namespace

Kernel EachRow(KernelTraits traits, std::function<void(const Row&)> filter) {
  return std::make_shared<RowByRow>(traits, std::move(filter));
}

Kernel EachPixel(const PixelLayout& layout, unsigned components,
                 std::function<void(const Pixels&)> filter) {
  if ((components & ((1U << layout.component_count) - 1)) == 0) return nullptr;
  return std::make_shared<PixelByPixel>(layout, components, std::move(filter));
}

}  // namespace fgraph
