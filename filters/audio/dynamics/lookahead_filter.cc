#include "audio/dynamics/lookahead_filter.h"

#include <algorithm>
#include <utility>

namespace fgraph {

LookaheadFilter::LookaheadFilter() {
  AddInput({.type = MediaType::kAudio, .min_perms = Perms::kRead | Perms::kPreserve});
  AddOutput({.type = MediaType::kAudio});
}

absl::Status LookaheadFilter::QueryFormats(FormatQuery& query) {
  query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL});
  return absl::OkStatus();
}

absl::StatusOr<Flow> LookaheadFilter::RequestFrame(int /*output*/) {
  if (input().Request() != Flow::kEnd) return Flow::kProgress;
  if (!std::exchange(drained_, true)) FGRAPH_RETURN_IF_ERROR(Drain(made_));
  FGRAPH_RETURN_IF_ERROR(PushWhatIsMade());
  return Flow::kEnd;
}

absl::Status LookaheadFilter::FilterFrame(int /*input*/, Frame frame) {
  FGRAPH_RETURN_IF_ERROR(Feed(frame.samples<double>(0), made_));
  owed_.push_back({frame.info(), frame.sample_count()});
  if (!Enabled(Seconds(frame.info().pts, input().format().time_base), input().frame_count() - 1)) {
    owed_.back().unchanged = std::move(frame);
  }
  return PushWhatIsMade();
}

absl::Status LookaheadFilter::PushWhatIsMade() {
  auto next = made_.begin();
  for (; !owed_.empty(); owed_.pop_front()) {
    Owed& owed = owed_.front();
    const std::ptrdiff_t size = std::ptrdiff_t{owed.sample_count} * channels();
    if (made_.end() - next < size) break;
    if (owed.unchanged) {
      output().Push(std::move(owed.unchanged));
    } else {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(owed.sample_count));
      std::copy_n(next, size, frame.mutable_samples<double>(0).begin());
      frame.info() = std::move(owed.info);
      output().Push(std::move(frame));
    }
    next += size;
  }
  made_.erase(made_.begin(), next);
  return absl::OkStatus();
}

}  // namespace fgraph
