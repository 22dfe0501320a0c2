// Runs several kernels as one, a strip at a time.
//
// Each kernel but the last writes to a ring of rows that is just tall enough for what follows it,
// so the picture passes through main memory once. A plane that a kernel does not write is not
// copied: the next kernel reads it where it lies.
#pragma once

#include <cstddef>
#include <span>

#include "absl/container/inlined_vector.h"
#include "frame/pool.h"
#include "kernel/pending.h"
#include "scheduler/thread_pool.h"

namespace fgraph::internal {

// Refuses a stage whose kernel cannot be run as it is declared.
absl::Status CheckStage(const Stage& stage);

// The rows of its input picture that a stage may read to make `rows`.
RowRange RowsRead(const Stage& stage, RowRange rows);

// Strips of a stage's output begin at multiples of this many rows of the picture.
int StripMultiple(const Stage& stage);

// The rows of a plane that lie in those rows of the picture.
inline RowRange PlaneRows(const PixelLayout& layout, int plane, RowRange rows) {
  return {rows.begin >> layout.planes[plane].shift_y, layout.PlaneHeight(plane, rows.end)};
}

// How many bytes of each row of a plane a kernel may write.
inline int PaddedRowBytes(const PixelLayout& layout, int plane, int width) {
  return PaddedWidth(layout.PlaneWidth(plane, width)) * layout.planes[plane].step;
}

class Chain {
 public:
  // Takes as many of the first stages as are worth running together; one at least.
  explicit Chain(std::span<const Stage> stages);

  std::size_t size() const { return steps_.size(); }
  const FrameShape& output() const { return steps_.back().shape; }
  // Whether Run() may be given one frame twice.
  bool in_place() const { return in_place_; }

  // Without `threads`, it is all done on this one.
  absl::Status Run(const Frame& from, WritableFrame& to, Pool& pool, ThreadPool* threads) const;

 private:
  struct Step {
    const Stage* stage = nullptr;
    FrameShape shape;  // Of its output.
    const PixelLayout* layout = nullptr;
    unsigned planes = 0;
    // The planes that it can write straight into the result.
    unsigned final_planes = 0;
    int multiple = 1;
    int ring_rows = 0;
  };
  using Windows = absl::InlinedVector<RowRange, 8>;
  struct Frames;
  class Worker;

  void PlanPlanes();
  void PlanStrips();
  // The rows of each step's output that strip number `strip` of the result depends on.
  void FindWindows(int strip, Windows& windows) const;

  absl::InlinedVector<Step, 8> steps_;
  bool in_place_ = false;
  int strip_rows_ = 0;
  int strip_count_ = 0;
  int overlap_rows_ = 0;    // Made twice wherever the picture is cut between threads.
  std::int64_t bytes_ = 0;  // Written by all the steps.
};

}  // namespace fgraph::internal
