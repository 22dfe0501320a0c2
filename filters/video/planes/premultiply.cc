#include <algorithm>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/registry.h"
#include "fgraph/row_kernel.h"
#include "fgraph/sync_filter.h"
#include "video/families.h"
#include "video/mixing/two_pictures.h"

namespace fgraph {
namespace {

// The samples of one plane. Alpha scales their distance from `zero`, which is black or no colour.
struct Levels {
  int depth = 8;
  int zero = 0;
  bool chroma = false;
};

// It rounds as ffmpeg does: alpha is stretched to reach a power of two, and chroma goes down.
template <class Sample>
void Multiply(const Sample* in, const Sample* alpha, Sample* out, int width, Levels levels) {
  // The bits of the product that are kept do not depend on its sign, so it may wrap round.
  using Wide = std::conditional_t<sizeof(Sample) == 1, std::uint16_t, std::uint32_t>;
  const int depth = sizeof(Sample) == 1 ? 8 : levels.depth;
  const auto zero = static_cast<Wide>(levels.zero);
  const auto bias = static_cast<Wide>((zero << depth) + (levels.chroma ? 0 : 1U << (depth - 1)));
  for (int x = 0; x < width; ++x) {
    const auto weight = static_cast<Wide>(alpha[x] + ((alpha[x] >> 1) & 1));
    out[x] = static_cast<Sample>(static_cast<Wide>(((in[x] - zero) * weight) + bias) >> depth);
  }
}

template <class Sample>
void DivideRun(const Sample* in, const Sample* alpha, Sample* out, int width, Levels levels) {
  // Its quotients have the right whole parts, and unlike integers it divides in vectors.
  using Real = std::conditional_t<sizeof(Sample) == 1, float, double>;
  const int max = (1 << levels.depth) - 1;
  const int zero = levels.zero;
  const int lowest = levels.chroma ? 0 : zero;
  for (int x = 0; x < width; ++x) {
    // Masks rather than conditions, which GCC turns into branches round the division.
    const int divisor = alpha[x] | (-static_cast<int>(alpha[x] == 0) & max);
    const int sample = in[x];
    const int level = std::max(sample, -static_cast<int>(divisor < max) & lowest) - zero;
    // Going no further than twice the range keeps the quotient within an int.
    const int limited = std::min(std::max(level, -2 * divisor), 2 * divisor);
    const int value =
        static_cast<int>(static_cast<Real>(limited) * max / static_cast<Real>(divisor)) + zero;
    out[x] = static_cast<Sample>(std::min(std::max(value, 0), max));
  }
}

// What is opaque or wholly transparent stays as it is, and that is most of a usual picture.
template <class Sample>
void Divide(const Sample* in, const Sample* alpha, Sample* out, int width, Levels levels) {
  const auto max = static_cast<Sample>((1 << levels.depth) - 1);
  for (int x = 0; x < width; x += kPaddedPixels) {
    const int count = std::min(kPaddedPixels, width - x);
    Sample partial = 0;
    for (int i = x; i < x + count; ++i) partial |= std::min<Sample>(alpha[i], alpha[i] ^ max);
    if (partial != 0) {
      DivideRun(in + x, alpha + x, out + x, kPaddedPixels, levels);
    } else {
      std::memmove(out + x, in + x, kPaddedPixels * sizeof(Sample));
    }
  }
}

void MultiplyFloats(const float* in, const float* alpha, float* out, int width, Levels /*levels*/) {
  for (int x = 0; x < width; ++x) out[x] = in[x] * alpha[x];
}

void DivideFloats(const float* in, const float* alpha, float* out, int width, Levels /*levels*/) {
  for (int x = 0; x < width; ++x) out[x] = in[x] / (alpha[x] > 0 ? alpha[x] : 1);
}

// Alpha is the first plane of the other frame if there is one, and otherwise the picture's own.
template <class Sample>
class AlphaScaler final : public RowKernel {
 public:
  using RowFunction = void (*)(const Sample*, const Sample*, Sample*, int, Levels);

  AlphaScaler(RowFunction function, unsigned planes, const std::array<Levels, 3>& levels)
      : RowKernel({.in_place = true, .planes = planes}), function_(function), levels_(levels) {}

