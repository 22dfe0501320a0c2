#include "video/temporal/frame_sum.h"

#include <cstddef>
#include <cstring>
#include <memory>
#include <utility>

#include "video/temporal/kernels/weighted_sum.h"

namespace fgraph {
namespace {

using Rows = std::array<const std::uint8_t*, kMaxSummands>;

int SampleCount(int row_bytes, int depth) { return row_bytes / ((depth + 7) / 8); }

class WeightedSumKernel final : public RowKernel {
 public:
  WeightedSumKernel(KernelTraits traits, const PixelLayout& layout, std::vector<float> weights,
                    float scale)
      : RowKernel(traits), layout_(&layout), weights_(std::move(weights)), scale_(scale) {}

  void Run(const Strip& strip) const override {
    auto* sums = reinterpret_cast<float*>(strip.scratch);
    const int depth = layout_->depth;
    for (int p = 0; p < layout_->plane_count; ++p) {
      if ((traits().planes >> p & 1) == 0) continue;
      const int count = SampleCount(strip.in[p].row_bytes, depth);
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        Rows rows = {strip.in[p].row(y)};
        for (std::size_t i = 1; i < weights_.size(); ++i) rows[i] = strip.others[i - 1][p].row(y);
        kernels::AddRows({rows.data(), weights_.size()}, weights_.data(), depth, /*fresh=*/true,
                         sums, count);
        kernels::StoreSums(sums, scale_, depth, strip.out[p].row(y), count);
      }
    }
  }

 private:
  const PixelLayout* layout_;
  std::vector<float> weights_;
  float scale_;
};

}  // namespace

Kernel WeightedSum(const FrameShape& shape, unsigned planes, std::vector<float> weights,
                   float scale) {
  constexpr std::size_t kMostSamplesInPixel = 4;
  const KernelTraits traits = {.in_place = true,
                               .planes = planes,
                               .scratch_bytes = kMostSamplesInPixel * shape.width * sizeof(float)};
  return std::make_shared<WeightedSumKernel>(traits, PixelLayout::Of(shape.pixel_format),
                                             std::move(weights), scale);
}

FrameSum::FrameSum(const FrameShape& shape, unsigned planes) {
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  for (int p = 0; p < layout.plane_count; ++p) {
    if ((planes >> p & 1) == 0) continue;
    const std::size_t count = SampleCount(layout.RowBytes(p, shape.width), layout.depth);
    planes_[p].resize(count * layout.PlaneHeight(p, shape.height));
  }
}

void FrameSum::Add(std::span<const Frame> frames, const float* weights, bool fresh, RowRange rows) {
  const PixelLayout& layout = frames[0].layout();
  for (int p = 0; p < layout.plane_count; ++p) {
    if (planes_[p].empty()) continue;
    std::array<ConstPlane, kMaxSummands> planes;
    for (std::size_t i = 0; i < frames.size(); ++i) planes[i] = frames[i].plane(p);
    const int count = SampleCount(planes[0].row_bytes, layout.depth);
    for (int y = layout.PlaneHeight(p, rows.begin); y < layout.PlaneHeight(p, rows.end); ++y) {
      Rows summands = {};
      for (std::size_t i = 0; i < frames.size(); ++i) summands[i] = planes[i].row(y);
      kernels::AddRows({summands.data(), frames.size()}, weights, layout.depth, fresh,
                       &planes_[p][std::size_t{1} * y * count], count);
    }
  }
}

void FrameSum::Store(float scale, const Frame& rest, WritableFrame& out, RowRange rows) const {
  const PixelLayout& layout = out.layout();
  for (int p = 0; p < layout.plane_count; ++p) {
    const Plane to = out.mutable_plane(p);
    const int count = SampleCount(to.row_bytes, layout.depth);
    for (int y = layout.PlaneHeight(p, rows.begin); y < layout.PlaneHeight(p, rows.end); ++y) {
      if (planes_[p].empty()) {
        std::memcpy(to.row(y), rest.plane(p).row(y), to.row_bytes);
      } else {
        kernels::StoreSums(&planes_[p][std::size_t{1} * y * count], scale, layout.depth, to.row(y),
                           count);
      }
    }
  }
}

}  // namespace fgraph
