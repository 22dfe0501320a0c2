#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/color/color_tags.h"
#include "video/color/fed_rgb.h"
#include "video/families.h"

namespace fgraph {
namespace {

// The matrices by their numbers in the options.
constexpr std::array kMatrices = {AVCOL_SPC_BT709, AVCOL_SPC_FCC, AVCOL_SPC_BT470BG,
                                  AVCOL_SPC_SMPTE240M, AVCOL_SPC_BT2020_NCL};

// Grey is grey under every matrix, so what is added to a component depends on chroma alone.
struct Correction {
  static constexpr int kBits = 16;
  int of_u = 0;
  int of_v = 0;

  int operator()(int u, int v) const {
    return ((of_u * u) + (of_v * v) + (1 << (kBits - 1))) >> kBits;
  }
};
using Corrections = std::array<Correction, 3>;

// The Y, U and V under `to` of the colour that has no luma and this chroma under `from`.
std::array<double, 3> Recode(double u, double v, const LumaWeights& from, const LumaWeights& to) {
  const double red = 2 * (1 - from.red) * v;
  const double blue = 2 * (1 - from.blue) * u;
  const double green = -((from.red * red) + (from.blue * blue)) / from.green;
  const double luma = (to.red * red) + (to.green * green) + (to.blue * blue);
  return {luma, (blue - luma) / (2 * (1 - to.blue)), (red - luma) / (2 * (1 - to.red))};
}

Corrections Between(const LumaWeights& from, const LumaWeights& to) {
  const auto fixed = [](double gain) {
    return static_cast<int>(std::lround(std::ldexp(gain, Correction::kBits)));
  };
  const std::array<double, 3> u = Recode(1, 0, from, to);
  const std::array<double, 3> v = Recode(0, 1, from, to);
  return {
      {{fixed(u[0]), fixed(v[0])}, {fixed(u[1] - 1), fixed(v[1])}, {fixed(u[2]), fixed(v[2] - 1)}}};
}

template <class Sample>
class Recoder final : public RowKernel {
 public:
  Recoder(const PixelLayout& layout, const Corrections& corrections)
      : RowKernel({.planes = 0b0111}), layout_(&layout), corrections_(corrections) {}

  void Run(const Strip& strip) const override {
    const int width = strip.in[1].width;
    for (int p = 0; p < 3; ++p) {
      const int shift_y = p == 0 ? layout_->chroma_shift_y : 0;
      const auto correct = p == 0 && layout_->chroma_shift_x > 0 ? Correct<2> : Correct<1>;
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        correct(strip.in[p].row<Sample>(y), strip.in[1].row<Sample>(y >> shift_y),
                strip.in[2].row<Sample>(y >> shift_y), strip.out[p].row<Sample>(y), width,
                corrections_[p], layout_->max_value());
      }
    }
  }

 private:
  // `kSharing` samples share each of the `width` of chroma.
  template <int kSharing>
  static void Correct(const Sample* in, const Sample* u, const Sample* v, Sample* __restrict out,
                      int width, Correction correction, int most) {
    const int grey = (most + 1) / 2;
    for (int x = 0; x < width; ++x) {
      const int change = correction(u[x] - grey, v[x] - grey);
      for (int i = 0; i < kSharing; ++i) {
        out[(x * kSharing) + i] = std::min(std::max(in[(x * kSharing) + i] + change, 0), most);
      }
    }
  }

  const PixelLayout* layout_;
  Corrections corrections_;
};

class ColorMatrix final : public KernelFilter {
 public:
  ColorMatrix() {
    AddMatrix("src", &source_, "The input's matrix; by default, the one that it is tagged with.");
    AddMatrix("dst", &target_, "The matrix to convert to. It must be given.");
  }

 private:
  void AddMatrix(std::string_view name, int* value, std::string_view help) {
    options()
        .AddChoice(name, value,
                   {{"bt709", 0, "HD television."},
                    {"fcc", 1},
                    {"bt601", 2, "SD television."},
                    {"bt470", 2},
                    {"bt470bg", 2},
                    {"smpte170m", 2},
                    {"smpte240m", 3},
                    {"bt2020", 4, "UHD television."}},
                   help)
        .Range(kSameTag, kMatrices.size() - 1);
  }

  absl::Status Init() override {
    if (target_ != kSameTag) return absl::OkStatus();
    return Invalid("say which matrix to convert to, as in colormatrix=bt601:bt709");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    const bool shallow = IsFedRgb(query, input());
    query.SetAll(PixelFormatsWhere([shallow](const PixelLayout& layout) {
      if (shallow && layout.depth > 8) return false;
      return IsPlanarYuv(layout) && !IsYuvj(layout) && !layout.alpha &&
             layout.chroma_shift_x <= 1 && layout.chroma_shift_y <= layout.chroma_shift_x;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    output().mutable_format().color.matrix = kMatrices[target_];
    return absl::OkStatus();
  }

  absl::Status BeginFrame(FrameInfo& info) override {
    const AVColorSpace tagged = std::exchange(info.color.matrix, kMatrices[target_]);
    const LumaWeights* from = WeightsOf(source_ == kSameTag ? tagged : kMatrices[source_]);
    if (from == nullptr) {
      return Invalid("the input is not tagged with a matrix that it can convert; name one, as in ",
                     "src=bt601");
    }
    if (std::exchange(from_, from) != from) SetKernel(MakeKernel(*from));
    return absl::OkStatus();
  }

  Kernel MakeKernel(const LumaWeights& from) const {
    const LumaWeights& to = *WeightsOf(kMatrices[target_]);
    if (&from == &to) return nullptr;
    const PixelLayout& layout = input().layout();
    if (layout.depth == 8)
      return std::make_shared<Recoder<std::uint8_t>>(layout, Between(from, to));
    return std::make_shared<Recoder<std::uint16_t>>(layout, Between(from, to));
  }

  int source_ = kSameTag;
  int target_ = kSameTag;
  const LumaWeights* from_ = nullptr;  // Of the present kernel.
};

}  // namespace

void RegisterColormatrix(Registry& registry) {
  registry.Add<ColorMatrix>("colormatrix", "Convert YUV from one matrix to another.")
      .Example("colormatrix=bt601:bt709", "Prepares SD video to be shown as HD.");
}

}  // namespace fgraph
