// A place in a description, and errors that point at it.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "fgraph/status.h"

namespace fgraph::internal {

// Bytes [begin, end) of `text`. A filter that the user did not write has no text.
struct Place {
  std::shared_ptr<const std::string> text;
  std::size_t begin = 0;
  std::size_t end = 0;

  // `status`, followed by the line and a caret under the place:
  //
  //     hflip,scael=64:48
  //           ^~~~~
  absl::Status Annotate(const absl::Status& status) const;
};

}  // namespace fgraph::internal
