#include "graph/port.h"

#include <algorithm>

#include "frame/buffer.h"
#include "graph/checker.h"
#include "graph/conformer.h"
#include "graph/context.h"
#include "graph/node.h"
#include "graph/render.h"
#include "kernel/pending.h"
#include "spill/store.h"

namespace fgraph::internal {
namespace {

// A pending frame carries its stages, so without a limit the frames in a long chain of filters
// would take memory by the square of its length. Far fewer than this are ever fused.
constexpr std::size_t kMaxPendingStages = 64;

// Whether `frame` is the whole of a buffer that `inlet` lent, the right way up.
bool IsLentBy(const Frame& frame, const Inlet& inlet) {
  const Buffer& buffer = *FrameAccess::buffer(frame);
  return buffer.lender == &inlet && buffer.planes[0].data == frame.plane(0).data &&
         buffer.size == Size{frame.width(), frame.height()};
}

template <class Side>
void Touch(Side& port, std::vector<Side*>& list) {
  if (!port.touched) list.push_back(&port);
  port.touched = true;
}

// Puts `frame` in what is left of `room`, and says how long it is likely to wait.
Wait TakeRoom(Room& room, const Frame& frame) {
  const std::size_t bytes = FrameAccess::buffer(frame)->bytes + kFrameOverhead;
  const Room before = room;
  room = {.bytes = room.bytes - std::min(room.bytes, bytes),
          .frames = room.frames - std::min<std::size_t>(room.frames, 1)};
  if (before.awaited || bytes <= before.bytes) return Wait::kNone;
  return before.frames > 0 ? Wait::kBrief : Wait::kLong;
}

}  // namespace

absl::StatusOr<WritableFrame> Port::Copy(const Frame& frame,
                                         absl::StatusOr<WritableFrame> memory) const {
  if (!memory.ok()) return memory;
  if (node->skimming()) {
    memory->info() = frame.info();
    return memory;
  }
  node->context().Copy(frame, *memory);
  ++link->copies;
  return memory;
}

absl::StatusOr<Frame> Port::Preserve(Frame frame) const {
  if (!frame.Has(Perms::kPreserve)) FrameAccess::Promote(frame);
  if (frame.Has(Perms::kPreserve)) return frame;
  return Copy(frame, node->context().pool->Allocate(frame.shape()));
}

absl::StatusOr<Frame> Port::Unpark(Frame frame) const {
  if (!Store::IsParked(frame)) return frame;
  return Store::Fetch(std::move(frame), *node->context().pool);
}

Port* Inlet::peer() const { return link != nullptr ? link->from : nullptr; }

void Inlet::Request() {
  requested = true;
  Touch(*this, node->touched_inlets);
}

void Inlet::Close() {
  closed = true;
  Touch(*this, node->touched_inlets);
}

absl::StatusOr<Frame> Inlet::Accept(Frame frame) {
  ++frame_count;
  if (!frame.Has(spec.min_perms)) FrameAccess::Promote(frame);
  if (allocator && !(IsLentBy(frame, *this) && frame.Has(spec.min_perms))) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Copy(frame, Borrow(frame.shape())));
    if (!frame.Has(spec.min_perms)) {
      return Failed("it needs ", spec.min_perms, " but lends memory with only ", frame.perms());
    }
  } else if (!frame.Has(spec.min_perms)) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Copy(frame, node->context().pool->Allocate(frame.shape())));
  }
  frame.Restrict(~spec.rej_perms);
  return frame;
}

absl::StatusOr<WritableFrame> Inlet::Borrow(const FrameShape& shape) const {
  FGRAPH_ASSIGN_OR_RETURN(Frame frame, allocator(shape));
  if (frame.shape() != shape || !frame.Has(Perms::kWrite | Perms::kPreserve)) {
    return Failed("the allocator of '", node->name, "' must give a frame of ", ToString(shape),
                  " with WRITE and PRESERVE, not one of ", ToString(frame.shape()), " with ",
                  frame.perms());
  }
  FrameAccess::buffer(frame)->lender = this;
  FrameAccess::buffer(frame)->OpenSeal();
  return FrameAccess::Writable(std::move(frame));
}

Outlet::Outlet(Node& owner, int pad, OutputSpec pad_spec)
    : Port(owner, pad), spec(std::move(pad_spec)) {
  own_link_.from = this;
  link = &own_link_;
}

Outlet::~Outlet() = default;

absl::StatusOr<WritableFrame> Outlet::NewFrame(int sample_count) {
  Pool& pool = *node->context().pool;
  const FrameShape shape = FrameShape::Of(link->format, sample_count);
  if (link->plan) {
    const BufferPlan& plan = *link->plan;
    FrameShape whole = shape;
    whole.width = plan.canvas.width;
    whole.height = plan.canvas.height;
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, plan.lender != nullptr ? plan.lender->Borrow(whole)
                                                                        : pool.Allocate(whole));
    if (type() == MediaType::kVideo) FGRAPH_RETURN_IF_ERROR(frame.Crop(plan.area));
    if (plan.flipped) frame.FlipVertically();
    frame.info().color = link->format.color;
    if (frame.Has(spec.min_perms)) return frame;
    link->plan.reset();
  }
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, pool.Allocate(shape));
  frame.info().color = link->format.color;
  return frame;
}

