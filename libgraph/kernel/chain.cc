#include "kernel/chain.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdlib>
#include <ranges>
#include <vector>

#include "kernel/row_tables.h"
#include "kernel/strip_queue.h"

namespace fgraph::internal {
namespace {

// The rings of a longer chain would not stay in cache.
constexpr std::size_t kMaxSteps = 16;
// Nor would taller ones, and every thread would make these rows again for itself.
constexpr int kMaxOverlapRows = 128;
// A strip of one step. Those of a whole chain fit in a second-level cache. A step that is alone
// passes nothing on, and gains from long runs of each plane, which are fetched ahead better.
constexpr int kStripBytes = 64 << 10;
constexpr int kLoneStripBytes = 192 << 10;
constexpr int kMaxStripRows = 64;
// Less than this is done sooner than another thread could be told of it.
constexpr std::int64_t kBytesPerThread = std::int64_t{128} << 10;

bool Has(unsigned planes, int plane) { return ((planes >> plane) & 1U) != 0; }

bool IsPointwise(const Stage& stage) {
  return stage.kernel->traits().halo == 0 && !stage.kernel->traits().output;
}

// How many more rows it reads than its share of the input.
int Overlap(const Stage& stage) {
  const int height = stage.output().height;
  const int middle = height / 2;
  const RowRange rows = RowsRead(stage, {middle, middle + 1});
  return std::max(rows.end - rows.begin - 1, 0);
}

// The bytes of all planes for each row of the picture.
int BytesPerRow(const FrameShape& shape) {
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  int bytes = 0;
  for (int p = 0; p < layout.plane_count; ++p) {
    bytes += layout.RowBytes(p, shape.width) >> layout.planes[p].shift_y;
  }
  return std::max(bytes, 1);
}

// Whether what a kernel writes past the ends of this plane's rows harms nothing.
bool HasRoom(const Frame& frame, int p) {
  const ConstPlane plane = frame.plane(p);
  const int padded = PaddedRowBytes(frame.layout(), p, frame.width());
  const Buffer& buffer = *FrameAccess::buffer(frame);
  return padded == plane.row_bytes ||
         (buffer.padded && buffer.size.width == frame.width() && std::abs(plane.stride) >= padded);
}

}  // namespace

absl::Status CheckStage(const Stage& stage) {
  const KernelTraits& traits = stage.kernel->traits();
  for (const FrameShape& shape : {stage.input, stage.output()}) {
    FGRAPH_RETURN_IF_ERROR(CheckShape(shape));
    if (PixelLayout::Of(shape.pixel_format).whole_pixels) continue;
    return Failed("a row kernel cannot work on ", ToString(shape));
  }
  if (traits.halo < 0 || !std::has_single_bit(static_cast<unsigned>(traits.row_multiple))) {
    return Failed("a row kernel's halo cannot be negative, and its row_multiple is a power of two");
  }
  for (const Frame& other : stage.others) {
    if (other.shape() == stage.input && other.Has(Perms::kRead)) continue;
    return Failed("a row kernel's other frames must be readable, and ", ToString(stage.input));
  }
  return absl::OkStatus();
}

RowRange RowsRead(const Stage& stage, RowRange rows) {
  const int shift = PixelLayout::Of(stage.input.pixel_format).chroma_shift_y;
  const int height = stage.input.height;
  const int halo = std::min(stage.kernel->traits().halo, height) << shift;
  rows = stage.kernel->Source(rows);
  return {std::clamp(rows.begin - halo, 0, height), std::clamp(rows.end + halo, 0, height)};
}

int StripMultiple(const Stage& stage) {
  const PixelLayout& layout = PixelLayout::Of(stage.output().pixel_format);
  return stage.kernel->traits().row_multiple << layout.chroma_shift_y;
}

Chain::Chain(std::span<const Stage> stages) {
  for (const Stage& stage : stages) {
    const int overlap = steps_.empty() ? 0 : Overlap(stage);
    if (steps_.size() == kMaxSteps || overlap_rows_ + overlap > kMaxOverlapRows) break;
    overlap_rows_ += overlap;
    Step& step = steps_.emplace_back();
    step.stage = &stage;
    step.shape = stage.output();
    step.layout = &PixelLayout::Of(step.shape.pixel_format);
    const unsigned all = (1U << step.layout->plane_count) - 1;
    step.planes = stage.kernel->traits().output ? all : stage.kernel->traits().planes & all;
    step.multiple = StripMultiple(stage);
  }
  // The first step makes no rows twice, but may well have to start its sums again.
  overlap_rows_ += Overlap(stages.front());
  PlanPlanes();
  PlanStrips();
}

void Chain::PlanPlanes() {
  // Rows of the result belong to one thread, so no step may want them beyond its strip.
  unsigned taken = 0;
  for (Step& step : std::views::reverse(steps_)) {
    step.final_planes = step.planes & ~taken;
    taken |= IsPointwise(*step.stage) ? step.planes : ~0U;
  }

  in_place_ = true;
  unsigned written = 0;
  for (const Step& step : steps_) {
    const KernelTraits& traits = step.stage->kernel->traits();
    const bool overwrites_input = (step.final_planes & ~written) != 0;
    if (traits.output || (traits.halo > 0 && steps_.size() > 1) ||
        (overwrites_input && !traits.in_place)) {
      in_place_ = false;
    }
    written |= step.planes;
  }
}

void Chain::PlanStrips() {
  const int height = output().height;
  std::int64_t widest = 1;
  int multiple = 1;
  for (const Step& step : steps_) {
    const std::int64_t bytes = std::int64_t{BytesPerRow(step.shape)} * step.shape.height;
    bytes_ += bytes;
    widest = std::max(widest, bytes / height);
    multiple = std::max(multiple, step.multiple);
  }
  const auto fitting = static_cast<int>(std::clamp<std::int64_t>(
      (size() == 1 ? kLoneStripBytes : kStripBytes) / widest, 4, kMaxStripRows));
  strip_rows_ = std::max(fitting / multiple, 1) * multiple;
  strip_count_ = (height + strip_rows_ - 1) / strip_rows_;

  Windows windows(steps_.size());
  for (int strip = 0; strip < strip_count_; ++strip) {
    FindWindows(strip, windows);
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      steps_[i].ring_rows = std::max(steps_[i].ring_rows, windows[i].end - windows[i].begin);
    }
  }
}

