// The frames of one input that a plugin may yet ask for.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "fgraph/frame.h"
#include "ofxhost/picture.h"

namespace fgraph::openfx {

// Which frames to have, by their number in the stream.
struct Needs {
  struct Span {
    std::int64_t first = 0;
    std::int64_t last = 0;
  };

  // `now` and `next` are the positions that an output frame, and the one after it, declare. Where
  // a range moves on, all from its start will be wanted; where it moves back, all before it too;
  // and where it stands still, only itself.
  static Needs Of(const std::vector<ofxhost::Range>& now, const std::vector<ofxhost::Range>& next,
                  int margin);

  // Adds a frame, and all after it.
  void Follow(std::int64_t frame, int margin);
  bool Keeps(std::int64_t frame) const;

  std::int64_t read_to = -1;
  std::int64_t keep_from = INT64_MAX;
  std::vector<Span> pinned;
};

// Slots may be used from any thread while the window itself is not changed.
class FrameWindow {
 public:
  struct Slot {
    Frame frame;  // It may be parked.

    std::mutex mutex;  // For sharing the frame, and for the rest.
    // Memory that holds the frame as the plugin takes it, if that differs. Parked if the frame is.
    Frame converted;
    bool ever_converted = false;
    // The picture that the plugin was last given, while it has not let go of that.
    ofxhost::Picture lent;
    std::weak_ptr<void> lent_memory;
  };

  void Add(Frame frame);
  // Lets go of the frames outside `reach`, now and as they come. The latest is always kept.
  void Retain(Needs reach);

  // Null if that frame has not come, or has gone.
  Slot* Find(std::int64_t frame);
  // How many have come.
  std::int64_t count() const { return count_; }
  // How many have come since the earliest that it holds.
  std::int64_t depth() const { return slots_.empty() ? 0 : count_ - 1 - slots_.begin()->first; }
  std::int64_t held() const { return std::ssize(slots_); }

 private:
  std::map<std::int64_t, Slot> slots_;
  Needs reach_ = {.keep_from = 0, .pinned = {}};
  std::int64_t count_ = 0;
};

}  // namespace fgraph::openfx
