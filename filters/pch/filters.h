// Precompiled, since most of the build's time would go on these. clang-tidy does without them, and
// so finds a missing include.
#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numeric>
#include <ranges>

#include "absl/strings/str_format.h"
#include "fgraph/kernel_filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
