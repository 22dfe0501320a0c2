// Text with parts that change from frame to frame, such as "%{pts:hms}".
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/expression.h"
#include "fgraph/frame.h"

namespace fgraph {

enum class Expansion : std::uint8_t { kNone, kNormal, kStrftime };

class TextTemplate {
 public:
  // The frame that the text is for.
  struct Moment {
    double time = 0;
    std::int64_t number = 0;
    const FrameInfo* info = nullptr;
  };
  using Part = std::function<std::string(const Moment&)>;

  // Expressions see `scope`. With kStrftime the time is the clock's, or else the frame's after
  // `base_time`, which is in microseconds since 1970.
  static absl::StatusOr<TextTemplate> Parse(const std::string& text, Expansion expansion,
                                            const Scope& scope,
                                            std::optional<std::int64_t> base_time = std::nullopt);

  std::string Expand(const Moment& moment) const;

  // Whether it shows the time of day.
  bool reads_clock() const { return reads_clock_; }

 private:
  absl::Status ParseFunctions(const std::string& text, const Scope& scope);

  std::vector<Part> parts_;
  bool reads_clock_ = false;
};

// Moves `next` up to one of `ends`, and gives what it passed without its quotes and backslashes.
std::string NextToken(const char*& next, const char* ends);

}  // namespace fgraph
