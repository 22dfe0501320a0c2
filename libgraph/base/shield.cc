#include "base/shield.h"

#include <exception>
#include <new>

namespace fgraph::internal {
namespace {

// Made while there is memory to make it. Copies share it.
const absl::Status kOutOfMemory = absl::ResourceExhaustedError("out of memory");

absl::Status Describe() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return kOutOfMemory;
  } catch (const std::exception& exception) {
    return Failed("it threw an exception: ", exception.what());
  } catch (...) {
    return Failed("it threw an exception");
  }
}

}  // namespace

absl::Status CaughtError() noexcept {
  try {
    return Describe();
  } catch (...) {
    return kOutOfMemory;
  }
}

}  // namespace fgraph::internal
