#include <atomic>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include "analysis/kernels/sums.h"
#include "analysis/observer.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

class BlackDetect final : public Observer {
 public:
  BlackDetect() : Observer(MediaType::kVideo) {
    options()
        .Add("black_min_duration|d", &least_seconds_,
             "The shortest run of black pictures to report, in seconds.")
        .Range(0, std::numeric_limits<double>::max());
    options()
        .Add("picture_black_ratio_th|pic_th", &least_share_,
             "The share of its pixels that must be black for a picture to be.")
        .Range(0, 1);
    options()
        .Add("pixel_black_th|pix_th", &darkness_,
             "The luma up to which a pixel is black, from 0 for black to 1 for white.")
        .Range(0, 1);
    options().Add("alpha", &alpha_,
                  "Look at alpha in place of luma, to find transparent pictures.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([this](const PixelLayout& layout) {
      if (alpha_) return IsPlanarYuv(layout) && layout.alpha;
      return (layout.plain && layout.planar && !layout.rgb) || layout.format == AV_PIX_FMT_NV12 ||
             layout.format == AV_PIX_FMT_NV21;
    }));
    return absl::OkStatus();
  }

  void Observe(Frame& frame) override {
    FrameInfo& info = frame.info();
    last_ = info.pts;
    if (IsBlack(frame) == start_.has_value()) return;
    info.SetMetadata(start_ ? "lavfi.black_end" : "lavfi.black_start", TimeText(info.pts));
    if (start_) {
      EndRun();
    } else {
      start_ = info.pts;
    }
  }

  absl::Status Finish() override {
    if (start_) EndRun();
    return absl::OkStatus();
  }

  bool IsBlack(const Frame& frame) const {
    const PixelLayout& layout = frame.layout();
    const bool full = alpha_ || IsYuvj(layout) || frame.info().color.range == AVCOL_RANGE_JPEG;
    const int scale = 1 << (layout.depth - 8);
    const auto limit = static_cast<int>(full ? darkness_ * layout.max_value()
                                             : (16 * scale) + (darkness_ * (235 - 16) * scale));
    const ConstPlane plane = frame.plane(alpha_ ? layout.components[3].plane : 0);
    std::atomic<std::int64_t> black = 0;
    ParallelRows(plane.height, plane.row_bytes, [&](int begin, int end) {
      black += kernels::CountAtMost(kernels::RowsOf(plane, begin, end), layout.depth, limit);
    });
    const double pixels = static_cast<double>(plane.width) * plane.height;
    return static_cast<double>(black) / pixels >= least_share_;
  }

  // At the time of the latest picture.
  void EndRun() {
    const std::int64_t length = SubtractTicks(last_, *start_);
    const double least_ticks = std::trunc(least_seconds_ / input().format().time_base.value());
    if (static_cast<double>(length) >= least_ticks) {
      Report(Cat("black_start:", TimeText(*start_), " black_end:", TimeText(last_),
                 " black_duration:", TimeText(length)),
             ReportTag::kType);
    }
    start_.reset();
  }

  std::string TimeText(std::int64_t ticks) const {
    return SecondsText(ticks, input().format().time_base);
  }

  double least_seconds_ = 2;
  double least_share_ = 0.98;
  double darkness_ = 0.1;
  bool alpha_ = false;

  std::optional<std::int64_t> start_;  // Of the run of black pictures that is under way.
  std::int64_t last_ = kNoTime;
};

}  // namespace

void RegisterBlackdetect(Registry& registry) {
  registry.Add<BlackDetect>("blackdetect", "Report when the picture is black.")
      .Example("[0:v]blackdetect=d=0.5:pix_th=0.05",
               "Lists each half second or more in which the picture is within 5% of black.");
}

}  // namespace fgraph
