#include "base/suggest.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"

namespace fgraph {
namespace {

constexpr std::size_t kLongestQuote = 60;

// Edits to turn `a` into `b`, where swapping two neighbours is one edit.
std::size_t Distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string DidYouMean(std::string_view name, const std::vector<std::string>& candidates) {
  if (name.size() > kLongestQuote) return "";
  const std::string wanted = absl::AsciiStrToLower(std::string(name));
  const std::string* best = nullptr;
  std::size_t best_distance = ((name.size() + 1) / 3) + 1;
  for (const std::string& candidate : candidates) {
    // Each letter more or less is an edit.
    const auto [shorter, longer] = std::minmax({name.size(), candidate.size()});
    if (longer - shorter >= best_distance) continue;
    const std::size_t distance = Distance(wanted, absl::AsciiStrToLower(candidate));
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
