#include "fgraph/pad.h"

#include "graph/context.h"
#include "graph/node.h"
#include "graph/port.h"
#include "graph/render.h"
#include "kernel/pending.h"
#include "spill/store.h"

namespace fgraph {

MediaType Pad::type() const { return port_->type(); }
std::int64_t Pad::frame_count() const { return port_->frame_count; }

const StreamFormat& Pad::format() const {
  static constexpr StreamFormat kUnlinked;
  return port_->link != nullptr ? port_->link->format : kUnlinked;
}

OutputPad::OutputPad(internal::Outlet* outlet) : Pad(outlet) {}
internal::Outlet& OutputPad::outlet() const { return static_cast<internal::Outlet&>(*port()); }

OutputSpec& OutputPad::spec() const { return outlet().spec; }
StreamFormat& OutputPad::mutable_format() const { return outlet().link->format; }
ColorSpace OutputPad::preferred_color() const { return outlet().link->preferred_color; }
bool OutputPad::renders_downstream() const { return outlet().link->plan.has_value(); }
bool OutputPad::open() const { return outlet().open(); }

absl::StatusOr<WritableFrame> OutputPad::NewFrame(int sample_count) const {
  return outlet().NewFrame(sample_count);
}

absl::StatusOr<WritableFrame> OutputPad::NewFrameLike(const Frame& like) const {
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, NewFrame(like.sample_count()));
  frame.info() = like.info();
  return frame;
}

absl::StatusOr<WritableFrame> OutputPad::NewFrame(const FrameShape& shape) const {
  return outlet().node->context().pool->Allocate(shape);
}

void OutputPad::Push(Frame frame) const { outlet().node->Fail(outlet().Push(std::move(frame))); }
void OutputPad::End(std::int64_t time) const { outlet().node->Fail(outlet().End(time)); }

InputPad::InputPad(internal::Inlet* inlet) : Pad(inlet) {}
internal::Inlet& InputPad::inlet() const { return static_cast<internal::Inlet&>(*port()); }

InputSpec& InputPad::spec() const { return inlet().spec; }
bool InputPad::ended() const { return inlet().ended || inlet().closed; }
std::int64_t InputPad::end_time() const { return inlet().end_time; }
void InputPad::Close() const { inlet().Close(); }

Flow InputPad::Request() const {
  if (!inlet().node->requesting()) {
    inlet().node->Fail(Failed("an input may be requested only in RequestFrame()"));
  }
  if (ended()) return Flow::kEnd;
  inlet().Request();
  return Flow::kProgress;
}

absl::StatusOr<WritableFrame> InputPad::MakeWritable(Frame frame) const {
  FGRAPH_ASSIGN_OR_RETURN(frame, MakeReadable(std::move(frame)));
  if (std::optional<WritableFrame> writable = frame.TryWrite()) return *std::move(writable);
  return inlet().Copy(frame, inlet().node->context().pool->Allocate(frame.shape()));
}

absl::StatusOr<Frame> InputPad::Park(Frame frame) const {
  if (!frame) return Failed("an empty frame cannot be parked");
  if (internal::Store::IsParked(frame)) return frame;
  FGRAPH_ASSIGN_OR_RETURN(frame, MakeReadable(std::move(frame)));
  FGRAPH_ASSIGN_OR_RETURN(frame, inlet().Preserve(std::move(frame)));
  return inlet().node->context().store->Park(std::move(frame), internal::Wait::kLong);
}

absl::StatusOr<Frame> InputPad::MakeReadable(Frame frame) const {
  internal::Recipe* recipe = internal::Recipe::Of(frame);
  if (recipe == nullptr) return inlet().Unpark(std::move(frame));
  FGRAPH_RETURN_IF_ERROR(inlet().node->Check(*recipe));
  return Render(std::move(frame), inlet().node->context(), nullptr);
}

void InputPad::CountCopy() const { ++inlet().link->copies; }

void InputPad::ForwardBuffers(const OutputPad& output, Placement placement) const {
  inlet().forward_to = &output.outlet();
  inlet().placement = placement;
}

void InputPad::PreferRowsUpward() const { inlet().rows_upward = true; }

void InputPad::LendBuffers(FrameAllocator allocator) const {
  inlet().allocator = std::move(allocator);
}

void InputPad::MatchColor(const InputPad& leader) const { inlet().color_leader = &leader.inlet(); }

}  // namespace fgraph
