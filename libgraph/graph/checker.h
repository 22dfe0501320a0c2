// The checked mode: holds one filter to the permissions of the frames that it handles, and to
// the declarations of its kernels.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "frame/seal.h"
#include "kernel/pending.h"

namespace fgraph::internal {

class Checker {
 public:
  explicit Checker(std::string filter) : filter_(std::move(filter)) {}

  // The filter is about to be given `frame`.
  void Received(const Frame& frame);
  // The filter pushes `frame`: if it did so before, it needs kReuse or kReuse2.
  absl::Status Pushing(int output, const Frame& frame);
  // `frame` is queued, and from now on must not change unless someone gains kWrite.
  void Sent(const Frame& frame);

  // The filter has applied a kernel, which is validated unless it lately was.
  absl::Status Applying(const Stage& stage);

  // These bracket a call of the filter, and verify the frames that it has lately had.
  absl::Status Enter();
  absl::Status Leave();
  absl::Status Verify() const;

 private:
  struct Push {
    int output = 0;
    std::shared_ptr<Seal> seal;  // It stands for the buffer.
    const std::uint8_t* data = nullptr;
    std::uint64_t checksum = 0;
  };

  void Watch(const std::shared_ptr<Seal>& seal);

  std::string filter_;
  std::deque<std::shared_ptr<Seal>> watched_;
  std::vector<std::shared_ptr<Seal>> entered_;
  std::deque<Push> pushes_;
  std::deque<Kernel> validated_;
};

}  // namespace fgraph::internal
