// Precompiled, since most of the build's time would go on these. clang-tidy does without them, and
// so finds a missing include.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <queue>
#include <ranges>
#include <set>
#include <thread>

#include "fgraph/graph.h"
#include "fgraph/row_kernel.h"
