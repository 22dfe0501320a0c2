#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/temporal/kernels/difference.h"

namespace fgraph {
namespace {

using kernels::kCellSide;

// Compares each picture with the last that was kept, in blocks of 8x8 samples that overlap by half.
class MpDecimate final : public Filter {
 public:
  MpDecimate() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput();
    options().Add("max", &limit_,
                  "If positive, the most frames to drop in a row. If negative, the least distance "
                  "between two that are dropped. 0 is no limit.");
    options().Add("hi", &high_,
                  "Keep a frame if the differences in any 8x8 block add up to more than this.");
    options().Add("lo", &low_, "Keep a frame if they add up to more than this in enough blocks.");
    options()
        .Add("frac", &fraction_, "How many blocks are enough, for each 16x16 samples of a plane.")
        .Range(0, 1);
    options()
        .Add("keep", &grace_, "How many similar frames in a row to keep before dropping any.")
        .Range(0, std::numeric_limits<int>::max())
        .NamedOnly();
    NeedWholeStream("the frames that it keeps depend on their samples");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV420P,
                              AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUV410P, AV_PIX_FMT_YUV440P,
                              AV_PIX_FMT_YUVJ444P, AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUVJ420P,
                              AV_PIX_FMT_YUVJ440P, AV_PIX_FMT_YUVA420P, AV_PIX_FMT_GBRP,
                              AV_PIX_FMT_YUVA444P, AV_PIX_FMT_YUVA422P});
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    similar_run_ = last_kept_ && !Differs(frame) ? similar_run_ + 1 : 0;
    if (similar_run_ > grace_ && MayDrop()) {
      ++dropped_run_;
      kept_run_ = 0;
      return absl::OkStatus();
    }
    ++kept_run_;
    dropped_run_ = 0;
    last_kept_ = frame.Share();
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  bool MayDrop() const {
    if (limit_ < 0) return kept_run_ > 0 && kept_run_ + 1 + limit_ >= 0;
    return limit_ == 0 || dropped_run_ < limit_;
  }

  bool Differs(const Frame& frame) {
    for (int p = 0; p < frame.plane_count(); ++p) {
      if (PlaneDiffers(frame.plane(p), last_kept_.plane(p))) return true;
    }
    return false;
  }

  // A block is two cells by two, so each sample is compared once rather than four times.
  bool PlaneDiffers(ConstPlane a, ConstPlane b) {
    constexpr int kLeft = 8;  // ffmpeg does not look at these columns.
    const int cells = (a.width - kLeft) / kCellSide;
    if (cells < 2) return false;
    const int areas = (a.width / 16) * (a.height / 16);
    const int allowed = static_cast<int>(static_cast<float>(areas) * static_cast<float>(fraction_));
    upper_.resize(cells);
    lower_.resize(cells);

    int changed = 0;
    for (int y = 0; y + kCellSide <= a.height; y += kCellSide) {
      upper_.swap(lower_);
      kernels::CellDifferences(a, b, kLeft, y, cells, lower_.data());
      if (y == 0) continue;
      int largest = 0;
      for (int i = 0; i + 1 < cells; ++i) {
        const int block = upper_[i] + upper_[i + 1] + lower_[i] + lower_[i + 1];
        largest = std::max(largest, block);
        changed += block > low_ ? 1 : 0;
      }
      if (largest > high_ || changed > allowed) return true;
    }
    return false;
  }

  int limit_ = 0;
  int high_ = 64 * 12;
  int low_ = 64 * 5;
  double fraction_ = 0.33;
  int grace_ = 0;

  Frame last_kept_;
  // How many frames in a row have been so, up to the latest.
  std::int64_t similar_run_ = 0;
  std::int64_t dropped_run_ = 0;
  std::int64_t kept_run_ = 0;
  // The differences in two rows of cells.
  std::vector<std::int32_t> upper_;
  std::vector<std::int32_t> lower_;
};

}  // namespace

void RegisterMpdecimate(Registry& registry) {
  registry.Add<MpDecimate>("mpdecimate", "Drop the frames that hardly differ from the one before.")
      .Example("mpdecimate,setpts=N/FRAME_RATE/TB",
               "Cuts out the stretches of a screen recording in which nothing moves.");
}

}  // namespace fgraph
