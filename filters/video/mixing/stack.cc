#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/limits.h"
#include "fgraph/paint.h"
#include "fgraph/registry.h"
#include "fgraph/sync_filter.h"
#include "video/mixing/mosaic.h"
#include "video/mixing/stack_layout.h"

namespace fgraph {
namespace {

enum class Arrangement : std::uint8_t { kRow, kColumn, kAny };

class Stack final : public SyncFilter {
 public:
  explicit Stack(Arrangement arrangement) : arrangement_(arrangement) {
    output().spec().yield = Yield::kNew;
    SetReach({});
    options().Add("inputs", &inputs_, "How many inputs.").Range(2, kMaxPads);
    if (arrangement != Arrangement::kAny) {
      options().SetPositional({"inputs", "shortest"});
      return;
    }
    options().Add("layout", &layout_,
                  "Each input's top left corner, as X_Y, with '|' between. X and Y are sums of "
                  "pixels and of inputs' widths and heights: 0_0|w0+8_0|0_h0. Later inputs cover "
                  "earlier ones. Two inputs are side by side by default.");
    options().Add("grid", &grid_,
                  "So many columns and rows of inputs, in place of inputs and layout.");
    options().Add("fill", &fill_text_,
                  "The colour of what no input covers; none for samples of 0, which in YUV are "
                  "green.");
    options().SetPositional({"inputs", "layout", "grid", "shortest", "fill"});
  }

 private:
  absl::Status Init() override {
    if (grid_) FGRAPH_RETURN_IF_ERROR(CountGridInputs());
    if (arrangement_ == Arrangement::kAny && !grid_ && layout_.empty()) {
      if (inputs_ > 2) return InvalidOption("inputs", "more than 2 need a layout or a grid");
      layout_ = "0_0|w0_0";
    }
    if (std::ssize(SplitList(layout_)) > inputs_) {
      Log(LogLevel::kWarning,
          Cat("the layout has places for more than ", inputs_, " inputs; set inputs to use them"));
    }
    if (fill_text_ != "none") {
      const absl::Status status = ParseValue(fill_text_, &fill_);
      if (!status.ok()) return InvalidOption("fill", std::string(status.message()));
    }
    for (int i = 0; i < inputs_; ++i) {
      const InputPad pad = AddSyncedInput({.name = Cat("input", i)}, kPeer);
      if (i > 0) pad.MatchColor(input(0));
    }
    return absl::OkStatus();
  }

  absl::Status CountGridInputs() {
    if (!layout_.empty()) return InvalidOption("grid", "give either this or a layout, not both");
    const std::int64_t cells = std::int64_t{grid_->width} * grid_->height;
    if (cells > kMaxPads) {
      return InvalidOption("grid", Cat(cells, " inputs is over the limit of ", kMaxPads));
    }
    if (options().given("inputs") && inputs_ != cells) {
      return InvalidOption("inputs", Cat("a grid of ", *grid_, " has ", cells, "; leave this out"));
    }
    inputs_ = static_cast<int>(cells);
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([&](const PixelLayout& layout) {
      return fill_ ? Paint::Supports(layout) : layout.whole_pixels && !layout.palette;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& out = output().mutable_format();
    out.time_base = common_time_base();
    std::vector<Size> sizes;
    for (int i = 0; i < inputs_; ++i) {
      sizes.push_back(input(i).format().size());
      if (input(i).format().frame_rate != out.frame_rate) out.frame_rate = {};
    }
    const int columns = grid_ ? grid_->width : arrangement_ == Arrangement::kRow ? inputs_ : 1;
    FGRAPH_ASSIGN_OR_RETURN(
        corners_, layout_.empty() ? GridCorners(sizes, columns) : LayoutCorners(sizes, layout_));

    Corner far;
    for (int i = 0; i < inputs_; ++i) {
      far.x = std::max(far.x, corners_[i].x + sizes[i].width);
      far.y = std::max(far.y, corners_[i].y + sizes[i].height);
    }
    FGRAPH_RETURN_IF_ERROR(CheckPictureSize(far.x, far.y));
    out.width = static_cast<int>(far.x);
    out.height = static_cast<int>(far.y);
    if (fill_) paint_ = Paint(*fill_, out);
    covered_ = layout_.empty() || IsTiling(sizes, out.size());
    return absl::OkStatus();
  }

  // Whether the inputs cover every pixel once.
  bool IsTiling(const std::vector<Size>& sizes, Size whole) const {
    std::int64_t area = 0;
    for (int i = 0; i < inputs_; ++i) {
      area += std::int64_t{sizes[i].width} * sizes[i].height;
      for (int j = 0; j < i; ++j) {
        const Corner gap = {corners_[i].x - corners_[j].x, corners_[i].y - corners_[j].y};
        if (gap.x < sizes[j].width && -gap.x < sizes[i].width && gap.y < sizes[j].height &&
            -gap.y < sizes[i].height) {
          return false;
        }
      }
    }
    return area == std::int64_t{whole.width} * whole.height;
  }

  absl::StatusOr<Frame> Combine() override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(current(0)));
    // At mixed rates, the next picture may come sooner than the first input's.
    if (!output().format().frame_rate.known()) out.info().duration = 0;
    bool covered = covered_;
    for (int i = 0; i < inputs_; ++i) covered = covered && current(i);

    ParallelRows(out.height(), out.plane(0).row_bytes, [&](int begin, int end) {
      if (!covered) Clear(out, {begin, end});
      for (int i = 0; i < inputs_; ++i) {
        const Frame& in = current(i);
        if (!in) continue;
        CopyArea(in, {0, 0, in.width(), in.height()}, out, static_cast<int>(corners_[i].x),
                 static_cast<int>(corners_[i].y), Rounding::kUp, {begin, end});
      }
    });
    return out;
  }

  void Clear(WritableFrame& out, RowRange rows) const {
    if (fill_) return paint_.Fill(out, {0, rows.begin, out.width(), rows.end - rows.begin});
    const PixelLayout& layout = out.layout();
    for (int p = 0; p < layout.plane_count; ++p) {
      const Plane plane = out.mutable_plane(p);
      for (int y = layout.PlaneHeight(p, rows.begin); y < layout.PlaneHeight(p, rows.end); ++y)
        std::memset(plane.row(y), 0, plane.row_bytes);
    }
  }

  const Arrangement arrangement_;
  int inputs_ = 2;
  std::string layout_;
  std::optional<Size> grid_;
  std::string fill_text_ = "none";

  std::optional<Rgba> fill_;
  Paint paint_;
  std::vector<Corner> corners_;
  bool covered_ = false;
};

}  // namespace

void RegisterStack(Registry& registry) {
  registry.Add<Stack>("hstack", "Put videos of one height side by side.", Arrangement::kRow)
      .Example("[0:v][1:v]hstack=shortest=1", "Shows two videos together, until either ends.");
  registry.Add<Stack>("vstack", "Put videos of one width above one another.", Arrangement::kColumn)
      .Example("split[a][b];[b]vflip[c];[a][c]vstack", "Puts a reflection under the picture.");
  registry.Add<Stack>("xstack", "Put videos together in any layout.", Arrangement::kAny)
      .Example("[0:v][1:v][1:v][0:v]xstack=grid=2x2", "Makes a grid of four.")
      .Example("[1:v]scale=iw/2:-2[small];[0:v][small]xstack=layout=0_0|w0+8_60:fill=black",
               "Sets a small picture beside a large one, on black.");
}

}  // namespace fgraph
