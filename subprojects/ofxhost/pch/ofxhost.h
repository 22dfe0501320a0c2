// Precompiled, since most of the build's time would go on these. clang-tidy does without them, and
// so finds a missing include.
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
