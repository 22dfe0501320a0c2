#include "fgraph/sample_queue.h"

#include <algorithm>
#include <cstring>

namespace fgraph {

void SampleQueue::Push(Frame frame, Rational time_base) {
  time_base_ = time_base;
  size_ += frame.sample_count();
  frames_.push_back(std::move(frame));
}

std::int64_t SampleQueue::pts() const {
  if (frames_.empty() || frames_.front().info().pts == kNoTime) return kNoTime;
  const Frame& first = frames_.front();
  const std::int64_t offset = Rescale(used_, {1, first.shape().sample_rate}, time_base_);
  std::int64_t time = 0;
  return __builtin_add_overflow(first.info().pts, offset, &time) ? kNoTime : time;
}

absl::StatusOr<Frame> SampleQueue::Take(int count, const OutputPad& memory) {
  if (count < 1 || count > size_) return Failed("cannot take ", count, " samples of ", size_);
  const std::int64_t time = pts();
  if (count <= contiguous()) {
    const int first = used_;
    const bool last_use = count == contiguous();
    Frame view = last_use ? std::move(frames_.front()) : frames_.front().Share();
    if (last_use) frames_.pop_front();
    used_ = last_use ? 0 : used_ + count;
    size_ -= count;
    FGRAPH_RETURN_IF_ERROR(view.CropSamples(first, count));
    view.info().pts = time;
    return view;
  }

  FrameShape shape = frames_.front().shape();
  shape.sample_count = count;
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame joined, memory.NewFrame(shape));
  joined.info() = frames_.front().info();
  joined.info().pts = time;
  const std::size_t step = joined.plane(0).row_bytes / count;
  for (int done = 0; done < count;) {
    const int part = std::min(count - done, contiguous());
    for (int p = 0; p < joined.plane_count(); ++p) {
      std::memcpy(joined.mutable_plane(p).data + (done * step),
                  frames_.front().plane(p).data + (used_ * step), part * step);
    }
    Drop(part);
    done += part;
  }
  return joined;
}

void SampleQueue::Drop(std::int64_t count) {
  while (count > 0 && !frames_.empty()) {
    const int part = static_cast<int>(std::min<std::int64_t>(count, contiguous()));
    count -= part;
    size_ -= part;
    used_ += part;
    if (contiguous() > 0) continue;
    frames_.pop_front();
    used_ = 0;
  }
}

}  // namespace fgraph
