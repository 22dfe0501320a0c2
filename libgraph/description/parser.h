// The syntax of graph descriptions. Parsing opens nothing and knows no filter.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "description/place.h"

namespace fgraph::internal {

// Text with its quotes and escapes taken out, and where it was written.
struct Word {
  std::string text;
  Place place;
};

struct Argument {
  std::optional<Word> key;
  Word value;
};

struct FilterSyntax {
  std::vector<Word> inputs;  // Labels.
  Word type;
  std::string instance;  // What follows '@'.
  std::vector<Argument> arguments;
  std::vector<Word> outputs;
  // A ',' rather than a ';' comes before it.
  bool chained = false;
};

struct Description {
  std::optional<Word> scaler_flags;
  std::vector<FilterSyntax> filters;
  // A quote that ran to the end of the text, as ffmpeg allows.
  std::optional<Place> unclosed_quote;
};

absl::StatusOr<Description> ParseDescription(std::string_view text);

}  // namespace fgraph::internal