bool Outlet::Fits(const Frame& frame) const {
  FrameShape wanted = FrameShape::Of(link->format, frame.sample_count());
  const Resizing taken = link->to != nullptr ? link->to->spec.resizing : Resizing::kNone;
  const bool by_filter = !node->inlets.empty() && node->inlets[0]->type() != MediaType::kData;
  if (taken == Resizing::kAny || (taken == Resizing::kByFilters && by_filter)) {
    wanted.width = frame.width();
    wanted.height = frame.height();
  }
  return frame.shape() == wanted;
}

bool Outlet::CanPassPending(const Frame& frame) const {
  const Recipe& recipe = *Recipe::Of(frame);
  return link->fuses && Fits(frame) && recipe.source.Has(Perms::kPreserve) &&
         recipe.stages.size() < kMaxPendingStages;
}

absl::Status Outlet::Push(Frame frame) {
  if (ended) return Failed("a frame was pushed after the end of the stream");
  if (!frame) return Failed("an empty frame was pushed");
  if (frame.type() != type()) return Failed("a frame of ", frame.type(), " was pushed as ", type());
  ++frame_count;
  if (closed) return absl::OkStatus();
  if (tap && type() == MediaType::kVideo) tap(frame);
  if (frame_count <= link->first_wanted) return SendBlank(frame);
  if (Store::IsParked(frame)) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Unpark(std::move(frame)));
  }
  if (Recipe* recipe = Recipe::Of(frame)) {
    FGRAPH_RETURN_IF_ERROR(node->Check(*recipe));
    if (CanPassPending(frame)) return Send(std::move(frame));
    FGRAPH_ASSIGN_OR_RETURN(frame, Render(std::move(frame), node->context(), this));
  }
  if (Checker* checker = node->checker()) FGRAPH_RETURN_IF_ERROR(checker->Pushing(index, frame));

  if (Fits(frame)) {
    if (conformer_ != nullptr) FGRAPH_RETURN_IF_ERROR(SendAll(conformer_->Drain()));
    return Send(std::move(frame));
  }
  if (!spec.may_vary) {
    return Failed("a frame of ", ToString(frame.shape()), " was pushed on a link of ",
                  link->format);
  }
  if (conformer_ == nullptr) conformer_ = std::make_unique<Conformer>(*this);
  return SendAll(conformer_->Convert(frame));
}

absl::Status Outlet::SendBlank(const Frame& like) {
  const bool fits = Fits(like);
  FGRAPH_ASSIGN_OR_RETURN(
      Frame blank, node->context().Blank(fits ? like.shape() : FrameShape::Of(link->format)));
  blank.info() = like.info();
  if (!fits) blank.info().color = link->format.color;
  return Send(std::move(blank));
}

absl::Status Outlet::End(std::int64_t time) {
  if (ended) return absl::OkStatus();
  if (conformer_ != nullptr) FGRAPH_RETURN_IF_ERROR(SendAll(conformer_->Drain()));
  ended = true;
  Touch(*this, node->touched_outlets);
  end_time = time != kNoTime ? time : next_time_;
  return absl::OkStatus();
}

void Outlet::Stamp(Frame& frame) const {
  const StreamFormat& format = link->format;
  FrameInfo& info = frame.info();
  if (type() == MediaType::kAudio) {
    info.duration = Rescale(frame.sample_count(), {1, format.sample_rate}, format.time_base);
    return;
  }
  const auto inherit = [&](auto field) {
    if (info.color.*field == ColorSpace().*field) info.color.*field = format.color.*field;
  };
  inherit(&ColorSpace::matrix);
  inherit(&ColorSpace::range);
  inherit(&ColorSpace::primaries);
  inherit(&ColorSpace::transfer);
  inherit(&ColorSpace::chroma_location);
}

absl::Status Outlet::Send(Frame frame) {
  // The queue keeps the frame after the filter has returned, and so needs kPreserve itself.
  frame.Restrict(~spec.rej_perms);
  if (!frame.Has(Perms::kPreserve)) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Preserve(std::move(frame)));
  }
  frame.Restrict(~spec.rej_perms | Perms::kPreserve);

  Stamp(frame);
  if (tap && type() != MediaType::kVideo) tap(frame);
  const FrameInfo& info = frame.info();
  const StreamFormat& format = link->format;
  if (info.pts != kNoTime) {
    const std::int64_t duration = info.duration == 0 && format.frame_rate.known()
                                      ? Rescale(1, format.frame_rate.inverse(), format.time_base)
                                      : info.duration;
    if (__builtin_add_overflow(info.pts, duration, &next_time_)) next_time_ = info.pts;
  }
  if (Checker* checker = node->checker()) checker->Sent(frame);
  if (Recipe::Of(frame) != nullptr) ++link->fused;

  const Wait wait = TakeRoom(room, frame);
  if (wait != Wait::kNone) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Park(std::move(frame), wait));
  }
  outbox.push_back(std::move(frame));
  Touch(*this, node->touched_outlets);
  return absl::OkStatus();
}

absl::StatusOr<Frame> Outlet::Park(Frame frame, Wait wait) {
  Context& context = node->context();
  if (Recipe::Of(frame) != nullptr) {
    // Only samples can be written, or counted exactly.
    if (wait == Wait::kBrief && context.store->Hold(frame, wait)) return frame;
    --link->fused;
    FGRAPH_ASSIGN_OR_RETURN(frame, Render(std::move(frame), context, this));
  }
  return context.store->Park(std::move(frame), wait);
}

absl::Status Outlet::SendAll(absl::StatusOr<std::vector<Frame>> frames) {
  FGRAPH_RETURN_IF_ERROR(frames.status());
  for (Frame& frame : *frames) FGRAPH_RETURN_IF_ERROR(Send(std::move(frame)));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
