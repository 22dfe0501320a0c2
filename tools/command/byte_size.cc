#include "command/byte_size.h"

#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"

namespace fgraph::command {

absl::StatusOr<std::int64_t> ParseByteSize(std::string_view text) {
  double bytes = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), bytes, std::chars_format::fixed);
  std::string_view unit = text.substr(end - text.data());
  if (unit.ends_with('B')) unit.remove_suffix(1);
  const bool binary = unit.size() == 2 && unit[1] == 'i';
  if (unit.size() == 1 || binary) {
    const std::size_t power = std::string_view("KMGT").find(absl::ascii_toupper(unit[0]));
    if (power != std::string_view::npos) {
      bytes *= std::pow(binary ? 1024 : 1000, power + 1);
      unit = {};
    }
  }
  if (error != std::errc() || !unit.empty() || !(bytes >= 0 && bytes < 0x1p62)) {
    return Invalid("'", text, "' is not a size such as 256M, 1.5G or 512Mi");
  }
  return std::llround(bytes);
}

}  // namespace fgraph::command
