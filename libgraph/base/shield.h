// Where exceptions end: at the public API, in worker threads, and round a filter's methods.
#pragma once

#include "fgraph/status.h"

namespace fgraph::internal {

// The exception that is being handled, as an error. It works when there is no memory left.
absl::Status CaughtError() noexcept;

// What `call` returns, which is a Status or a StatusOr; or what it throws, as an error.
template <class Call>
auto Shielded(Call call) noexcept -> decltype(call()) {
  try {
    return call();
  } catch (...) {
    return CaughtError();
  }
}

// For a use of an object whose contents have gone to another.
inline absl::Status MovedFrom(std::string_view what) {
  return Failed("this ", what, " has been moved from");
}

}  // namespace fgraph::internal
