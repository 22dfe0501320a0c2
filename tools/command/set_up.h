// What every use of the command begins and ends with.
#pragma once

#include <span>
#include <string>

#include "command/arguments.h"

namespace fgraph::command {

// Parses `words`, and carries out the options that hold for the whole process.
absl::Status SetUp(std::span<const std::string> words, Arguments& arguments);

// The built-in filters, those on FGRAPH_MODULE_PATH, and those of -load.
absl::StatusOr<Registry> Filters(const Arguments& arguments);

// Writes `text` to the standard output, or returns its error.
absl::Status Print(const absl::StatusOr<std::string>& text);

}  // namespace fgraph::command
