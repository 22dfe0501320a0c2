#include "video/fields/deinterlacer.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "timing/frame_clock.h"

namespace fgraph {
namespace {

using kernels::kRowRun;

// Its other frames are the previous and the next.
class FieldKernel final : public RowKernel {
 public:
  // `like` says all that the missing rows have in common.
  FieldKernel(const MissingRow& like, bool bottom, std::function<void(const MissingRow&)> fill)
      : RowKernel({.halo = like.reach, .row_multiple = 2 * kRowRun}),
        like_(like),
        bottom_(bottom),
        fill_(std::move(fill)) {}

  void Run(const Strip& strip) const override {
    MissingRow row = like_;
    for (int p = 0; p < 4; ++p) {
      row.previous = strip.others[0][p];
      row.current = strip.in[p];
      row.next = strip.others[1][p];
      row.out = strip.out[p];
      row.height = row.out.height;
      const auto [begin, end] = strip.rows[p];
      const int inner_end = std::min(end, row.height - row.reach);
      for (row.y = begin + (bottom_ ? 0 : 1); row.y < end; row.y += 2 * row.count) {
        const bool run =
            !row.outermost && row.y >= row.reach && row.y + (2 * (kRowRun - 1)) < inner_end;
        row.count = run ? kRowRun : 1;
        fill_(row);
      }
      for (int y = begin + (bottom_ ? 1 : 0); y < end; y += 2) {
        std::memcpy(row.out.row(y), row.current.row(y), row.out.row_bytes);
      }
    }
  }

 private:
  MissingRow like_;
  bool bottom_;
  std::function<void(const MissingRow&)> fill_;
};

}  // namespace

kernels::FieldRows MissingRow::Neighbors(const Offsets& offsets) const {
  const int up = offsets[1];
  const int down = offsets[2];
  const InputRows& before = second_field ? current : previous;
  const InputRows& after = second_field ? next : current;
  kernels::FieldRows rows = {.count = count, .width = out.width, .depth = depth};
  for (int i = 0; i < count + 3; ++i)
    rows.field[i] = current.row(y + (i < 4 ? offsets[i] : (2 * i) - 3));
  for (int i = 0; i < count + 1; ++i) {
    const int at = y + (i == 0 ? up : ((2 * i) - 1) * down);
    rows.previous[i] = previous.row(at);
    rows.next[i] = next.row(at);
  }
  for (int i = 0; i < count + 4; ++i) {
    const int at = y + (i < 2 ? (4 - (2 * i)) * up : ((2 * i) - 4) * down);
    rows.before[i] = before.row(at);
    rows.after[i] = after.row(at);
  }
  auto* upcoming = rows.upcoming.data();
  for (int i = 0; i < count; ++i) {
    rows.out[i] = out.row(y + (2 * i));
    const int at = y + (2 * (count + i));
    upcoming = std::ranges::copy(
                   std::array<const std::uint8_t*, 7>{
                       current.row(at + reach - 1), previous.row(at + 1), next.row(at + 1),
                       before.row(at + reach), after.row(at + reach), out.row(at), out.row(at - 1)},
                   upcoming)
                   .out;
  }
  return rows;
}

Deinterlacer::Deinterlacer() {
  output().spec().yield = Yield::kPending;
  SetWindow(1, 1);
  SetReach({.before = 1, .after = 1});
  // ffmpeg evaluates `enable` as a frame arrives, which is when it filters the one before.
  SetEnableOffset(1);
}

void Deinterlacer::AddFieldOptions() {
  options().AddChoice("parity", &parity_,
                      {{"tff", Parity::kTopFirst, "The top one."},
                       {"bff", Parity::kBottomFirst, "The bottom one."},
                       {"auto", Parity::kAuto, "As each frame says, or else the top one."}},
                      "Which field of a frame is the earlier.");
  options().AddChoice("deint", &only_interlaced_,
                      {{"all", false, "Every frame."},
                       {"interlaced", true, "Those that are marked as interlaced."}},
                      "Which frames to deinterlace.");
}

absl::Status Deinterlacer::QueryFormats(FormatQuery& query) {
  query.SetAll(
      PixelFormatsWhere([](const PixelLayout& layout) { return layout.plain && layout.planar; }));
  return absl::OkStatus();
}

absl::Status Deinterlacer::Configure() {
  method_ = ChooseMethod();
  StreamFormat& format = output().mutable_format();
  format.time_base = format.time_base * Rational{1, 2};
  if (method_.frame_per_field) format.frame_rate = format.frame_rate * Rational{2, 1};
  return absl::OkStatus();
}

absl::StatusOr<Frame> Deinterlacer::Process() {
  if (only_interlaced_ && neighbor(0).info().field_order == FieldOrder::kProgressive) {
    return Unchanged();
  }
  Frame first = MakeField(/*second=*/false);
  if (!method_.frame_per_field) return first;
  output().Push(std::move(first));

  Frame second = MakeField(/*second=*/true);
  second.info().pts = SecondFieldTime(second.info().duration);
  second.info().side_data = nullptr;  // Captions would be garbled if they came twice.
  return second;
}

Frame Deinterlacer::MakeField(bool second) {
  const bool bottom_first = parity_ == Parity::kAuto
                                ? neighbor(0).info().field_order == FieldOrder::kBottomFirst
                                : parity_ == Parity::kBottomFirst;
  const bool bottom = bottom_first != second;
  const bool outermost = has_neighbor(1) ? !started_ : second;
  started_ = true;

  Kernel& kernel = kernels_[(bottom ? 4 : 0) + (second ? 2 : 0) + (outermost ? 1 : 0)];
  if (kernel == nullptr) {
    const MissingRow like = {.depth = input().layout().depth,
                             .outermost = outermost,
                             .reach = method_.reach,
                             .second_field = second};
    kernel = std::make_shared<FieldKernel>(like, bottom, method_.fill);
  }
  std::vector<Frame> others;
  others.push_back(neighbor(-1).Share());
  others.push_back(neighbor(1).Share());
  Frame field = Apply(kernel, Unchanged(), std::move(others));
  field.info().field_order = FieldOrder::kProgressive;
  if (method_.frame_per_field) field.info().duration /= 2;
  return field;
}

// Halfway to the next frame. After the last, the pace is taken to stay as it was; a lone frame has
// only its duration to go by.
std::int64_t Deinterlacer::SecondFieldTime(std::int64_t field_duration) {
  const auto time = [&](int offset) {
    return Rescale(neighbor(offset).info().pts, input().format().time_base,
                   output().format().time_base);
  };
  const std::int64_t now = time(0);
  if (!has_neighbor(-1) && !has_neighbor(1)) {
    return AddTicks(now, std::max<std::int64_t>(field_duration, 1));
  }
  const std::int64_t other = time(has_neighbor(1) ? 1 : -1);
  if (now == kNoTime || other == kNoTime) return kNoTime;
  const std::int64_t halfway = std::midpoint(now, other);
  return has_neighbor(1) ? halfway : AddTicks(now, now - halfway);
}

}  // namespace fgraph
