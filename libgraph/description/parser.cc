#include "description/parser.h"

#include <memory>
#include <numeric>

#include "absl/strings/ascii.h"
#include "base/suggest.h"
#include "fgraph/limits.h"

namespace fgraph::internal {
namespace {

// Text at some level of unescaping. `origins` has the offset in the description of every byte,
// and then of the end.
struct Text {
  std::string bytes;
  std::vector<std::size_t> origins;
};

// Reads tokens from one level of a description. Both levels have the same rules: a backslash
// protects the next byte, '...' protects all within, and bare white space at either end is dropped.
class Scanner {
 public:
  Scanner(Text text, std::shared_ptr<const std::string> source)
      : text_(std::move(text)), source_(std::move(source)) {}

  bool done() const { return at_ == text_.bytes.size(); }
  std::string_view rest() const { return std::string_view(text_.bytes).substr(at_); }
  Place here() const { return {source_, text_.origins[at_], text_.origins[at_] + 1}; }
  const std::optional<Place>& unclosed_quote() const { return unclosed_quote_; }

  void SkipSpace() {
    while (!done() && absl::ascii_isspace(text_.bytes[at_])) ++at_;
  }

  bool Take(std::string_view literal) {
    SkipSpace();
    if (!rest().starts_with(literal)) return false;
    at_ += literal.size();
    return true;
  }

  // Reads up to the first bare byte that is in `stops`.
  Text Token(std::string_view stops) {
    SkipSpace();
    Text token;
    std::size_t kept = 0;
    std::size_t end = at_;
    const auto append = [&] {
      token.origins.push_back(text_.origins[at_]);
      token.bytes += text_.bytes[at_++];
    };
    while (!done() && stops.find(text_.bytes[at_]) == std::string_view::npos) {
      const char c = text_.bytes[at_];
      if (c == '\'') {
        const Place quote = here();
        for (++at_; !done() && text_.bytes[at_] != '\'';) append();
        if (done())
          unclosed_quote_ = quote;
        else
          ++at_;
      } else {
        if (c == '\\' && rest().size() > 1) ++at_;
        append();
        if (absl::ascii_isspace(c)) continue;
      }
      kept = token.bytes.size();
      end = at_;
    }
    token.bytes.resize(kept);
    token.origins.resize(kept);
    token.origins.push_back(text_.origins[end]);
    return token;
  }

  Word ReadWord(std::string_view stops) {
    Text token = Token(stops);
    return {std::move(token.bytes), {source_, token.origins.front(), token.origins.back()}};
  }

  // Reads "name=" if that is what comes.
  std::optional<Word> ReadKey() {
    SkipSpace();
    const std::size_t start = at_;
    while (!done() && (absl::ascii_isalnum(text_.bytes[at_]) ||
                       std::string_view("-_/.").find(text_.bytes[at_]) != std::string_view::npos)) {
      ++at_;
    }
    Word key = {text_.bytes.substr(start, at_ - start),
                {source_, text_.origins[start], text_.origins[at_]}};
    if (at_ > start && Take("=")) return key;
    at_ = start;
    return std::nullopt;
  }

  // A scanner for the next level down.
  Scanner Nested(std::string_view stops) { return {Token(stops), source_}; }

