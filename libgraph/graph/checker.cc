#include "graph/checker.h"

#include <algorithm>

#include "frame/buffer.h"
#include "kernel/validator.h"

namespace fgraph::internal {
namespace {

// Bounds the work of a call. An older frame is verified again when it is next delivered.
constexpr std::size_t kWatchedFrames = 4;
constexpr std::size_t kRememberedPushes = 64;
constexpr std::size_t kRememberedKernels = 8;

}  // namespace

void Checker::Watch(const std::shared_ptr<Seal>& seal) {
  if (std::ranges::count(watched_, seal) > 0) return;
  watched_.push_back(seal);
  if (watched_.size() > kWatchedFrames) watched_.pop_front();
}

void Checker::Received(const Frame& frame) {
  if (Recipe::Of(frame) != nullptr) return;
  const std::shared_ptr<Seal> seal = FrameAccess::buffer(frame)->seal();
  Watch(seal);
  // Passing on what came twice is not reuse.
  std::erase_if(pushes_, [&](const Push& push) { return push.seal == seal; });
}

absl::Status Checker::Pushing(int output, const Frame& frame) {
  if (frame.type() == MediaType::kData) return absl::OkStatus();
  Push now = {output, FrameAccess::buffer(frame)->seal(), frame.plane(0).data, Checksum(frame)};
  const auto before = std::ranges::find_if(pushes_, [&](const Push& push) {
    return push.output == output && push.seal == now.seal && push.data == now.data;
  });
  if (before != pushes_.end()) {
    const bool changed = before->checksum != now.checksum;
    const Perms needed = changed ? Perms::kReuse2 : Perms::kReuse;
    if (!frame.Has(needed) && !frame.Has(Perms::kReuse2)) {
      return Failed("it output a buffer again", changed ? ", changed," : "", " without ", needed);
    }
    pushes_.erase(before);
  }
  pushes_.push_back(std::move(now));
  if (pushes_.size() > kRememberedPushes) pushes_.pop_front();
  return absl::OkStatus();
}

void Checker::Sent(const Frame& frame) {
  if (Recipe::Of(frame) != nullptr) return;
  const std::shared_ptr<Seal> seal = FrameAccess::buffer(frame)->seal();
  seal->Close(frame, filter_);
  Watch(seal);
}

absl::Status Checker::Applying(const Stage& stage) {
  if (std::ranges::count(validated_, stage.kernel) > 0) return absl::OkStatus();
  validated_.push_back(stage.kernel);
  if (validated_.size() > kRememberedKernels) validated_.pop_front();
  return Validate(stage);
}

absl::Status Checker::Enter() {
  FGRAPH_RETURN_IF_ERROR(Verify());
  entered_.assign(watched_.begin(), watched_.end());
  for (const auto& seal : entered_) seal->Enter(filter_);
  return absl::OkStatus();
}

absl::Status Checker::Leave() {
  const absl::Status status = Verify();
  for (const auto& seal : entered_) seal->Leave(filter_);
  entered_.clear();
  return status;
}

absl::Status Checker::Verify() const {
  for (const auto& seal : watched_) {
    if (const auto fault = seal->Verify()) return absl::DataLossError(*fault);
  }
  return absl::OkStatus();
}

}  // namespace fgraph::internal
