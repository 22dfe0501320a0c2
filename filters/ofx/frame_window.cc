#include "ofx/frame_window.h"

#include <algorithm>

#include "ofxhost/coordinates.h"

namespace fgraph::openfx {

using ofxhost::FloorFrame;

Needs Needs::Of(const std::vector<ofxhost::Range>& now, const std::vector<ofxhost::Range>& next,
                int margin) {
  Needs reach;
  // Ranges that come and go cannot be paired, so what the next frame wants is kept as well.
  const bool paired = now.size() == next.size();
  for (const ofxhost::Range& range : next) {
    if (!paired) reach.keep_from = std::min(reach.keep_from, FloorFrame(range.min) - margin);
  }
  for (std::size_t i = 0; i < now.size(); ++i) {
    const Span span = {FloorFrame(now[i].min) - margin, FloorFrame(now[i].max) + margin};
    reach.read_to = std::max(reach.read_to, span.last);
    if (paired && next[i] == now[i]) {
      reach.pinned.push_back(span);
    } else {
      reach.keep_from =
          std::min(reach.keep_from, paired && next[i].min < now[i].min ? 0 : span.first);
    }
  }
  return reach;
}

void Needs::Follow(std::int64_t frame, int margin) {
  read_to = std::max(read_to, frame);
  keep_from = std::min(keep_from, frame - margin);
}

bool Needs::Keeps(std::int64_t frame) const {
  return frame >= keep_from || std::ranges::any_of(pinned, [&](Span span) {
           return frame >= span.first && frame <= span.last;
         });
}

void FrameWindow::Add(Frame frame) {
  if (!reach_.Keeps(count_ - 1)) slots_.erase(count_ - 1);
  slots_[count_++].frame = std::move(frame);
}

void FrameWindow::Retain(Needs reach) {
  reach_ = std::move(reach);
  for (auto slot = slots_.begin();
       slot != slots_.end() && slot->first < std::min(reach_.keep_from, count_ - 1);) {
    slot = reach_.Keeps(slot->first) ? std::next(slot) : slots_.erase(slot);
  }
}

FrameWindow::Slot* FrameWindow::Find(std::int64_t frame) {
  const auto found = slots_.find(frame);
  return found != slots_.end() ? &found->second : nullptr;
}

}  // namespace fgraph::openfx
