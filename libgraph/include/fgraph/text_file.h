// Reading the text files that users write.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "fgraph/limits.h"
#include "fgraph/status.h"

namespace fgraph {

// The file as UTF-8 with '\n' line ends. It may be in UTF-8, UTF-16 or UTF-32, with or without a
// byte-order mark. A filter that reads one marks the option that names it with OpensFile().
FGRAPH_EXPORT absl::StatusOr<std::string> ReadTextFile(const std::string& path,
                                                       std::size_t max_bytes = kMaxTextBytes);

// Words to be shown to people, which are often in an older encoding.
struct Prose {
  std::string text;   // Valid UTF-8, with '\n' line ends.
  std::string doubt;  // If the encoding was a guess: a warning that names the option `charenc`.
};

// Like ReadTextFile(), but a file without a byte-order mark is in `encoding`, by iconv's name for
// it. If that is empty, lines that are not UTF-8 are taken for Windows-1252.
FGRAPH_EXPORT absl::StatusOr<Prose> ReadProseFile(const std::string& path,
                                                  const std::string& encoding,
                                                  std::size_t max_bytes = kMaxTextBytes);
// The same for bytes that have been read. Messages call them `name`.
FGRAPH_EXPORT absl::StatusOr<Prose> DecodeProse(std::string bytes, const std::string& encoding,
                                                std::string_view name);

// Whether a file that starts with these few thousand bytes is text, in any encoding.
FGRAPH_EXPORT bool LooksLikeText(std::string_view start);

}  // namespace fgraph
