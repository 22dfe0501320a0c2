#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "fgraph/row_kernel.h"
#include "video/temporal/kernels/denoise.h"
#include "video/temporal/wavefront.h"

namespace fgraph {
namespace {

using kernels::DenoiseTile;
using kernels::Falloff;
using kernels::Level;

constexpr int kPlanes = 3;
constexpr double kLevelsPerStep = 1 << (kernels::kLevelBits - 8);

// Of a difference of d steps of an 8-bit sample, the share (1 - d / 255) ^ exponent is kept. The
// strength is the difference of which a quarter is kept.
Falloff FalloffOf(double strength) {
  // Up to here an eighth power through the same point is never half a step from that curve.
  constexpr double kMaxComputed = 50;
  if (strength <= kMaxComputed) {
    const double reach = strength / (1 - std::pow(0.25, 1.0 / 8));
    return Falloff::Computed(static_cast<int>(std::lround(reach * kLevelsPerStep)));
  }
  const double exponent = std::log(0.25) / std::log(1 - (std::min(strength, 252.0) / 255) - 1e-5);
  Falloff falloff;
  for (int bin = 0; bin <= 1 << (kernels::kLevelBits - Falloff::kBinBits); ++bin) {
    const double steps = (bin + 0.5) * (1 << Falloff::kBinBits) / kLevelsPerStep;
    const double share = std::pow(std::max(1 - (steps / 255), 0.0), exponent);
    falloff.table.push_back(static_cast<std::int32_t>(std::lround(share * 32767)));
  }
  return falloff;
}

// It is no FrameFilter, as it must see the frames for which it is disabled too.
class Denoise3d final : public Filter {
 public:
  Denoise3d() {
    NeedWholeStream("each picture is made from the last result");
    AddInput();
    AddOutput({.yield = Yield::kNew});
    const auto add = [&](std::string_view name, double* strength, std::string_view help) {
      options().Add(name, strength, help).Range(0, std::numeric_limits<double>::max()).Runtime();
    };
    add("luma_spatial", &luma_.spatial, "The strength within a picture's luma; 0 stands for 4.");
    add("chroma_spatial", &chroma_.spatial,
        "The strength within a picture's chroma; 0 stands for 3/4 of luma_spatial.");
    add("luma_tmp", &luma_.temporal,
        "The strength through time for luma; 0 stands for 3/2 of luma_spatial.");
    add("chroma_tmp", &chroma_.temporal,
        "The strength through time for chroma; 0 keeps the proportion that luma has.");
    AddEnableOption();
  }

 private:
  struct Strengths {
    double spatial = 0;
    double temporal = 0;
    Falloff spatial_falloff;
    Falloff temporal_falloff;
  };

  // What the passes remember of a plane. See DenoiseTile.
  struct Memory {
    std::vector<Level> left;
    WritableFrame above;
    WritableFrame history;
  };

  // Only here does 0 stand for a default. From a command, it turns that pass off.
  absl::Status Init() override {
    if (luma_.spatial == 0) luma_.spatial = 4;
    if (chroma_.spatial == 0) chroma_.spatial = 0.75 * luma_.spatial;
    if (luma_.temporal == 0) luma_.temporal = 1.5 * luma_.spatial;
    if (chroma_.temporal == 0) chroma_.temporal = luma_.temporal * chroma_.spatial / luma_.spatial;
    return OptionsChanged();
  }

  absl::Status OptionsChanged() override {
    for (Strengths* strengths : {&luma_, &chroma_}) {
      strengths->spatial_falloff = FalloffOf(strengths->spatial);
      strengths->temporal_falloff = FalloffOf(strengths->temporal);
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return layout.plain && layout.planar && !layout.rgb && layout.component_count == kPlanes;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const Size size = input().format().size();
    for (int p = 0; p < kPlanes; ++p) {
      sizes_[p] = {layout.PlaneWidth(p, size.width), layout.PlaneHeight(p, size.height)};
    }
    waves_ = PlanWaves(sizes_, thread_count(), kPaddedPixels);
    return absl::OkStatus();
  }

  absl::StatusOr<WritableFrame> NewLevels(Size size) const {
    return output().NewFrame({AV_PIX_FMT_GRAY16, size.width, size.height});
  }

  absl::Status Allocate() {
    for (const Size size : sizes_) {
      const int width = PaddedWidth(size.width);
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame above, NewLevels({width, 1}));
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame history, NewLevels({width, size.height}));
      memory_.push_back({std::vector<Level>(size.height), std::move(above), std::move(history)});
    }
    const Size scratch = DenoiseTile::ScratchSize(waves_[0][0].area.width);
    for (const Wave& wave : waves_) {
      while (scratch_.size() < wave.size()) {
        FGRAPH_ASSIGN_OR_RETURN(WritableFrame levels, NewLevels(scratch));
        scratch_.push_back(std::move(levels));
      }
    }
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const bool first = memory_.empty();
    if (first) FGRAPH_RETURN_IF_ERROR(Allocate());
    const bool enabled =
        Enabled(Seconds(frame.info().pts, input().format().time_base), input().frame_count() - 1);
    if (auto own = enabled && !output().renders_downstream() ? frame.TryWrite() : std::nullopt) {
      Run(*own, *own, first);
      output().Push(*std::move(own));
      return absl::OkStatus();
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    Run(frame, out, first);
    output().Push(enabled ? Frame(std::move(out)) : std::move(frame));
    return absl::OkStatus();
  }

  void Run(const Frame& in, WritableFrame& out, bool first) {
    for (const Wave& wave : waves_) {
      ParallelFor(static_cast<int>(wave.size()), [&](int i) {
        const int p = wave[i].plane;
        const Strengths& strengths = p == 0 ? luma_ : chroma_;
        kernels::Denoise({.area = wave[i].area,
                          .depth = in.layout().depth,
                          .spatial = &strengths.spatial_falloff,
                          .temporal = &strengths.temporal_falloff,
                          .in = in.plane(p),
                          .out = out.mutable_plane(p),
                          .left = memory_[p].left.data(),
                          .above = memory_[p].above.mutable_plane(0).row<Level>(0),
                          .history = memory_[p].history.mutable_plane(0),
                          .first = first,
                          .scratch = scratch_[i].mutable_plane(0)});
      });
    }
  }

  Strengths luma_;
  Strengths chroma_;
  std::array<Size, kPlanes> sizes_;
  std::vector<Wave> waves_;
  std::vector<Memory> memory_;
  std::vector<WritableFrame> scratch_;  // For each tile of a wave.
};

}  // namespace

void RegisterHqdn3d(Registry& registry) {
  registry.Add<Denoise3d>("hqdn3d", "Reduce noise in space and time, sparing edges and motion.")
      .Example("hqdn3d=4:3:6:4.5", "Reduce moderate noise.");
}

}  // namespace fgraph
