#include "audio/channels/pan_formula.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>

#include "absl/strings/ascii.h"
#include "fgraph/option_types.h"

namespace fgraph {
namespace {

// Reads the definition of one channel. Spaces may stand between any two of its parts.
class Reader {
 public:
  explicit Reader(std::string_view definition) : whole_(definition), rest_(definition) {}

  absl::Status ReadInto(PanFormula& formula) {
    FGRAPH_ASSIGN_OR_RETURN(const ChannelName name, ReadChannel());
    const std::optional<int> place = name.Find(formula.layout);
    if (!place) return Refuse("the output's ", NoSuchChannel(formula.layout, name));
    PanFormula::Sum& sum = formula.sums[*place];
    if (!sum.terms.empty()) return Refuse("the channel is defined again; join the two with '+'");
    sum.normalized = Skip('<');
    if (!sum.normalized && !Skip('=')) return Expected("'=' or '<'");
    while (true) {
      FGRAPH_ASSIGN_OR_RETURN(const double gain, ReadGain());
      FGRAPH_ASSIGN_OR_RETURN(const ChannelName channel, ReadChannel());
      sum.terms.push_back({gain, channel});
      SkipSpaces();
      if (rest_.empty()) return absl::OkStatus();
      if (rest_[0] != '+' && rest_[0] != '-') return Expected("'+', '-' or '|'");
    }
  }

 private:
  // Any signs, then perhaps a number, then perhaps '*'.
  absl::StatusOr<double> ReadGain() {
    double sign = 1;
    for (bool minus = false; (minus = Skip('-')) || Skip('+');) sign = minus ? -sign : sign;
    double gain = 1;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), gain);
    if (error == std::errc::invalid_argument) return sign;
    if (error != std::errc() || !(gain <= std::numeric_limits<float>::max())) {
      return Refuse("a gain is out of range");
    }
    rest_.remove_prefix(end - rest_.data());
    Skip('*');
    return sign * gain;
  }

  // "c2" or "FC".
  absl::StatusOr<ChannelName> ReadChannel() {
    SkipSpaces();
    const std::string_view word(rest_.begin(),
                                std::ranges::find_if_not(rest_, absl::ascii_isalnum));
    const bool numbered = word.starts_with('c');
    ChannelName name;
    if (!ParseValue(word.substr(numbered ? 1 : 0), &name).ok() || numbered != (name.speaker == 0)) {
      return Expected("a channel, such as c0 or FL,");
    }
    rest_.remove_prefix(word.size());
    return name;
  }

  void SkipSpaces() {
    while (!rest_.empty() && absl::ascii_isspace(rest_[0])) rest_.remove_prefix(1);
  }

  bool Skip(char sign) {
    SkipSpaces();
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  absl::Status Refuse(const auto&... why) const { return Invalid("in '", whole_, "', ", why...); }

  absl::Status Expected(std::string_view what) const {
    return Refuse(what, " is needed ", rest_.empty() ? "at the end" : Cat("at '", rest_, "'"),
                  "; a definition looks like c0=0.5*c0+0.5*c1");
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

absl::Status ParseValue(std::string_view text, PanFormula* formula) {
  const std::vector<std::string_view> parts = SplitList(text);
  FGRAPH_RETURN_IF_ERROR(ParseValue(parts.empty() ? "" : parts[0], &formula->layout));
  formula->text = text;
  formula->sums.assign(formula->layout.channels, {});
  for (std::size_t i = 1; i < parts.size(); ++i) {
    FGRAPH_RETURN_IF_ERROR(Reader(parts[i]).ReadInto(*formula));
  }
  return absl::OkStatus();
}

}  // namespace fgraph
