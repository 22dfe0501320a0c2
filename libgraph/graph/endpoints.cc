#include "fgraph/endpoints.h"

#include "base/shield.h"
#include "frame/buffer.h"
#include "graph/checker.h"
#include "graph/context.h"
#include "graph/node.h"
#include "scheduler/scheduler.h"

namespace fgraph {

using internal::Node;

namespace {

absl::StatusOr<internal::Scheduler*> SchedulerOf(const Node& node) {
  if (node.attached() && node.context().scheduler != nullptr) return node.context().scheduler;
  return Failed("this endpoint is not part of a configured graph");
}

absl::Status Named(const Node& node, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), Cat(node.name, ": ", std::string(status.message()))};
}

}  // namespace

Input::Input(MediaType type) {
  AddOutput({.type = type, .may_vary = true});
  Node::Of(*this).role.endpoint = true;
}

Input::Input(const StreamFormat& format)
    : Input(format.type() == MediaType::kAudio ? MediaType::kAudio : MediaType::kVideo) {
  format_ = format;
}

absl::Status Input::QueryFormats(FormatQuery& query) {
  const absl::Status valid = internal::CheckShape(FrameShape::Of(format_, 1));
  const Node& node = Node::Of(*this);
  FGRAPH_RETURN_IF_ERROR(node.type_name.empty() ? Named(node, valid) : valid);
  query.Fix(output(), format_);
  return absl::OkStatus();
}

absl::Status Input::Configure() {
  output().mutable_format() = format_;
  return absl::OkStatus();
}

absl::StatusOr<Flow> Input::Push(Frame frame) {
  return internal::Shielded([&]() -> absl::StatusOr<Flow> {
    Node& node = Node::Of(*this);
    FGRAPH_ASSIGN_OR_RETURN(internal::Scheduler * scheduler, SchedulerOf(node));
    // The application may well push the same frame twice, as a filter passes on what it is given.
    if (node.checker() != nullptr && frame) node.checker()->Received(frame);
    scheduler->Prepare(node);
    FGRAPH_RETURN_IF_ERROR(Named(node, node.outlets[0]->Push(std::move(frame))));
    return scheduler->Publish(node);
  });
}

absl::Status Input::End(std::int64_t time) {
  return internal::Shielded([&]() -> absl::Status {
    Node& node = Node::Of(*this);
    FGRAPH_ASSIGN_OR_RETURN(internal::Scheduler * scheduler, SchedulerOf(node));
    FGRAPH_RETURN_IF_ERROR(Named(node, node.outlets[0]->End(time)));
    return scheduler->Publish(node).status();
  });
}

bool Input::wants_frame() const {
  const Node& node = Node::Of(*this);
  const absl::StatusOr<internal::Scheduler*> scheduler = SchedulerOf(node);
  return scheduler.ok() && (*scheduler)->HasRoom(node);
}

Output::Output(OutputOptions options) : accepted_(std::move(options)) {
  AddInput({.type = accepted_.type, .min_perms = accepted_.min_perms});
  Node::Of(*this).role.endpoint = true;
}

absl::Status Output::QueryFormats(FormatQuery& query) {
  const bool video = accepted_.type == MediaType::kVideo;
  const bool audio_lists = !accepted_.sample_formats.empty() || !accepted_.sample_rates.empty() ||
                           !accepted_.channel_layouts.empty();
  if (video ? audio_lists : !accepted_.pixel_formats.empty()) {
    return Invalid(name(), " takes ", accepted_.type, ", but lists formats of another type");
  }
  query.SetAll(PixelFormats::Requested(accepted_.pixel_formats));
  query.SetAll(SampleFormats::Requested(accepted_.sample_formats));
  query.SetAll(SampleRates::Requested(accepted_.sample_rates));
  query.SetAll(ChannelLayouts::Requested(accepted_.channel_layouts));
  return absl::OkStatus();
}

absl::Status Output::Configure() {
  input().LendBuffers(accepted_.allocator);
  return absl::OkStatus();
}

absl::StatusOr<Pulled> Output::Pull() {
  return internal::Shielded([&]() -> absl::StatusOr<Pulled> {
    Node& node = Node::Of(*this);
    FGRAPH_ASSIGN_OR_RETURN(internal::Scheduler * scheduler, SchedulerOf(node));
    FGRAPH_ASSIGN_OR_RETURN(Pulled pulled, scheduler->Pull(node));
    if (!pulled.frame) return pulled;
    FGRAPH_ASSIGN_OR_RETURN(pulled.frame, node.inlets[0]->Unpark(std::move(pulled.frame)));
    if (internal::Checker* checker = node.checker()) {
      checker->Received(pulled.frame);
      FGRAPH_RETURN_IF_ERROR(checker->Verify());
    }
    absl::StatusOr<Frame> frame = node.inlets[0]->Accept(std::move(pulled.frame));
    FGRAPH_RETURN_IF_ERROR(Named(node, frame.status()));
    return Pulled{Flow::kProgress, *std::move(frame)};
  });
}

void Output::Close() {
  Node& node = Node::Of(*this);
  const absl::StatusOr<internal::Scheduler*> scheduler = SchedulerOf(node);
  if (!scheduler.ok()) return;
  input().Close();
  (*scheduler)->Publish(node).IgnoreError();
}

}  // namespace fgraph
