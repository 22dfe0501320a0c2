#include "ofx/parameters.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "fgraph/option_types.h"

namespace fgraph::openfx {
namespace {

using ofxhost::ParamDescription;
using ofxhost::ParamType;

// The index of the choice with that label, in any case, or with that value.
std::optional<int> FindChoice(const ParamDescription& param, std::string_view text) {
  const std::string wanted(text);
  for (const bool exact : {true, false}) {
    for (const std::vector<std::string>* names : {&param.choices, &param.enums}) {
      const auto found = std::ranges::find_if(*names, [&](const std::string& name) {
        return exact ? name == wanted : absl::EqualsIgnoreCase(name, wanted);
      });
      if (found != names->end()) return static_cast<int>(found - names->begin());
    }
  }
  return std::nullopt;
}

absl::Status NoSuchChoice(const ParamDescription& param, std::string_view text) {
  return Invalid("'", text, "' is not one of ", absl::StrJoin(param.choices, ", "),
                 DidYouMean(text, param.choices));
}

absl::StatusOr<std::string> ParseText(const ParamDescription& param, std::string_view text) {
  if (param.type != ParamType::kStrChoice) return std::string(text);
  int index = FindChoice(param, text).value_or(-1);
  if (index < 0 && !ParseValue(text, &index).ok()) index = -1;
  if (index < 0 || index >= std::ssize(param.enums)) return NoSuchChoice(param, text);
  return param.enums[index];
}

// "0/0 0.5/0.7 1/1|..." with a part for each curve. An empty part leaves that curve alone.
absl::StatusOr<std::vector<std::vector<ofxhost::Point>>> ParseCurves(const ParamDescription& param,
                                                                     std::string_view text) {
  std::vector<std::vector<ofxhost::Point>> curves;
  for (const std::string& part : std::vector<std::string>(absl::StrSplit(std::string(text), '|'))) {
    std::vector<ofxhost::Point>& curve = curves.emplace_back();
    for (const std::string_view pair : SplitList(part, " ")) {
      const std::vector<std::string_view> halves = SplitList(pair, "/");
      ofxhost::Point& point = curve.emplace_back();
      if (halves.size() != 2 || !ParseValue(halves[0], &point.x).ok() ||
          !ParseValue(halves[1], &point.y).ok() || !std::isfinite(point.x + point.y)) {
        return Invalid("'", pair, "' is not a point; write a curve as 0/0 0.5/0.7 1/1");
      }
    }
  }
  if (curves.size() > param.defaults.size())
    return Invalid("it has ", param.defaults.size(), " curves, not ", curves.size());
  return curves;
}

}  // namespace

absl::StatusOr<Parameters::Number> Parameters::ParseNumber(const ParamDescription& param,
                                                           int dimension, std::string_view text) {
  const bool choice = param.type == ParamType::kChoice;
  if (const std::optional<int> index = choice ? FindChoice(param, text) : std::nullopt)
    return Number{static_cast<double>(*index)};
  if (bool flag = false; param.type == ParamType::kBoolean && ParseValue(text, &flag).ok())
    return Number{flag ? 1.0 : 0.0};

  const std::lock_guard lock(mutex_);
  Expression expression(scope_, "0");
  if (const absl::Status parsed = expression.Parse(text); !parsed.ok())
    return choice ? NoSuchChoice(param, text) : parsed;
  if (expression.Uses(&t_) || expression.Uses(&n_)) {
    formulas_.push_back(std::move(expression));
    return Number{.formula = static_cast<int>(formulas_.size()) - 1};
  }
  const double value = expression.Eval();
  ofxhost::Range range = param.ranges[dimension];
  if (param.type == ParamType::kBoolean) range = {0, 1};
  // A plugin may add its choices once it has an instance.
  if (choice && !param.choices.empty()) range = {0, static_cast<double>(param.choices.size()) - 1};
  if (value >= range.min && value <= range.max) return Number{value};
  return Invalid(value, " is outside the range of ", range.min, " to ", range.max);
}

absl::StatusOr<std::vector<Parameters::Number>> Parameters::ParseNumbers(
    const ParamDescription& param, std::string_view text) {
  const int dimensions = ofxhost::Dimensions(param.type);
  const bool color = param.type == ParamType::kRgb || param.type == ParamType::kRgba;
  std::vector<Number> numbers;
  // Six digits are a colour only after "0x" or '#'.
  const bool named =
      !text.empty() && (text.starts_with("0x") || !absl::ascii_isdigit(text.front()));
  if (Rgba rgba; color && named && ParseValue(text, &rgba).ok()) {
    for (const int part : {rgba.red, rgba.green, rgba.blue, rgba.alpha})
      numbers.push_back({part / 255.0});
    numbers.resize(dimensions);
    return numbers;
  }
  const std::vector<std::string_view> parts = dimensions == 1 ? std::vector{text} : SplitList(text);
  const bool opaque = param.type == ParamType::kRgba && parts.size() == 3;
  if (parts.size() != 1 && std::ssize(parts) != dimensions && !opaque) {
    return Invalid("it takes ", dimensions, " values with '|' between them, or one for all, not ",
                   parts.size());
  }
  for (int d = 0; d < dimensions; ++d) {
    const std::string_view part = opaque && d == 3 ? "1" : parts[parts.size() == 1 ? 0 : d];
    FGRAPH_ASSIGN_OR_RETURN(const Number number, ParseNumber(param, d, part));
    numbers.push_back(number);
  }
  return numbers;
}

absl::StatusOr<ofxhost::ParamValue> Parameters::Parse(std::string_view name,
                                                      std::string_view text) {
  const std::vector<ParamDescription>& params = description_->params;
  const auto param = std::ranges::find(params, name, &ParamDescription::name);
  if (param == params.end()) {
    std::vector<std::string> known(params.size());
    std::ranges::transform(params, known.begin(), &ParamDescription::name);
    const std::string hint = DidYouMean(name, known);
    return absl::NotFoundError(Cat(description_->id.identifier, " has no such parameter",
                                   hint.empty() ? "; -h ofx=PLUGIN lists them" : hint,
                                   hint.empty() && description_->contexts.size() > 1
                                       ? ", and another host.context may have more"
                                       : ""));
  }
  ofxhost::ParamValue value = {param->name};
  if (param->type == ParamType::kPushButton) {
    if (bool press = false; !ParseValue(text, &press).ok() || !press)
      return Invalid("it is a button; 1 presses it");
  } else if (param->type == ParamType::kParametric) {
    FGRAPH_ASSIGN_OR_RETURN(value.curves, ParseCurves(*param, text));
  } else if (ofxhost::HoldsText(param->type)) {
    FGRAPH_ASSIGN_OR_RETURN(value.text, ParseText(*param, text));
  } else {
    FGRAPH_ASSIGN_OR_RETURN(value.numbers, ParseNumbers(*param, text));
  }
  return value;
}

double Parameters::Evaluate(int formula, double time, double frame_rate) {
  const std::lock_guard lock(mutex_);
  n_ = time;
  t_ = time / frame_rate;
  return formula >= 0 && formula < std::ssize(formulas_) ? formulas_[formula].Eval() : 0;
}

}  // namespace fgraph::openfx
