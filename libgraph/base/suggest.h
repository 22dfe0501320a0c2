// Wording for errors about names.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/text.h"

namespace fgraph::internal {

// "a, b, c", or "a, b and 7 more" past `most` items.
std::string Enumerate(const std::vector<std::string>& items, std::size_t most = 24);

// The user's text in quotes, cut short if it would swamp a message.
std::string Quote(std::string_view text);

}  // namespace fgraph::internal