 private:
  Text text_;
  std::shared_ptr<const std::string> source_;
  std::size_t at_ = 0;
  std::optional<Place> unclosed_quote_;
};

absl::Status CountWord(const Scanner& scanner, std::size_t& words) {
  if (++words <= kMaxWords) return absl::OkStatus();
  return scanner.here().Annotate(
      Invalid("this is past the limit of ", kMaxWords, " labels and option values"));
}

absl::StatusOr<std::vector<Word>> ParseLabels(Scanner& scanner, std::size_t& words) {
  std::vector<Word> labels;
  for (scanner.SkipSpace(); scanner.rest().starts_with('['); scanner.SkipSpace()) {
    FGRAPH_RETURN_IF_ERROR(CountWord(scanner, words));
    const Place bracket = scanner.here();
    scanner.Take("[");
    labels.push_back(scanner.ReadWord("[]"));
    if (!scanner.Take("]")) return bracket.Annotate(Invalid("this '[' has no ']'"));
    if (labels.back().text.empty()) return bracket.Annotate(Invalid("a label cannot be empty"));
  }
  return labels;
}

absl::StatusOr<std::vector<Argument>> ParseArguments(Scanner scanner, std::size_t& words) {
  std::vector<Argument> arguments;
  for (scanner.SkipSpace(); !scanner.done(); scanner.SkipSpace()) {
    FGRAPH_RETURN_IF_ERROR(CountWord(scanner, words));
    std::optional<Word> key = scanner.ReadKey();
    arguments.push_back({std::move(key), scanner.ReadWord(":")});
    scanner.Take(":");
  }
  return arguments;
}

absl::StatusOr<FilterSyntax> ParseFilter(Scanner& scanner, std::size_t& words) {
  FilterSyntax filter;
  FGRAPH_ASSIGN_OR_RETURN(filter.inputs, ParseLabels(scanner, words));
  filter.type = scanner.ReadWord("=,;[]");
  if (const std::size_t at = filter.type.text.find('@'); at != std::string::npos) {
    filter.instance = filter.type.text.substr(at + 1);
    filter.type.text.resize(at);
    if (filter.instance.empty()) {
      return filter.type.place.Annotate(Invalid("a name must follow the '@'"));
    }
  }
  if (filter.type.text.empty()) {
    return filter.type.place.Annotate(
        Invalid("a filter's name is missing here",
                filter.inputs.empty() ? "" : "; to pass a stream on unchanged, use null or anull"));
  }
  if (scanner.Take("=")) {
    FGRAPH_ASSIGN_OR_RETURN(filter.arguments, ParseArguments(scanner.Nested("[],;"), words));
  }
  FGRAPH_ASSIGN_OR_RETURN(filter.outputs, ParseLabels(scanner, words));
  return filter;
}

Scanner Scan(std::string_view source) {
  Text text = {std::string(source), std::vector<std::size_t>(source.size() + 1)};
  std::iota(text.origins.begin(), text.origins.end(), 0);
  return {std::move(text), std::make_shared<const std::string>(source)};
}

}  // namespace

absl::StatusOr<Description> ParseDescription(std::string_view text) {
  if (text.size() > kMaxTextBytes) {
    return Invalid("the description is over the limit of ", kMaxTextBytes, " bytes");
  }
  Scanner scanner = Scan(text);
  Description description;
  // C's interfaces would take it for the end, and so see another value than was checked.
  if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
    return Place{scanner.here().text, zero, zero + 1}.Annotate(
        Invalid("a description cannot hold a zero byte"));
  }
  if (scanner.Take("sws_flags=")) {
    description.scaler_flags = scanner.ReadWord(";");
    if (!scanner.Take(";")) {
      return scanner.here().Annotate(Invalid("sws_flags= must end with a ';'"));
    }
  }

  bool chained = false;
  std::size_t words = 0;
  for (scanner.SkipSpace(); !scanner.done(); scanner.SkipSpace()) {
    if (description.filters.size() == kMaxFilters) {
      return scanner.here().Annotate(
          Invalid("this is past the limit of ", kMaxFilters, " filters"));
    }
    FGRAPH_ASSIGN_OR_RETURN(FilterSyntax filter, ParseFilter(scanner, words));
    filter.chained = chained;
    description.filters.push_back(std::move(filter));
    chained = scanner.Take(",");
    if (!chained && !scanner.Take(";") && !scanner.done()) {
      return scanner.here().Annotate(Invalid(
          scanner.rest().starts_with(']') ? "this ']' has no '['" : "a ',' or ';' is missing here",
          "; brackets in an option's value need '...' round them"));
    }
  }
  if (description.filters.empty()) return Invalid("the description has no filter");
  description.unclosed_quote = scanner.unclosed_quote();
  return description;
}

}  // namespace fgraph::internal
