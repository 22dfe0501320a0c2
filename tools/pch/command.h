// Precompiled, since most of the build's time would go on these. clang-tidy does without them, and
// so finds a missing include.
#include <algorithm>
#include <mutex>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "fgraph/job.h"
