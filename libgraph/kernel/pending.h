// Frames whose kernels have not run yet.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

#include "fgraph/row_kernel.h"
#include "frame/buffer.h"

namespace fgraph::internal {

struct Stage {
  Kernel kernel;
  FrameShape input;
  std::vector<Frame> others;

  FrameShape output() const { return kernel->traits().output.value_or(input); }
};

// What stands behind a pending frame in place of samples.
class Recipe final : public Buffer {
 public:
  // Null unless the frame is pending.
  static Recipe* Of(const Frame& frame);
  // The recipe of a pending frame, to keep or to change.
  static std::unique_ptr<Recipe> Take(Frame frame);

  Perms UniquePerms() const override { return Perms::kPreserve | Perms::kReuse; }

  Frame source;
  std::vector<Stage> stages;
  std::size_t checked = 0;  // How many of the stages Node::Check() has passed.

 private:
  std::mutex sharing_;
};

}  // namespace fgraph::internal
