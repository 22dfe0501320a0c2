// Running tests on every Highway target that this processor has.
#pragma once

#include "fgraph/simd.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cstdint>
#include <functional>

namespace fgraph::testing {

// Calls `body` once for each target, with that one in force. A failure names it.
inline void OnEveryTarget(const std::function<void()>& body) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
    hwy::SetSupportedTargetsForTest(0);
  }
}

}  // namespace fgraph::testing
