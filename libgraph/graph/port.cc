#include "graph/port.h"

#include "frame/buffer.h"
#include "graph/checker.h"
#include "graph/conformer.h"
#include "graph/context.h"
#include "graph/node.h"
#include "kernel/pending.h"

namespace fgraph::internal {
namespace {

// Whether `frame` is the whole of a buffer that `inlet` lent, the right way up.
bool IsLentBy(const Frame& frame, const Inlet& inlet) {
  const Buffer& buffer = *FrameAccess::buffer(frame);
  return buffer.lender == &inlet && buffer.planes[0].data == frame.plane(0).data &&
         buffer.size == Size{frame.width(), frame.height()};
}

}  // namespace

absl::StatusOr<WritableFrame> Port::Copy(const Frame& frame,
                                         absl::StatusOr<WritableFrame> memory) const {
  if (!memory.ok()) return memory;
  node->context().Copy(frame, *memory);
  ++link->copies;
  return memory;
}

Port* Inlet::peer() const { return link != nullptr ? link->from : nullptr; }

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
  return link->fuses && Fits(frame) && Recipe::Of(frame)->source.Has(Perms::kPreserve);
}

absl::Status Outlet::Push(Frame frame) {
  if (ended) return Failed("a frame was pushed after the end of the stream");
  if (!frame) return Failed("an empty frame was pushed");
  if (frame.type() != type()) return Failed("a frame of ", frame.type(), " was pushed as ", type());
  ++frame_count;
  if (closed) return absl::OkStatus();
  if (Recipe* recipe = Recipe::Of(frame)) {
    FGRAPH_RETURN_IF_ERROR(node->Check(*recipe));
    if (CanPassPending(frame)) {
      ++link->fused;
      return Send(std::move(frame));
    }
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

absl::Status Outlet::End(std::int64_t time) {
  if (ended) return absl::OkStatus();
  if (conformer_ != nullptr) FGRAPH_RETURN_IF_ERROR(SendAll(conformer_->Drain()));
  ended = true;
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
  if (!frame.Has(Perms::kPreserve)) FrameAccess::Promote(frame);
  if (!frame.Has(Perms::kPreserve)) {
    FGRAPH_ASSIGN_OR_RETURN(frame, Copy(frame, node->context().pool->Allocate(frame.shape())));
  }
  frame.Restrict(~spec.rej_perms | Perms::kPreserve);

  Stamp(frame);
  const FrameInfo& info = frame.info();
  const StreamFormat& format = link->format;
  if (info.pts != kNoTime) {
    const std::int64_t duration = info.duration == 0 && format.frame_rate.known()
                                      ? Rescale(1, format.frame_rate.inverse(), format.time_base)
                                      : info.duration;
    if (__builtin_add_overflow(info.pts, duration, &next_time_)) next_time_ = info.pts;
  }
  if (Checker* checker = node->checker()) checker->Sent(frame);
  outbox.push_back(std::move(frame));
  return absl::OkStatus();
}

absl::Status Outlet::SendAll(absl::StatusOr<std::vector<Frame>> frames) {
  FGRAPH_RETURN_IF_ERROR(frames.status());
  for (Frame& frame : *frames) FGRAPH_RETURN_IF_ERROR(Send(std::move(frame)));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
