// Errors are absl::Status. The end of a stream and "not now" are not errors: see Flow.
#pragma once

#include <cstdint>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "fgraph/text.h"
#include "fgraph/values.h"

namespace fgraph {

// The answer to a request for a frame.
enum class Flow : std::uint8_t {
  kProgress,  // A frame came, or is on its way.
  kTryAgain,  // Nothing can happen until the world outside the graph acts.
  kEnd,       // There will be no more frames.
};

// What the user asked for is wrong: a description, an option, a combination of streams.
template <class... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(Cat(parts...));
}

// What the user asked for is sound, but could not be done.
template <class... Parts>
absl::Status Failed(const Parts&... parts) {
  return absl::FailedPreconditionError(Cat(parts...));
}

}  // namespace fgraph

// Returns from the enclosing function if the absl::Status `expression` is an error.
#define FGRAPH_RETURN_IF_ERROR(expression)                                                    \
  do {                                                                                        \
    if (absl::Status fgraph_status = (expression); !fgraph_status.ok()) return fgraph_status; \
  } while (false)

// Assigns the value of the absl::StatusOr `expression` to `target`, which may be a declaration,
// or returns its error from the enclosing function.
#define FGRAPH_ASSIGN_OR_RETURN(target, expression) \
  FGRAPH_INTERNAL_ASSIGN(FGRAPH_INTERNAL_NAME(__LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names and declarations.
#define FGRAPH_INTERNAL_NAME(line) FGRAPH_INTERNAL_PASTE(fgraph_result_, line)
#define FGRAPH_INTERNAL_PASTE(a, b) a##b
#define FGRAPH_INTERNAL_ASSIGN(result, target, expression) \
  auto result = (expression);                              \
  if (!result.ok()) return std::move(result).status();     \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
