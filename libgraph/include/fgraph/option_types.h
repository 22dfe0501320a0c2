// The types that an option can have, and how each is written.
//
// To add a type T, give it ParseValue(), TypeName() and ToString() in its own namespace.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/expression.h"
#include "fgraph/status.h"

namespace fgraph {

// A number may be any constant expression: "1/3", "44.1k", "-6dB".
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, int* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, std::int64_t* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, double* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, bool* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, std::string* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, Rational* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, FrameRate* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, Duration* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, Size* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, Rgba* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, ChannelLayout* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, AVPixelFormat* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, AVSampleFormat* value);
FGRAPH_EXPORT absl::Status ParseValue(std::string_view text, Expression* value);

inline std::string TypeName(const int* /*tag*/) { return "integer"; }
inline std::string TypeName(const std::int64_t* /*tag*/) { return "integer"; }
inline std::string TypeName(const double* /*tag*/) { return "number"; }
inline std::string TypeName(const bool* /*tag*/) { return "boolean"; }
inline std::string TypeName(const std::string* /*tag*/) { return "text"; }
inline std::string TypeName(const Rational* /*tag*/) { return "ratio"; }
inline std::string TypeName(const FrameRate* /*tag*/) { return "frame rate"; }
inline std::string TypeName(const Duration* /*tag*/) { return "duration"; }
inline std::string TypeName(const Size* /*tag*/) { return "size"; }
inline std::string TypeName(const Rgba* /*tag*/) { return "colour"; }
inline std::string TypeName(const ChannelLayout* /*tag*/) { return "channel layout"; }
inline std::string TypeName(const AVPixelFormat* /*tag*/) { return "pixel format"; }
inline std::string TypeName(const AVSampleFormat* /*tag*/) { return "sample format"; }
inline std::string TypeName(const Expression* /*tag*/) { return "expression"; }

// std::optional<T> is an option with no default.
template <class T>
absl::Status ParseValue(std::string_view text, std::optional<T>* value) {
  return ParseValue(text, &value->emplace());
}
template <class T>
std::string TypeName(const std::optional<T>* /*tag*/) {
  return TypeName(static_cast<const T*>(nullptr));
}
template <class T>
std::string ToString(const std::optional<T>& value) {
  return value ? ToString(*value) : "";
}

// The parts of `text` between any of the `separators`, trimmed, without the empty ones.
FGRAPH_EXPORT std::vector<std::string_view> SplitList(std::string_view text,
                                                      std::string_view separators = "|");

// std::vector<T> is a list with '|' between the items.
template <class T>
absl::Status ParseValue(std::string_view text, std::vector<T>* values) {
  values->clear();
  for (const std::string_view item : SplitList(text)) {
    FGRAPH_RETURN_IF_ERROR(ParseValue(item, &values->emplace_back()));
  }
  return absl::OkStatus();
}
template <class T>
std::string TypeName(const std::vector<T>* /*tag*/) {
  return TypeName(static_cast<const T*>(nullptr)) + " list";
}
template <class T>
std::string ToString(const std::vector<T>& values) {
  std::string text;
  for (const T& value : values) text += (text.empty() ? "" : "|") + ToString(value);
  return text;
}

}  // namespace fgraph
