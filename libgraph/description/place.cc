#include "description/place.h"

#include <algorithm>
#include <string_view>

namespace fgraph::internal {
namespace {

// How much of a long line is shown on each side of the caret.
constexpr std::size_t kContext = 48;

bool Continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t Columns(std::string_view utf8) {
  return utf8.size() - std::ranges::count_if(utf8, Continues);
}

}  // namespace

absl::Status Place::Annotate(const absl::Status& status) const {
  if (status.ok() || text == nullptr) return status;
  const std::string_view all = *text;
  const std::string_view before = all.substr(0, begin);
  const std::size_t line_begin = before.rfind('\n') + 1;  // npos + 1 is 0.
  const std::size_t line_end = std::min(all.find('\n', begin), all.size());

  std::size_t from = begin - std::min(begin - line_begin, kContext);
  std::size_t to = std::min(line_end, begin + kContext);
  while (from > line_begin && Continues(all[from])) --from;
  while (to < line_end && Continues(all[to])) ++to;

  std::string lead = "    ";
  if (all.find('\n') < all.size() - 1)
    lead = Cat("  ", std::ranges::count(before, '\n') + 1, " | ");
  if (from > line_begin) lead += "...";
  std::string line(all.substr(from, to - from));
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' '; }, ' ');

  const std::size_t indent = lead.size() + Columns(all.substr(from, begin - from));
  const std::size_t width = Columns(all.substr(begin, std::clamp(end, begin, to) - begin));
  return {status.code(), Cat(std::string(status.message()), "\n", lead, line,
                             to < line_end ? "..." : "", "\n", std::string(indent, ' '), "^",
                             std::string(std::max<std::size_t>(width, 1) - 1, '~'))};
}

}  // namespace fgraph::internal
