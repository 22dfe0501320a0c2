// A filter's inputs and outputs. These are handles: cheap to copy, valid as long as the filter,
// and to be used only inside the filter's own methods.
#pragma once

#include <cstdint>
#include <string>

#include "fgraph/format.h"
#include "fgraph/frame.h"
#include "fgraph/status.h"

namespace fgraph::internal {
class Port;
class Inlet;
class Outlet;
}  // namespace fgraph::internal

namespace fgraph {

// Which changes of picture size an input takes as they come. The link scales any other picture to
// its own size.
enum class Resizing : std::uint8_t {
  kNone,
  kByFilters,  // Those that a filter makes on purpose, but not those of a source.
  kAny,
};

struct InputSpec {
  MediaType type = MediaType::kVideo;
  std::string name = "default";
  // Frames arrive with all of `min_perms` and none of `rej_perms`. The link copies a frame if,
  // and only if, that is the only way. An input whose `min_perms` are kNone may be given pending
  // frames, whose kernels have not run yet: see Apply().
  Perms min_perms = Perms::kRead;
  Perms rej_perms = Perms::kNone;
  Resizing resizing = Resizing::kNone;
  // The filter calls MakeWritable(), so a frame that others hold will be copied.
  bool in_place = false;
};

// What an output's frames are. It lets a graph say beforehand what it will fuse and copy.
enum class Yield : std::uint8_t {
  kGiven,    // Perhaps those that the filter was given, or views of them.
  kNew,      // Its own.
  kPending,  // From Apply(). Without this, they are rendered at once.
};

struct OutputSpec {
  MediaType type = MediaType::kVideo;
  std::string name = "default";
  // NewFrame() gives at least `min_perms`, and Push() takes `rej_perms` away.
  Perms min_perms = Perms::kRead;
  Perms rej_perms = Perms::kNone;
  // Frames may stray from the link's format, and are then converted to it. Otherwise pushing such
  // a frame is an error.
  bool may_vary = false;
  // Configure() may still change it.
  Yield yield = Yield::kGiven;
};

class FGRAPH_EXPORT Pad {
 public:
  MediaType type() const;
  // The link's format. An input's is final by Configure(), and an output's after it.
  const StreamFormat& format() const;
  const PixelLayout& layout() const { return PixelLayout::Of(format().pixel_format); }
  // How many frames the filter has been given, or has pushed. In FilterFrame() this includes the
  // frame in hand.
  std::int64_t frame_count() const;

 protected:
  explicit Pad(internal::Port* port) : port_(port) {}
  internal::Port* port() const { return port_; }

 private:
  friend class FormatQuery;

  internal::Port* port_;
};

class FGRAPH_EXPORT OutputPad : public Pad {
 public:
  // For the constructor and Init().
  OutputSpec& spec() const;

  // For Configure(). It starts as the format of the first input of the same type, with the
  // negotiated pixel format, or sample format, rate and layout, which must stay as they are.
  StreamFormat& mutable_format() const;

  // For Configure(): the colour space that a filter downstream will mix this picture into, all
  // unspecified if there is none. A filter that makes YUV from RGB colours should aim for it.
  ColorSpace preferred_color() const;

  // Uninitialised memory for a picture of the link's size, or for `sample_count` samples. It comes
  // from downstream where that saves a copy, and otherwise from the graph's pool.
  absl::StatusOr<WritableFrame> NewFrame(int sample_count = 0) const;
  // The same, with the info and the sample count of `like`.
  absl::StatusOr<WritableFrame> NewFrameLike(const Frame& like) const;
  // From the pool, in any shape: for scratch, or an output that `may_vary`.
  absl::StatusOr<WritableFrame> NewFrame(const FrameShape& shape) const;
  // Whether NewFrame() gives memory from downstream. If so, rendering into it saves a later copy
  // that working in place would not.
  bool renders_downstream() const;

  // Queues `frame` on the link; no other filter runs inside this call. A frame that breaks the
  // pad's contract fails the graph when the filter returns.
  void Push(Frame frame) const;

  // Ends the stream, behind the frames already pushed, at `time` in the link's time base.
  // kNoTime stands for the end of the last frame.
  void End(std::int64_t time = kNoTime) const;

  // Whether frames pushed here can still be used: the stream is not ended, nor closed downstream.
  bool open() const;

 private:
  friend class Filter;
  friend class InputPad;
  explicit OutputPad(internal::Outlet* outlet);
  internal::Outlet& outlet() const;
};

class FGRAPH_EXPORT InputPad : public Pad {
 public:
  // For the constructor and Init(). Configure() may still change the permissions.
  InputSpec& spec() const;

  // For RequestFrame(): asks for the next frame, which FilterFrame() will get in a later call.
  // Answers kEnd once every frame has been given or the pad is closed, and otherwise kProgress.
  Flow Request() const;

  // Whether Request() would answer kEnd.
  bool ended() const;
  // When the stream ended, in the link's time base; kNoTime if it has not, or has no times.
  std::int64_t end_time() const;

  // Says that no more frames are wanted. Work upstream that serves only this pad stops.
  void Close() const;

  // `frame` itself if it can be written, and otherwise a copy, which this link counts.
  absl::StatusOr<WritableFrame> MakeWritable(Frame frame) const;

  // For a filter that keeps many frames: a stand-in with the same shape and info, but no kRead.
  // It counts toward the graph's `max_memory`, past which its samples go to a temporary file. It
  // may be shared, pushed, or given to MakeReadable().
  absl::StatusOr<Frame> Park(Frame frame) const;

  // `frame` itself; but rendered if it is pending, and fetched if it is parked.
  absl::StatusOr<Frame> MakeReadable(Frame frame) const;

  // Counts a copy that the filter made itself because it could not work where the frame lay.
  void CountCopy() const;

  // The rest is for Configure().

  // How a picture that arrives on an input lies in the picture that leaves by an output.
  struct Placement {
    int x = 0;
    int y = 0;
    bool flipped = false;
  };
  // Passes requests for buffers on to `output`, so that the filter upstream renders in place.
  void ForwardBuffers(const OutputPad& output) const { ForwardBuffers(output, Placement()); }
  void ForwardBuffers(const OutputPad& output, Placement placement) const;
  // Has the filter upstream render with negative strides, where that costs nothing.
  void PreferRowsUpward() const;
  // Answers requests for buffers from `allocator`. Every frame then arrives in its memory.
  void LendBuffers(FrameAllocator allocator) const;

  // For the constructor and Init(): this picture will be mixed into that of `leader`, an earlier
  // input. See OutputPad::preferred_color().
  void MatchColor(const InputPad& leader) const;

 private:
  friend class Filter;
  explicit InputPad(internal::Inlet* inlet);
  internal::Inlet& inlet() const;
};

}  // namespace fgraph
