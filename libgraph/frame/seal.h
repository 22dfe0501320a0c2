// The checked mode's evidence that a buffer's samples have not changed.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph::internal {

std::uint64_t Checksum(const Frame& frame);

// It holds no reference, so watching a buffer changes neither its life nor who may write it.
class Seal {
 public:
  // Records the samples that `frame` shows, unless some are recorded already.
  void Close(const Frame& frame, const std::string& promised_by);
  // Forgets them: they may change, or their memory is going.
  void Open();

  // Brackets a call of a filter that has had the buffer, which makes it a suspect.
  void Enter(const std::string& filter);
  void Leave(const std::string& filter);

  // If the recorded samples have changed, a sentence that says who did it.
  std::optional<std::string> Verify();

 private:
  std::mutex mutex_;
  std::vector<ConstPlane> planes_;  // Empty while open.
  std::uint64_t checksum_ = 0;
  std::string promised_by_;
  std::vector<std::string> suspects_;
};

}  // namespace fgraph::internal
