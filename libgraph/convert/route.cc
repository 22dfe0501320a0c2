#include "convert/route.h"

#include <algorithm>

#include "convert/matrix.h"
#include "convert/repack.h"

namespace fgraph::internal {
namespace {

// What a planar format is to have.
struct Planes {
  bool rgb = false;
  bool alpha = false;
  int depth = 8;
  int shift_x = 0;
  int shift_y = 0;

  static Planes Of(const PixelLayout& layout) {
    return {layout.rgb, layout.alpha, layout.depth, layout.chroma_shift_x, layout.chroma_shift_y};
  }
  friend bool operator==(const Planes&, const Planes&) = default;
};

// AV_PIX_FMT_NONE if there is no such format.
AVPixelFormat FormatOf(const Planes& planes) {
  for (int i = 0; i < AV_PIX_FMT_NB; ++i) {
    const PixelLayout& layout = PixelLayout::Of(static_cast<AVPixelFormat>(i));
    if (layout.plain && layout.planar && !layout.gray() && Planes::Of(layout) == planes) {
      return layout.format;
    }
  }
  return AV_PIX_FMT_NONE;
}

bool IsFloatRgb(const PixelLayout& layout) {
  return layout.format == AV_PIX_FMT_GBRPF32 || layout.format == AV_PIX_FMT_GBRAPF32;
}

Size SizeOf(const Coding& coding) { return {coding.shape.width, coding.shape.height}; }

Coding Recoded(const Coding& like, const Planes& planes, Size size) {
  return {{.pixel_format = FormatOf(planes), .width = size.width, .height = size.height},
          like.full_range};
}

class Router {
 public:
  Router(const Coding& from, const Coding& to, AVColorSpace matrix, const ScalerSettings& settings)
      : from_(from),
        to_(to),
        in_(from.layout()),
        out_(to.layout()),
        matrix_(matrix),
        settings_(settings),
        alpha_(in_.alpha && out_.alpha),
        resized_(SizeOf(from) != SizeOf(to)),
        at_(from) {}

  std::vector<Kernel> Run() && {
    if (!Suits()) return {};
    if (!in_.planar) Repack(Planar(from_));
    const Coding goal = out_.planar ? to_ : Planar(to_);
    if (in_.rgb == out_.rgb) {
      ResizeTo(goal, in_.depth > 8 && out_.depth == 8);
    } else if (out_.rgb) {
      ToRgb(goal);
    } else {
      ToYuv(goal);
    }
    if (!out_.planar) Repack(to_);
    if (std::ranges::count(kernels_, nullptr) > 0) return {};
    return std::move(kernels_);
  }

 private:
  bool Suits() const {
    if (in_.gray() || out_.gray()) {
      return resized_ && in_.gray() && out_.gray() && in_.plain && out_.plain && in_.planar &&
             out_.planar && !in_.alpha && !out_.alpha;
    }
    if (in_.rgb != out_.rgb)
      return (in_.plain || IsFloatRgb(in_)) && (out_.plain || IsFloatRgb(out_));
    // What only repacks samples, or changes their depth or range, is quick and exact already.
    const bool resampled =
        in_.chroma_shift_x != out_.chroma_shift_x || in_.chroma_shift_y != out_.chroma_shift_y;
    return in_.plain && out_.plain && (resized_ || resampled);
  }

  // With alpha only if it is wanted at both ends.
  Coding Planar(const Coding& packed) const {
    Planes planes = Planes::Of(packed.layout());
    planes.alpha = alpha_;
    return Recoded(packed, planes, SizeOf(packed));
  }

  // Between the matrix and the resizer, YUV is as deep as it need be to lose nothing.
  int MiddleDepth(const PixelLayout& yuv, const PixelLayout& rgb) const {
    return !resized_ && yuv.depth >= rgb.depth ? yuv.depth : 16;
  }

  void ToRgb(const Coding& goal) {
    const bool odd = to_.shape.width % 2 != 0;
    const bool subsampled = in_.chroma_shift_x != 0 || in_.chroma_shift_y != 0;
    const bool shortcut = !resized_ && !settings_.accurate && in_.planar && in_.depth == 8 &&
                          in_.chroma_shift_x == 1 && (!in_.alpha || in_.chroma_shift_y == 1) &&
                          !out_.planar && out_.planes[0].step <= 6 && to_.shape.height % 2 == 0;
    if (!shortcut) {
      const bool repeats = subsampled && !out_.planar && !odd && !settings_.interpolate_chroma;
      const Planes planes = {
          .alpha = alpha_, .depth = MiddleDepth(in_, out_), .shift_x = repeats ? 1 : 0};
      if (resized_ || in_.chroma_shift_x != planes.shift_x || in_.chroma_shift_y != 0) {
        ResizeTo(Recoded(from_, planes, SizeOf(to_)), false);
      }
    }
    RecolorTo(goal);
  }

  void ToYuv(const Coding& goal) {
    const bool halves = !settings_.read_all_chroma && (!in_.planar || in_.depth == 8) &&

                        to_.shape.width >> out_.chroma_shift_x <= from_.shape.width / 2;
    const Planes planes = {
        .alpha = alpha_, .depth = MiddleDepth(out_, in_), .shift_x = halves ? 1 : 0};
    if (!resized_ && out_.chroma_shift_x == planes.shift_x && out_.chroma_shift_y == 0) {
      return RecolorTo(goal);
    }
    RecolorTo(Recoded(to_, planes, SizeOf(from_)));
    ResizeTo(goal, in_.depth > 8 && out_.depth == 8);
  }

  void Repack(const Coding& to) {
    Add(to, [&] { return MakeRepacker(at_.shape.pixel_format, to.shape); });
  }

  void RecolorTo(const Coding& to) {
    Add(to, [&] { return MakeKernel(Recolor{at_, to, matrix_, out_.depth <= 10}); });
  }

  void ResizeTo(const Coding& to, bool dither) {
    const auto siting = [](const Coding& coding, const ScalerSettings::ChromaPosition& position) {
      const auto offset = [](std::optional<int> at, int shift) {
        return at ? ((*at + 128) >> shift) / 256.0 : 0.5;
      };
      return ChromaSiting{offset(position.x, coding.layout().chroma_shift_x),
                          offset(position.y, coding.layout().chroma_shift_y)};
    };
    Add(to, [&] {
      return MakeKernel(Resize{at_, to, settings_.interpolation, siting(at_, settings_.from_chroma),
                               siting(to, settings_.to_chroma), dither});
    });
  }

  // A step to or from a format that does not exist is null.
  template <class Make>
  void Add(const Coding& to, Make make) {
    const bool known = at_.layout().plane_count > 0 && to.layout().plane_count > 0;
    kernels_.push_back(known ? make() : nullptr);
    at_ = to;
  }

  const Coding& from_;
  const Coding& to_;
  const PixelLayout& in_;
  const PixelLayout& out_;
  const AVColorSpace matrix_;
  const ScalerSettings& settings_;
  const bool alpha_;
  const bool resized_;

  Coding at_;  // What the kernels so far make.
  std::vector<Kernel> kernels_;
};

}  // namespace

std::vector<Kernel> Route(const Coding& from, const Coding& to, AVColorSpace matrix,
                          const ScalerSettings& settings) {
  return Router(from, to, matrix, settings).Run();
}

}  // namespace fgraph::internal
