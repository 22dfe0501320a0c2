// The checked mode's test of a kernel against its declarations.
#pragma once

#include "kernel/pending.h"

namespace fgraph::internal {

// Runs the stage's kernel over noise: once for the whole picture, and then in strips, resumed and
// not, and in place if it claims that. Whatever it may not read differs from run to run, and guard
// bytes surround whatever it may write. The error says which rule it broke.
absl::Status Validate(const Stage& stage);

}  // namespace fgraph::internal
