// Passing the user's options to libswscale and libswresample.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/status.h"

namespace fgraph::internal {

// Sets an option of a libav* object. An unknown name is NotFound, and a bad value InvalidArgument.
absl::Status SetAVOption(void* object, std::string_view name, std::string_view value);

}  // namespace fgraph::internal
