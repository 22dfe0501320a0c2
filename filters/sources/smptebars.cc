// The colour bars of SMPTE EG 1 and RP 219, with the samples and the rounding of ffmpeg's.
#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "fgraph/registry.h"
#include "fgraph/source.h"

namespace fgraph {
namespace {

// Some of the levels lie below black, so they have no RGB.
using Yuv = std::array<std::uint8_t, 3>;

constexpr Yuv Gray(int luma) { return {static_cast<std::uint8_t>(luma), 128, 128}; }
constexpr Yuv kBlackLevel = Gray(16);
constexpr Yuv kWhiteLevel = Gray(235);
constexpr Yuv kMinusI = {57, 156, 97};
constexpr Yuv kPlusQ = {44, 171, 147};

// The rest of the picture's width or height.
constexpr int kRest = 1 << 20;

struct Patch {
  int width = 0;
  Yuv color = {};
};

// Patches from left to right. Sizes are rounded up to whole chroma samples as they are painted.
struct Band {
  int height = 0;
  std::vector<Patch> patches;
};

int RoundUp(int size, int shift) { return -(-size >> shift) * (1 << shift); }

std::vector<Band> StandardBars(Size size, const PixelLayout& layout) {
  // Grey, yellow, cyan, green, magenta, red and blue at 75%, in BT.601.
  constexpr std::array<Yuv, 7> kColors = {{Gray(180),
                                           {162, 44, 142},
                                           {131, 156, 44},
                                           {112, 72, 58},
                                           {84, 184, 198},
                                           {65, 100, 212},
                                           {35, 212, 114}}};
  const int bar = RoundUp((size.width + 6) / 7, layout.chroma_shift_x);
  const int block = RoundUp(bar * 5 / 4, layout.chroma_shift_x);
  Band bars = {RoundUp(size.height * 2 / 3, layout.chroma_shift_y), {}};
  Band reversed = {(size.height * 3 / 4) - bars.height, {}};
  for (int i = 0; i < std::ssize(kColors); ++i) {
    bars.patches.push_back({bar, kColors[i]});
    reversed.patches.push_back({bar, i % 2 == 0 ? kColors[6 - i] : Gray(19)});
  }
  const Band levels = {kRest,
                       {{block, kMinusI},
                        {block, kWhiteLevel},
                        {block, kPlusQ},
                        {(5 * bar) - (3 * block), kBlackLevel},
                        {bar / 3, Gray(7)},
                        {bar / 3, kBlackLevel},
                        {bar / 3, Gray(24)},
                        {kRest, kBlackLevel}}};
  return {bars, reversed, levels};
}

std::vector<Band> HighDefinitionBars(Size size, const PixelLayout& layout) {
  // The same colours in BT.709.
  constexpr std::array<Yuv, 7> kColors = {{Gray(180),
                                           {168, 44, 136},
                                           {145, 147, 44},
                                           {133, 63, 52},
                                           {63, 193, 204},
                                           {51, 109, 212},
                                           {28, 212, 120}}};
  const int shift = layout.chroma_shift_x;
  const int side = size.width / 8;
  const int bar = RoundUp((size.width + 3) / 4 * 3 / 7, shift);

  Band bars = {size.height * 7 / 12, {{side, Gray(104)}}};
  for (const Yuv& color : kColors) bars.patches.push_back({bar, color});
  bars.patches.push_back({kRest, Gray(104)});

  const Band plain = {
      size.height / 12,
      {{side, {188, 154, 16}}, {bar, kMinusI}, {6 * bar, Gray(180)}, {kRest, {32, 240, 118}}}};

  Band ramp = {size.height / 12, {{side, {219, 16, 138}}, {bar, kPlusQ}}};
  for (int x = 0; x < 6 * bar; x += 1 << shift) {
    ramp.patches.push_back({1, Gray(x * 255 / (6 * bar))});
  }
  ramp.patches.push_back({kRest, {63, 102, 240}});

  Band levels = {kRest,
                 {{bar * 3 / 2, kBlackLevel}, {bar * 2, kWhiteLevel}, {bar * 5 / 6, kBlackLevel}}};
  for (const int luma : {12, 16, 20, 16, 25}) levels.patches.push_back({bar / 3, Gray(luma)});
  int left = 7 * bar;
  for (const Patch& patch : levels.patches) left -= RoundUp(patch.width, shift);
  levels.patches.insert(levels.patches.begin(), {side, Gray(49)});
  levels.patches.insert(levels.patches.end(), {{left, kBlackLevel}, {kRest, Gray(49)}});
  return {bars, plain, ramp, levels};
}

void PaintPlane(const std::vector<Band>& bands, WritableFrame& frame, int p) {
  const PixelLayout& layout = frame.layout();
  const Plane plane = frame.mutable_plane(p);
  int y = 0;
  for (const Band& band : bands) {
    const int rows = RoundUp(band.height, layout.chroma_shift_y) >> layout.planes[p].shift_y;
    for (const int bottom = std::min(y + rows, plane.height); y < bottom; ++y) {
      int x = 0;
      for (const Patch& patch : band.patches) {
        const int width = RoundUp(patch.width, layout.chroma_shift_x) >> layout.planes[p].shift_x;
        const int count = std::clamp(width, 0, plane.width - x);
        std::fill_n(plane.row(y) + x, count, patch.color[p]);
        x += count;
      }
    }
  }
}

class Bars final : public VideoSource {
 public:
  using Design = std::vector<Band> (*)(Size, const PixelLayout&);

  Bars(Design design, AVColorSpace matrix) : design_(design), matrix_(matrix) { SetReach({}); }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV444P,
                              AV_PIX_FMT_YUV440P, AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUV410P});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    output().mutable_format().color.matrix = matrix_;
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Generate(std::int64_t /*number*/) override {
    if (!picture_) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame,
                              output().NewFrame(FrameShape::Of(output().format())));
      const std::vector<Band> bands = design_(size(), frame.layout());
      for (int p = 0; p < frame.plane_count(); ++p) PaintPlane(bands, frame, p);
      picture_ = std::move(frame);
    }
    return picture_.Share();
  }

  Design design_;
  AVColorSpace matrix_;
  Frame picture_;
};

}  // namespace

void RegisterSmptebars(Registry& registry) {
  registry
      .Add<Bars>("smptebars", "Make SMPTE colour bars for standard definition.", &StandardBars,
                 AVCOL_SPC_BT470BG)
      .Example("smptebars=s=720x480:r=ntsc:sar=10/11:d=10;sine=1000:r=48000:d=10",
               "Make ten seconds of bars and tone.");
  registry
      .Add<Bars>("smptehdbars", "Make SMPTE colour bars for high definition.", &HighDefinitionBars,
                 AVCOL_SPC_BT709)
      .Example("smptehdbars=s=hd720:d=10", "Make ten seconds of bars at 1280x720.");
}

}  // namespace fgraph
