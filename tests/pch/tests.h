// Precompiled, since most of the build's time would go on these. clang-tidy does without them, and
// so finds a missing include.
#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "fgraph/row_kernel.h"
#include "fgraph/testing/assertions.h"
