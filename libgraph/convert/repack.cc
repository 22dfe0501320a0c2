#include "convert/repack.h"

#include <memory>

#include "convert/levels.h"
#include "fgraph/interleave.h"
#include "frame/buffer.h"

namespace fgraph::internal {
namespace {

class Repacker final : public RowKernel {
 public:
  // The scratch is a row for the samples that have no plane.
  Repacker(const PixelLayout& from, const FrameShape& to)
      : RowKernel({.scratch_bytes = sizeof(std::uint16_t) * PaddedWidth(to.width), .output = to}),
        packs_(from.planar),
        planar_(packs_ ? &from : &PixelLayout::Of(to.pixel_format)),
        packed_(packs_ ? &PixelLayout::Of(to.pixel_format) : &from),
        sample_bytes_(from.depth > 8 ? 2 : 1) {}

  void Run(const Strip& strip) const override {
    if (packs_ && !strip.resumed)
      FillOpaque(*packed_, strip.scratch, PaddedWidth(strip.in[0].width));
    for (int p = 0; p < packed_->plane_count; ++p) {
      // nv12's two planes have the rows of yuv420p's first two.
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) MoveRow(strip, p, y);
    }
    if (packs_ || !planar_->alpha || packed_->alpha) return;
    for (int y = strip.rows[3].begin; y < strip.rows[3].end; ++y) {
      FillOpaque(*planar_, strip.out[3].row(y), strip.out[3].width);
    }
  }

 private:
  void MoveRow(const Strip& strip, int p, int y) const {
    const int samples = packed_->planes[p].step / sample_bytes_;
    if (samples == 1)
      return CopyRow(strip.in[p].row(y), strip.out[p].row(y), strip.in[p].row_bytes);

    SampleRows rows = {strip.scratch, strip.scratch, strip.scratch, strip.scratch};
    for (int c = 0; c < std::min(packed_->component_count, planar_->component_count); ++c) {
      if (packed_->components[c].plane != p) continue;
      const int plane = planar_->components[c].plane;
      rows[packed_->components[c].offset / sample_bytes_] =
          packs_ ? const_cast<std::uint8_t*>(strip.in[plane].row(y)) : strip.out[plane].row(y);
    }
    const int width = PaddedWidth(strip.in[p].width);
    if (packs_) {
      Interleave(rows, strip.out[p].row(y), width, samples, sample_bytes_);
    } else {
      Deinterleave(strip.in[p].row(y), rows, width, samples, sample_bytes_);
    }
  }

  bool packs_;
  const PixelLayout* planar_;
  const PixelLayout* packed_;
  int sample_bytes_;
};

}  // namespace

Kernel MakeRepacker(AVPixelFormat from, const FrameShape& to) {
  return std::make_shared<Repacker>(PixelLayout::Of(from), to);
}

}  // namespace fgraph::internal
