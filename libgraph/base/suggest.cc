#include "base/suggest.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"

namespace fgraph {
namespace {

constexpr std::size_t kLongestQuote = 60;

// Edits to turn `a` into `b`, where swapping two neighbours is one edit and case is ignored; or
// `enough` if it takes no fewer. Most candidates are dropped within a few letters.
std::size_t Distance(std::string_view a, std::string_view b, std::size_t enough) {
  if (std::max(a.size(), b.size()) - std::min(a.size(), b.size()) >= enough) return enough;
  const auto same = [&](std::size_t i, std::size_t j) {
    return absl::ascii_tolower(a[i]) == absl::ascii_tolower(b[j]);
  };
  const std::size_t width = b.size() + 1;
  absl::InlinedVector<std::size_t, 96> cells(3 * width);
  std::span older(cells.data(), width);
  std::span old(cells.data() + width, width);
  std::span row(cells.data() + (2 * width), width);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::swap(older, old);
    std::swap(old, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(i - 1, j - 1) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1)) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
    if (std::ranges::min(row) >= enough) return enough;
  }
  return row.back();
}

}  // namespace

std::string DidYouMean(std::string_view name, const std::vector<std::string>& candidates) {
  if (name.size() > kLongestQuote) return "";
  const std::string* best = nullptr;
  std::size_t best_distance = ((name.size() + 1) / 3) + 1;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = Distance(name, candidate, best_distance);
    if (distance < best_distance && candidate != name) {
      best = &candidate;
      best_distance = distance;
    }
  }
  return best != nullptr ? Cat("; did you mean '", *best, "'?") : "";
}

std::string internal::Enumerate(const std::vector<std::string>& items, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    text += Cat(i > 0 ? ", " : "", items[i]);
  }
  return items.size() > most ? Cat(text, " and ", items.size() - most, " more") : text;
}

std::string internal::Quote(std::string_view text) {
  if (text.size() <= kLongestQuote) return Cat("'", text, "'");
  return Cat("'", text.substr(0, kLongestQuote), "...'");
}

}  // namespace fgraph
