#include "fgraph/window_filter.h"

#include <algorithm>
#include <iterator>

namespace fgraph {

WindowFilter::WindowFilter(MediaType type) {
  AddInput({.type = type, .min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
  AddOutput({.type = type});
  AddEnableOption();
}

void WindowFilter::SetWindow(int before, int after) {
  before_ = std::max(before, 0);
  after_ = std::max(after, 0);
}

bool WindowFilter::has_neighbor(int offset) const {
  return offset >= -middle_ && offset < std::ssize(frames_) - middle_;
}

int WindowFilter::Nearest(int offset) const {
  const int last = static_cast<int>(frames_.size()) - 1;
  return std::clamp(offset, -middle_, last - middle_);
}

Frame& WindowFilter::neighbor(int offset) { return frames_[middle_ + Nearest(offset)]; }

Frame WindowFilter::Unchanged() {
  const Rational from = input().format().time_base;
  const Rational to = output().format().time_base;
  Frame frame = neighbor(0).Share();
  frame.info().pts = Rescale(frame.info().pts, from, to);
  frame.info().duration = std::max<std::int64_t>(Rescale(frame.info().duration, from, to), 0);
  return frame;
}

absl::StatusOr<Flow> WindowFilter::RequestFrame(int /*output*/) {
  if (input().Request() != Flow::kEnd) return Flow::kProgress;
  if (!has_neighbor(0)) return Flow::kEnd;
  FGRAPH_RETURN_IF_ERROR(Advance());
  return Flow::kProgress;
}

absl::Status WindowFilter::FilterFrame(int /*input*/, Frame frame) {
  frames_.push_back(std::move(frame));
  return has_neighbor(after_) ? Advance() : absl::OkStatus();
}

absl::Status WindowFilter::Advance() {
  const int offset = Nearest(enable_offset_);
  const double time = Seconds(neighbor(offset).info().pts, input().format().time_base);
  FGRAPH_ASSIGN_OR_RETURN(Frame out, Enabled(time, number_ + offset) ? Process() : Unchanged());
  if (out) output().Push(std::move(out));
  ++number_;
  if (middle_ < before_) {
    ++middle_;
  } else {
    frames_.pop_front();
  }
  return absl::OkStatus();
}

}  // namespace fgraph
