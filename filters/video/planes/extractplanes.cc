#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/interleave.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/view.h"

namespace fgraph {
namespace {

enum : std::uint8_t { kR = 1, kG = 2, kB = 4, kA = 8, kY = 16, kU = 32, kV = 64 };

constexpr AVPixelFormat kGrays[] = {AV_PIX_FMT_GRAY8,  AV_PIX_FMT_GRAY9,  AV_PIX_FMT_GRAY10,
                                    AV_PIX_FMT_GRAY12, AV_PIX_FMT_GRAY14, AV_PIX_FMT_GRAY16,
                                    AV_PIX_FMT_GRAYF32};

// The components that can be taken from pictures of that layout.
unsigned ComponentsOf(const PixelLayout& layout) {
  const bool integers = layout.plain && (layout.planar || layout.plane_count == 1);
  if (!integers && !IsPlanarFloat(layout)) return 0;
  const unsigned colors = layout.rgb ? kR | kG | kB : (layout.gray() ? kY : kY | kU | kV);
  return colors | (layout.alpha ? kA : 0);
}

class ExtractPlanes final : public Filter {
 public:
  explicit ExtractPlanes(bool only_alpha) : wanted_(only_alpha ? kA : kR) {
    AddInput({.min_perms = kViewPerms});
    SetReach({});
    if (only_alpha) return;
    options().AddFlags(
        "planes", &wanted_,
        {{"y", kY}, {"u", kU}, {"v", kV}, {"r", kR}, {"g", kG}, {"b", kB}, {"a", kA}},
        "The components to take. Each has an output, in the order y, u, v, a or r, g, b, a. "
        "A picture that lacks them is converted.");
  }

 private:
  static constexpr int kAlpha = 3;

  absl::Status Init() override {
    if ((wanted_ & (kR | kG | kB)) != 0 && (wanted_ & (kY | kU | kV)) != 0) {
      return InvalidOption("planes",
                           "no picture has both RGB and YUV planes; split the stream, and extract "
                           "each kind from a branch");
    }
    for (int c = 0; c < 4; ++c) {
      if ((wanted_ & ((kR | kY) << c)) == 0) continue;
      AddOutput({.name = Cat("out", components_.size())});
      components_.push_back(c);
    }
    if (!components_.empty()) return absl::OkStatus();
    return InvalidOption("planes", "name at least one plane, as in planes=y+u+v");
  }

  // The outputs are as deep as the input, which shows once the lists upstream have been merged.
  absl::Status QueryFormats(FormatQuery& query) override {
    if (!std::exchange(deferred_, true)) {
      query.Defer();
      return absl::OkStatus();
    }
    const auto offered = query.Peek<AVPixelFormat>(input());
    const int depth = offered && !offered->empty() ? PixelLayout::Of(offered->front()).depth : 8;
    // Some depths have no format with these components. The last has one for any that RGB has.
    for (const AVPixelFormat gray : kGrays) {
      const int own = PixelLayout::Of(gray).depth;
      bool found = false;
      const PixelFormats sources = PixelFormatsWhere([&](const PixelLayout& layout) {
        const bool fits = layout.depth == own && (ComponentsOf(layout) & wanted_) == wanted_;
        found = found || fits;
        return fits;
      });
      const bool last_for_chroma = own == 16 && (wanted_ & (kU | kV)) != 0;
      if (!found || (own < std::min(depth, 32) && !last_for_chroma)) continue;
      query.Set(input(), sources);
      for (int i = 0; i < output_count(); ++i) query.Set(output(i), PixelFormats{gray});
      break;
    }
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const Size size = input().format().size();
    const auto area = [&](int p) {
      return std::int64_t{layout.PlaneWidth(p, size.width)} * layout.PlaneHeight(p, size.height);
    };
    std::int64_t taken = 0;
    for (int i = 0; i < output_count(); ++i) {
      StreamFormat& format = output(i).mutable_format();
      format.width = layout.PlaneWidth(Source(i).plane, size.width);
      format.height = layout.PlaneHeight(Source(i).plane, size.height);
      Retag(i, format.color);
      taken += area(Source(i).plane);
    }
    std::int64_t all = 0;
    for (int p = 0; p < layout.plane_count; ++p) all += area(p);
    // A view keeps the whole picture in memory, which is too much for a small part of it.
    views_ = layout.planar && 2 * taken >= all;
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    for (int i = 0; i < output_count(); ++i) {
      if (!output(i).open()) continue;
      const ConstPlane plane = frame.plane(Source(i).plane);
      FGRAPH_ASSIGN_OR_RETURN(
          Frame gray, views_
                          ? ViewOf(frame.Share(), FrameShape::Of(output(i).format()), {&plane, 1})
                          : Copy(frame, i));
      Retag(i, gray.info().color);
      output(i).Push(std::move(gray));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Copy(const Frame& frame, int index) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame gray, output(index).NewFrameLike(frame));
    const PixelLayout::Component& source = Source(index);
    const ConstPlane in = frame.plane(source.plane);
    const Plane out = gray.mutable_plane(0);
    const int bytes = gray.layout().planes[0].step;
    ParallelRows(in.height, in.row_bytes, [&](int begin, int end) {
      std::vector<std::uint8_t> unwanted(out.row_bytes);
      for (int y = begin; y < end; ++y) {
        if (source.step == bytes) {
          std::memcpy(out.row(y), in.row(y), out.row_bytes);
          continue;
        }
        SampleRows rows = {};
        rows.fill(unwanted.data());
        rows[source.offset / bytes] = out.row(y);
        Deinterleave(in.row(y), rows, in.width, source.step / bytes, bytes);
      }
    });
    return gray;
  }

  const PixelLayout::Component& Source(int index) const {
    const PixelLayout& layout = input().layout();
    const int c = components_[index];
    return layout.components[c == kAlpha ? layout.component_count - 1 : c];
  }

  // Alpha, red, green and blue span the whole range, whatever the picture's tags say of its YUV.
  void Retag(int index, ColorSpace& color) const {
    if (components_[index] == kAlpha || input().layout().rgb) color.range = AVCOL_RANGE_JPEG;
    if (color.matrix == AVCOL_SPC_RGB) color.matrix = AVCOL_SPC_UNSPECIFIED;
  }

  unsigned wanted_;
  std::vector<int> components_;  // By output.
  bool deferred_ = false;
  bool views_ = false;
};

}  // namespace

void RegisterExtractplanes(Registry& registry) {
  registry
      .Add<ExtractPlanes>("extractplanes", "Make a grey video of each chosen component.",
                          /*only_alpha=*/false)
      .Example("extractplanes=y+u+v", "Show luma and the two planes of chroma, each at its size.");
  registry
      .Add<ExtractPlanes>("alphaextract", "Make a grey video of the alpha: white where opaque.",
                          /*only_alpha=*/true)
      .Example("chromakey=green:0.2:0.1,alphaextract", "Show the matte that a key makes.");
}

}  // namespace fgraph