void Chain::FindWindows(int strip, Windows& windows) const {
  RowRange rows = {strip * strip_rows_, (strip + 1) * strip_rows_};
  for (std::size_t i = steps_.size(); i-- > 0;) {
    const Step& step = steps_[i];
    windows[i] = {rows.begin & -step.multiple,
                  std::min((rows.end + step.multiple - 1) & -step.multiple, step.shape.height)};
    if (i > 0) rows = RowsRead(*step.stage, windows[i]);
  }
}

// The rows of the real frames, which all the threads share.
struct Chain::Frames {
  std::array<InputRows, 4> source = {};
  std::array<OutputRows, 4> result = {};
  // For each step.
  absl::InlinedVector<std::vector<std::array<InputRows, 4>>, 8> others;
  unsigned roomy_planes = 0;
  // The planes of the result that no step wrote, and that need no copy either.
  unsigned kept_planes = 0;
};

// One thread's rings and scratch, and how far it has got with each step.
class Chain::Worker {
 public:
  // The rows come from `arena`. Until that has memory, this only measures.
  Worker(const Chain& chain, const Frames& frames, Arena& arena)
      : chain_(&chain), frames_(&frames), windows_(chain.size()), done_(chain.size(), -1) {
    latest_ = frames.source;
    for (const Step& step : chain.steps_) {
      Strip& strip = strips_.emplace_back();
      strip.in = latest_;
      strip.others = frames.others[strips_.size() - 1];
      strip.scratch = arena.Take(step.stage->kernel->traits().scratch_bytes);
      const unsigned direct = step.final_planes & frames.roomy_planes;
      for (int p = 0; p < step.layout->plane_count; ++p) {
        if (!Has(step.planes, p)) continue;
        strip.out[p] =
            Has(direct, p) ? frames.result[p] : RingOfRows(step.shape, p, step.ring_rows, arena);
        latest_[p] = AsInput(strip.out[p]);
      }
    }
  }

