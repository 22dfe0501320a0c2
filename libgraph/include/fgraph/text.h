// Building messages from the values that a filter graph deals in.
#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/values.h"

namespace fgraph {

inline std::string ToString(std::string_view text) { return std::string(text); }
inline std::string ToString(const char* text) { return text; }
inline std::string ToString(char letter) { return {letter}; }
inline std::string ToString(bool value) { return value ? "true" : "false"; }
template <std::integral T>
std::string ToString(T value) {
  return std::to_string(value);
}
// The shortest text that reads back as `value`, in any locale.
FGRAPH_EXPORT std::string ToString(double value);

// Joins the ToString() of every part. Overloads for other types are found in their namespaces.
template <class... Parts>
std::string Cat(const Parts&... parts) {
  std::string text;
  ((text += ToString(parts)), ...);
  return text;
}

// "; did you mean 'scale'?" for the candidate nearest to `name`, or "" if none is near.
FGRAPH_EXPORT std::string DidYouMean(std::string_view name,
                                     const std::vector<std::string>& candidates);

}  // namespace fgraph
