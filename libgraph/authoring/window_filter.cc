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

Frame& WindowFilter::neighbor(int offset) {
  const int last = static_cast<int>(frames_.size()) - 1;
  return frames_[middle_ + std::clamp(offset, -middle_, last - middle_)];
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
  const double time = Seconds(neighbor(0).info().pts, input().format().time_base);
  FGRAPH_ASSIGN_OR_RETURN(Frame out, Enabled(time, number_) ? Process() : neighbor(0).Share());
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