  void Run(int number) {
    chain_->FindWindows(number, windows_);
    const bool follows = number == last_number_ + 1;
    last_number_ = number;
    for (std::size_t i = 0; i < strips_.size(); ++i) {
      const Step& step = chain_->steps_[i];
      RowRange rows = windows_[i];
      Strip& strip = strips_[i];
      strip.resumed = follows && done_[i] >= rows.begin;
      if (strip.resumed) rows.begin = done_[i];
      if (rows.begin >= rows.end) continue;
      for (int p = 0; p < step.layout->plane_count; ++p) {
        strip.rows[p] = PlaneRows(*step.layout, p, rows);
      }
      step.stage->kernel->Run(strip);
      done_[i] = rows.end;
    }
    Deliver(windows_.back());
  }

 private:
  // Copies to the result whatever was not written there.
  void Deliver(RowRange window) const {
    const PixelLayout& layout = *chain_->steps_.back().layout;
    for (int p = 0; p < layout.plane_count; ++p) {
      const OutputRows& to = frames_->result[p];
      if (latest_[p].table == to.table || Has(frames_->kept_planes, p)) continue;
      const RowRange rows = PlaneRows(layout, p, window);
      for (int y = rows.begin; y < rows.end; ++y)
        CopyRow(latest_[p].row(y), to.row(y), to.row_bytes);
    }
  }

  const Chain* chain_;
  const Frames* frames_;
  absl::InlinedVector<Strip, 4> strips_;
  std::array<InputRows, 4> latest_;
  Windows windows_;
  absl::InlinedVector<int, 8> done_;
  int last_number_ = -1;
};

absl::Status Chain::Run(const Frame& from, WritableFrame& to, Pool& pool,
                        ThreadPool* threads) const {
  Frames frames;
  Arena shared(pool);
  FGRAPH_RETURN_IF_ERROR(shared.Fill([&] {
    frames.source = RowsToRead(from, shared);
    frames.result = RowsToWrite(to, shared);
    frames.others.assign(steps_.size(), {});
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      for (const Frame& other : steps_[i].stage->others) {
        frames.others[i].push_back(RowsToRead(other, shared));
      }
    }
  }));
  for (int p = 0; p < to.plane_count(); ++p) frames.roomy_planes |= HasRoom(to, p) ? 1U << p : 0;
  if (&from == &to) {
    frames.kept_planes = ~0U;
    for (const Step& step : steps_) frames.kept_planes &= ~step.planes;
  } else if (from.layout().palette && to.layout().palette) {
    std::ranges::copy(from.palette(), to.mutable_palette().begin());
  }

  // A share is worth having if it is large beside what cutting it off costs.
  const int least_strips = 1 + (overlap_rows_ / strip_rows_);
  const auto workers = static_cast<int>(std::max<std::int64_t>(
      1, std::min<std::int64_t>({threads != nullptr ? threads->size() : 1, bytes_ / kBytesPerThread,
                                 strip_count_ / least_strips})));
  StripQueue queue(strip_count_, workers, least_strips);
  std::atomic<bool> out_of_memory = false;
  const auto work = [&](int share) {
    std::optional<int> strip = queue.Next(share);
    if (!strip) return;
    Arena arena(pool);
    std::optional<Worker> worker;
    if (!arena.Fill([&] { worker.emplace(*this, frames, arena); }).ok()) out_of_memory = true;
    for (; strip && !out_of_memory; strip = queue.Next(share)) worker->Run(*strip);
  };
  if (workers == 1) {
    work(0);
  } else {
    threads->ParallelFor(workers, work);
  }
  return out_of_memory ? absl::ResourceExhaustedError("out of memory") : absl::OkStatus();
}

}  // namespace fgraph::internal
