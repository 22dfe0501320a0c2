#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/paint.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"
#include "video/mixing/mosaic.h"

namespace fgraph {
namespace {

// Draws each frame on a sheet as it comes, so it keeps none of them.
class Tile final : public Filter {
 public:
  Tile() {
    constexpr int kMost = std::numeric_limits<int>::max();
    AddInput();
    AddOutput({.yield = Yield::kNew});
    options().Add("layout", &grid_, "How many columns and rows a sheet has.");
    options()
        .Add("nb_frames", &used_cells_, "How many of its cells get a frame; 0 for all.")
        .Range(0, kMost);
    options().Add("margin", &margin_, "The border round the sheet, in pixels.").Range(0, 1024);
    options().Add("padding", &padding_, "The gap between cells, in pixels.").Range(0, 1024);
    options().Add("color", &color_, "The colour of the border, the gaps and empty cells.");
    options()
        .Add("overlap", &overlap_, "How many of a sheet's last frames also begin the next.")
        .Range(0, kMost);
    options()
        .Add("init_padding", &first_cell_, "How many cells to leave empty on the first sheet.")
        .Range(0, kMost);
  }

 private:
  absl::Status Init() override {
    if (used_cells_ > cell_count()) {
      return InvalidOption("nb_frames", Cat("a layout of ", grid_, " has only ", cell_count(),
                                            " cells; enlarge it, or ask for fewer"));
    }
    if (used_cells_ == 0) used_cells_ = cell_count();
    Limit("overlap", overlap_, used_cells_ - 1);
    Limit("init_padding", first_cell_, 0);
    SetReach({.before = used_cells_ - 1});
    return absl::OkStatus();
  }

  // A sheet must have room for a new frame.
  void Limit(std::string_view option, int& cells, int instead) const {
    if (cells < used_cells_) return;
    cells = instead;
    Log(LogLevel::kWarning, Cat(option, " must be less than the ", used_cells_,
                                " frames of a sheet, so it is taken as ", instead));
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(Paint::Supports));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& out = output().mutable_format();
    const auto side = [&](std::int64_t cells, int length) {
      return (cells * (length + padding_)) - padding_ + (2 * margin_);
    };
    const std::int64_t width = side(grid_.width, out.width);
    const std::int64_t height = side(grid_.height, out.height);
    if (const absl::Status status = CheckPictureSize(width, height); !status.ok()) {
      return InvalidOption("layout",
                           Cat(std::string(status.message()), "; scale the frames down first"));
    }
    out.width = static_cast<int>(width);
    out.height = static_cast<int>(height);
    out.frame_rate = out.frame_rate * Rational{1, used_cells_ - overlap_};
    paint_ = Paint(color_, out);
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (has_new_frame_) {
      FGRAPH_RETURN_IF_ERROR(LeaveEmptyUpTo(used_cells_));
      output().Push(*std::exchange(sheet_, std::nullopt));
      has_new_frame_ = false;
    }
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (!sheet_) {
      FGRAPH_RETURN_IF_ERROR(BeginSheet());
      if (input().frame_count() == 1) FGRAPH_RETURN_IF_ERROR(LeaveEmptyUpTo(first_cell_));
    }
    if (!std::exchange(has_new_frame_, true)) {
      sheet_->info() = frame.info();
      sheet_->info().duration =
          RescaleTicks(frame.info().duration, {used_cells_ - overlap_, 1}, {1, 1});
    }
    Draw(frame, {0, 0, frame.width(), frame.height()});
    return next_cell_ == used_cells_ ? EndSheet() : absl::OkStatus();
  }

  absl::Status BeginSheet() {
    FGRAPH_ASSIGN_OR_RETURN(sheet_, output().NewFrame());
    next_cell_ = 0;
    const Size cell = input().format().size();
    const bool covered = margin_ == 0 && padding_ == 0 && used_cells_ == cell_count() &&
                         cell.width % (1 << input().layout().chroma_shift_x) == 0 &&
                         cell.height % (1 << input().layout().chroma_shift_y) == 0;
    if (!covered) paint_.Fill(*sheet_, {0, 0, sheet_->width(), sheet_->height()});
    return absl::OkStatus();
  }

  absl::Status EndSheet() {
    Frame full = *std::exchange(sheet_, std::nullopt);
    has_new_frame_ = false;
    if (overlap_ > 0) FGRAPH_RETURN_IF_ERROR(BeginSheet());
    for (int cell = used_cells_ - overlap_; cell < used_cells_; ++cell) Draw(full, Cell(cell));
    output().Push(std::move(full));
    return absl::OkStatus();
  }

  // Fills the next cell with `area` of `from`.
  void Draw(const Frame& from, Rect area) {
    const Rect cell = Cell(next_cell_++);
    const PixelLayout& layout = from.layout();
    ParallelRows(sheet_->height(), layout.RowBytes(0, cell.width) / grid_.height,
                 [&](int begin, int end) {
                   CopyArea(from, area, *sheet_, cell.x, cell.y, Rounding::kDown, {begin, end});
                 });
  }

  // An empty cell is drawn like any other, so that it shares chroma samples in the same way.
  absl::Status LeaveEmptyUpTo(int end) {
    if (next_cell_ >= end) return absl::OkStatus();
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame blank,
                            output().NewFrame(FrameShape::Of(input().format())));
    const Rect whole = {0, 0, blank.width(), blank.height()};
    paint_.Fill(blank, whole);
    while (next_cell_ < end) Draw(blank, whole);
    return absl::OkStatus();
  }

  Rect Cell(int index) const {
    const Size size = input().format().size();
    return {margin_ + (index % grid_.width * (size.width + padding_)),
            margin_ + (index / grid_.width * (size.height + padding_)), size.width, size.height};
  }

  int cell_count() const { return grid_.width * grid_.height; }

  Size grid_ = {6, 5};
  int used_cells_ = 0;
  int margin_ = 0;
  int padding_ = 0;
  Rgba color_;
  int overlap_ = 0;
  int first_cell_ = 0;

  Paint paint_;
  std::optional<WritableFrame> sheet_;
  int next_cell_ = 0;
  bool has_new_frame_ = false;  // The sheet has more than what overlaps the one before.
};

}  // namespace

void RegisterTile(Registry& registry) {
  registry.Add<Tile>("tile", "Lay successive frames out in a grid, as one picture.")
      .Example("fps=6,scale=160:-2,tile=3x2:margin=8:padding=4:color=white",
               "Makes a contact sheet of each second.");
}

}  // namespace fgraph