  void Run(const Strip& strip) const override {
    const InputRows& alpha = strip.others.empty() ? strip.in[3] : strip.others[0][0];
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      for (int p = 0; p < 3; ++p) {
        if (strip.out[p].table == nullptr) continue;
        function_(strip.in[p].row<Sample>(y), alpha.row<Sample>(y), strip.out[p].row<Sample>(y),
                  alpha.width, levels_[p]);
      }
    }
  }

 private:
  RowFunction function_;
  std::array<Levels, 3> levels_;
};

class Premultiply final : public SyncFilter {
 public:
  explicit Premultiply(bool divide) : divide_(divide) {
    AddSyncedInput({.name = "main"}, kMain);
    output().spec().yield = Yield::kPending;
    SetReach({});
    options()
        .Add("planes", &planes_,
             "The planes to change, as a sum of 1 for the first, 2 for the second and 4 for the "
             "third. Alpha is never changed.")
        .Range(0, 15);
    options().Add("inplace", &own_alpha_,
                  "Use the picture's own alpha, rather than the first plane of a second input.");
  }

 private:
  absl::Status Init() override {
    if (!own_alpha_) AddSyncedInput({.name = "alpha"}, kPeer);
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([&](const PixelLayout& layout) {
      return (layout.plain || IsFloatRgb(layout)) && layout.planar && layout.alpha == own_alpha_ &&
             layout.chroma_shift_x == 0 && layout.chroma_shift_y == 0;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    kernels_ = {MakeKernel(/*full_range=*/false), MakeKernel(/*full_range=*/true)};
    if (own_alpha_) return absl::OkStatus();
    // The second input sets the pace once the first has ended, so its times must fit too.
    output().mutable_format().time_base = common_time_base();
    return CheckSameSize(input(0), input(1));
  }

  Kernel MakeKernel(bool full_range) const {
    const PixelLayout& layout = input().layout();
    const unsigned planes = planes_ & (layout.gray() ? 0b001 : 0b111);
    if (planes == 0) return nullptr;
    if (layout.floating) {
      return std::make_shared<AlphaScaler<float>>(divide_ ? DivideFloats : MultiplyFloats, planes,
                                                  std::array<Levels, 3>());
    }
    const Levels first = {layout.depth, full_range ? 0 : 16 << (layout.depth - 8)};
    const Levels rest = layout.rgb ? first : Levels{layout.depth, 1 << (layout.depth - 1), true};
    const auto make = [&]<class Sample>(Sample /*tag*/) -> Kernel {
      return std::make_shared<AlphaScaler<Sample>>(divide_ ? Divide<Sample> : Multiply<Sample>,
                                                   planes, std::array{first, rest, rest});
    };
    return layout.depth > 8 ? make(std::uint16_t{}) : make(std::uint8_t{});
  }

  absl::StatusOr<Frame> Combine() override {
    Frame picture = Take(0);
    std::vector<Frame> alpha;
    if (!own_alpha_) {
      if (!current(1)) return picture;
      alpha.push_back(Take(1));
    }
    const bool full_range = IsFullRange(picture.shape().pixel_format, picture.info().color);
    return Apply(kernels_[full_range ? 1 : 0], std::move(picture), std::move(alpha));
  }

  bool divide_;
  int planes_ = 15;
  bool own_alpha_ = false;
  std::array<Kernel, 2> kernels_;  // For limited range, and for full.
};

}  // namespace

void RegisterPremultiply(Registry& registry) {
  registry.Add<Premultiply>("premultiply", "Multiply the colours by alpha.", /*divide=*/false)
      .Example("format=gbrap,premultiply=inplace=1,scale=160:-1,unpremultiply=inplace=1",
               "Shrink a picture without the colour of its transparent parts bleeding in.");
  registry
      .Add<Premultiply>("unpremultiply", "Divide the colours by alpha, undoing premultiply.",
                        /*divide=*/true)
      .Example("[0:v][1:v]unpremultiply",
               "Recover the colours of a picture rendered over black, given its matte.");
}

}  // namespace fgraph
