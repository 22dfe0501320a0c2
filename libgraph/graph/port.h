// The two ends of a link, behind InputPad and OutputPad.
//
// Only the thread that is running a filter touches its ports. What the filter asks for is noted
// here, and the scheduler carries it out when the filter returns.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/pad.h"
#include "negotiation/shared_list.h"

namespace fgraph::internal {

class Conformer;
class Node;
enum class Wait : std::uint8_t;

// Where the producer's pictures should be rendered to save a copy downstream: in `area` of a
// larger picture, perhaps upside down, perhaps in a consumer's own memory.
struct BufferPlan {
  Size canvas;
  Rect area;
  bool flipped = false;
  const Inlet* lender = nullptr;
};

struct Link {
  Outlet* from = nullptr;
  Inlet* to = nullptr;  // Null until connected.
  StreamFormat format;
  ColorSpace preferred_color;
  std::optional<BufferPlan> plan;
  bool fuses = false;       // Pending frames may pass.
  std::string copy_reason;  // As in LinkInfo.
  // Pictures with a lower number are blank: nothing that is kept will depend on their samples.
  std::int64_t first_wanted = 0;
  std::atomic<std::int64_t> copies = 0;
  std::atomic<std::int64_t> fused = 0;
};

class Port {
 public:
  Port(Node& owner, int pad) : node(&owner), index(pad) {}
  Port(const Port&) = delete;
  Port& operator=(const Port&) = delete;
  virtual ~Port() = default;

  virtual MediaType type() const = 0;
  // The other end of the link, or null.
  virtual Port* peer() const = 0;

  // A copy of `frame` in `memory`, counted against this link.
  absl::StatusOr<WritableFrame> Copy(const Frame& frame,
                                     absl::StatusOr<WritableFrame> memory) const;
  // `frame`, or a copy if others may change it.
  absl::StatusOr<Frame> Preserve(Frame frame) const;
  // `frame`, or what it stands for if it is parked.
  absl::StatusOr<Frame> Unpark(Frame frame) const;

  Node* const node;
  const int index;
  Link* link = nullptr;
  PadLists lists;
  std::int64_t frame_count = 0;
  bool ended = false;
  bool closed = false;
  bool touched = false;  // It is on its node's list of those.
  std::int64_t end_time = kNoTime;
};

class Inlet final : public Port {
 public:
  Inlet(Node& owner, int pad, InputSpec pad_spec) : Port(owner, pad), spec(std::move(pad_spec)) {}

  MediaType type() const override { return spec.type; }
  Port* peer() const override;

  void Request();
  void Close();
  // Makes a frame from the queue fit the spec, once it is unparked.
  absl::StatusOr<Frame> Accept(Frame frame);
  // Memory from `allocator`.
  absl::StatusOr<WritableFrame> Borrow(const FrameShape& shape) const;

  InputSpec spec;
  bool requested = false;
  Outlet* forward_to = nullptr;
  InputPad::Placement placement;
  bool rows_upward = false;
  FrameAllocator allocator;
  const Inlet* color_leader = nullptr;
};

// What a link's queue can take, as of when its producer's call began.
struct Room {
  bool awaited = false;    // The consumer will take the next frame at once.
  std::size_t bytes = 0;   // For frames that are too few and small to be worth parking.
  std::size_t frames = 0;  // Past these, the queue is a long one.
};

class Outlet final : public Port {
 public:
  Outlet(Node& owner, int pad, OutputSpec pad_spec);
  ~Outlet() override;

  MediaType type() const override { return spec.type; }
  Port* peer() const override { return link->to; }
  bool open() const { return !ended && !closed; }
  // When the last frame pushed ends.
  std::int64_t next_time() const { return next_time_; }

  absl::StatusOr<WritableFrame> NewFrame(int sample_count);
  absl::Status Push(Frame frame);
  absl::Status End(std::int64_t time);

  OutputSpec spec;
  // With Yield::kPending: the filter has a kernel in hand, so no frame passes it unchanged.
  bool always_pending = false;
  // Sees each frame that is pushed: a picture as it was given, and sound once it fits the link.
  std::function<void(Frame&)> tap;
  std::vector<Frame> outbox;
  Room room;

 private:
  bool Fits(const Frame& frame) const;
  bool CanPassPending(const Frame& frame) const;
  absl::Status SendBlank(const Frame& like);
  void Stamp(Frame& frame) const;
  absl::Status Send(Frame frame);
  absl::StatusOr<Frame> Park(Frame frame, Wait wait);
  absl::Status SendAll(absl::StatusOr<std::vector<Frame>> frames);

  Link own_link_;
  std::unique_ptr<Conformer> conformer_;
  std::int64_t next_time_ = kNoTime;
};

}  // namespace fgraph::internal
