#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/blur/kernels/recursive_blur.h"
#include "video/families.h"

namespace fgraph {
namespace {

// Alvarez and Mazorra's approximation to a Gaussian: each step smooths exponentially, forwards and
// then backwards. This is the gain with which `steps` of them have a variance of `sigma` squared.
double Gain(double sigma, int steps) {
  return 2 / (1 + std::sqrt(1 + (2 * sigma * sigma / steps)));
}

// Every sample depends on the whole plane, so this cannot be a row kernel.
class GaussianBlur final : public FrameFilter {
 public:
  GaussianBlur() {
    SetReach({});
    options()
        .Add("sigma", &sigma_, "The standard deviation of the blur, in samples.")
        .Range(0, 1024)
        .Runtime();
    options()
        .Add("steps", &steps_, "How many passes to make; more come nearer to a true Gaussian.")
        .Range(1, 6)
        .Runtime();
    options().Add("planes", &planes_, "A bit for each plane to blur.").Range(0, 15).Runtime();
    options()
        .Add("sigmaV", &vertical_sigma_, "The vertical deviation; if negative, the same as sigma.")
        .Range(-1, 1024)
        .Runtime();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return (layout.plain && layout.planar) || IsPlanarFloat(layout);
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const double vertical_sigma = vertical_sigma_ < 0 ? sigma_ : vertical_sigma_;
    blur_ = {.gain_across = Gain(sigma_, steps_),
             .gain_down = Gain(vertical_sigma, steps_),
             .steps = steps_,
             .depth = input().layout().depth};
    scratch_.reset();
    if (planes_ == 0 || (sigma_ == 0 && vertical_sigma == 0)) return absl::OkStatus();
    output().spec().yield = Yield::kNew;
    scratch_ = hwy::AllocateAligned<std::uint8_t>(blur_.ScratchBytes(input().format().size()));
    return scratch_ ? absl::OkStatus() : absl::ResourceExhaustedError("out of memory");
  }

  absl::Status OptionsChanged() override { return Configure(); }

  absl::StatusOr<Frame> Process(Frame frame) override {
    if (!scratch_) return frame;
    if (auto own = output().renders_downstream() ? std::nullopt : frame.TryWrite()) {
      Render(*own, *own);
      return *std::move(own);
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    Render(frame, out);
    return out;
  }

  void Render(const Frame& from, WritableFrame& to) const {
    for (int p = 0; p < from.plane_count(); ++p) {
      const ConstPlane in = from.plane(p);
      const Plane out = to.mutable_plane(p);
      if (((planes_ >> p) & 1) != 0) {
        ForEachBand(in.width, in, [&](int i) { kernels::BlurDown(blur_, in, i, scratch_.get()); });
        ForEachBand(in.height, in,
                    [&](int i) { kernels::BlurAcross(blur_, scratch_.get(), i, out); });
      } else if (in.data != out.data) {
        ParallelRows(in.height, in.row_bytes, [&](int begin, int end) {
          for (int y = begin; y < end; ++y) std::memcpy(out.row(y), in.row(y), in.row_bytes);
        });
      }
    }
  }

  // Calls `body` for each band among so many columns or rows of `plane`. Neighbouring bands share
  // pages and cache lines, so a thread takes a run of them.
  void ForEachBand(int lines, const ConstPlane& plane, absl::FunctionRef<void(int)> body) const {
    const std::int64_t line_bytes = std::int64_t{plane.row_bytes} * plane.height / lines;
    ParallelRows(lines, line_bytes, [&](int begin, int end) {
      using kernels::RecursiveBlur;
      for (int i = RecursiveBlur::Bands(begin); i < RecursiveBlur::Bands(end); ++i) body(i);
    });
  }

  double sigma_ = 0.5;
  int steps_ = 1;
  int planes_ = 15;
  double vertical_sigma_ = -1;

  kernels::RecursiveBlur blur_;
  hwy::AlignedFreeUniquePtr<std::uint8_t[]> scratch_;  // Null if there is nothing to do.
};

}  // namespace

void RegisterGblur(Registry& registry) {
  registry.Add<GaussianBlur>("gblur", "Blur the picture with an approximate Gaussian.")
      .Example("gblur=sigma=4", "Blur by about four pixels.");
}

}  // namespace fgraph
