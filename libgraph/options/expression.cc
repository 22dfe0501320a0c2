#include "fgraph/expression.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <new>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "base/c_locale.h"
#include "base/suggest.h"
#include "fgraph/limits.h"
#include "fgraph/option_types.h"

extern "C" {
#include <libavutil/error.h>
#include <libavutil/eval.h>
#include <libavutil/log.h>
}

namespace fgraph {
namespace {

using internal::Quote;

// The functions and constants that libavutil knows. They serve to explain its refusals.
constexpr std::string_view kFunctions =
    "abs|acos|asin|atan|atan2|between|bitand|bitor|ceil|clip|cos|cosh|eq|exp|floor|gauss|gcd|gt|"
    "gte|hypot|if|ifnot|isinf|isnan|ld|lerp|log|lt|lte|max|min|mod|not|pow|print|random|root|round|"
    "sgn|sin|sinh|sqrt|squish|st|tan|tanh|taylor|time|trunc|while";
constexpr std::string_view kConstants = "E|PHI|PI|QP2LAMBDA|inf|nan";

constexpr int kLongestChain = 100;

constexpr const char* kTurnFunction = "_turn";

struct Evaluation {
  const Scope* scope = nullptr;
  int turns_left = kMaxExpressionTurns;
};

// 1 while a loop may go on. Past the limit, `turns_left` is negative.
double TakeTurn(void* evaluation, double /*unused*/) {
  int& left = static_cast<Evaluation*>(evaluation)->turns_left;
  left = std::max(left - 1, -1);
  return left >= 0 ? 1 : 0;
}

// Added to the level of libavutil's own complaints, it keeps them out of the global log.
constexpr int kSilence = AV_LOG_TRACE;

bool IsNameChar(char c) { return absl::ascii_isalnum(c) || c == '_'; }

// The names in `text`. Letters that follow a digit or point are part of a number, as in "44k".
std::vector<std::string_view> NamesIn(std::string_view text) {
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t start = i;
    while (i < text.size() && IsNameChar(text[i])) ++i;
    if (i == start) {
      ++i;
    } else if (!absl::ascii_isdigit(text[start]) && (start == 0 || text[start - 1] != '.')) {
      names.push_back(text.substr(start, i - start));
    }
  }
  return names;
}

absl::Status CheckExtent(std::string_view text) {
  if (text.size() > kMaxExpressionBytes) {
    return Invalid("the expression is over the limit of ", kMaxExpressionBytes, " bytes");
  }
  if (text.find('\0') != std::string_view::npos) return Invalid("the expression holds a zero byte");
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (depth < 0) return Invalid("the expression ", Quote(text), " has a ')' too many");
    if (depth > kMaxExpressionNesting) {
      return Invalid("the expression nests deeper than the limit of ", kMaxExpressionNesting);
    }
  }
  if (depth == 0) return absl::OkStatus();
  return Invalid("the expression ", Quote(text),
                 " lacks a ')'; if it has a ',' or ':', put the whole value in '...'");
}

// Whether each name is a value or has its '(' next. libavutil would skip any text between the
// two, and read "sin+1(0)" as "sin(0)". `text` has no spaces.
bool CallsArePlain(const std::string& text, const Scope& scope) {
  return std::ranges::all_of(NamesIn(text), [&](std::string_view name) {
    const std::size_t start = name.data() - text.data();
    if (text[start + name.size()] == '(') return name != kTurnFunction;
    if (std::ranges::count(scope.names(), name) > 0) return true;
    // Such as "inf", which is a number to strtod().
    char* number_end = nullptr;
    av_strtod(text.c_str() + start, &number_end);
    return number_end != text.c_str() + start ||
           std::ranges::count(SplitList(kConstants), name) > 0;
  });
}

// Makes "while(a,b)" into "while(if(_turn(0),a),b)", and likewise the other loops.
std::string CountTurns(std::string_view text) {
  std::string counted;
  std::vector<bool> in_loop;  // For each open bracket: whether this is a loop's first argument.
  for (const char c : text) {
    if ((c == ',' || c == ')') && !in_loop.empty()) {
      if (in_loop.back()) counted += ')';
      in_loop.back() = false;
      if (c == ')') in_loop.pop_back();
    }
    counted += c;
    if (c != '(') continue;
    in_loop.push_back(counted.ends_with("while(") || counted.ends_with("root(") ||
                      counted.ends_with("taylor("));
    if (in_loop.back()) counted += Cat("if(", kTurnFunction, "(0),");
  }
  return counted;
}

absl::Status Explain(std::string_view text, const Scope& scope, std::vector<std::string> known) {
  known.insert(known.end(), scope.names().begin(), scope.names().end());
  for (const std::string_view list : {kFunctions, kConstants}) {
    for (const std::string_view name : SplitList(list)) known.emplace_back(name);
  }
  for (const std::string_view name : NamesIn(text)) {
    if (std::ranges::find(known, name) != known.end()) continue;
    std::string hint = DidYouMean(name, known);
    if (hint.empty() && !scope.names().empty()) {
      hint = Cat("; the variables are ", internal::Enumerate(scope.names()));
    }
    return Invalid("unknown name ", Quote(name), " in the expression ", Quote(text), hint);
  }
  return Invalid(Quote(text), " is not a well-formed expression");
}

}  // namespace

Scope::Scope(std::initializer_list<Variable> variables) {
  for (const Variable& variable : variables) {
    for (const std::string_view name : SplitList(variable.names)) {
      names_.emplace_back(name);
      values_.push_back(variable.value);
    }
  }
}

void Scope::Define(std::string_view name, std::function<double(double)> function) {
  unary_.emplace_back(name, std::move(function));
}

void Scope::Define(std::string_view name, std::function<double(double, double)> function) {
  binary_.emplace_back(name, std::move(function));
}

// A scope's functions of one kind, as libavutil takes them. It does not tell a function which one
// it is, so there is an entry point for each place in the list.
template <class... Arguments>
struct Scope::Functions {
  static const auto& Of(const Scope& scope) {
    if constexpr (sizeof...(Arguments) == 1) {
      return scope.unary_;
    } else {
      return scope.binary_;
    }
  }

  template <std::size_t kIndex>
  static double Call(void* evaluation, Arguments... arguments) {
    return Of(*static_cast<Evaluation*>(evaluation)->scope)[kIndex].second(arguments...);
  }

  static constexpr auto kEntries = []<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
    return std::array{&Call<kIndex>...};
  }(std::make_index_sequence<kMaxFunctions>());

  static std::vector<const char*> Names(const Scope& scope) {
    std::vector<const char*> names;
    for (const auto& [name, function] : Of(scope)) names.push_back(name.c_str());
    names.resize(std::min<std::size_t>(names.size(), kMaxFunctions));
    names.push_back(nullptr);
    return names;
  }
};

Expression::Expression(const Scope& scope, std::string_view text) : scope_(&scope), text_(text) {
  Parse(text).IgnoreError();
}

absl::Status Expression::Parse(std::string_view text) {
  FGRAPH_RETURN_IF_ERROR(CheckExtent(text));
  std::vector<const char*> names;
  names.reserve(scope_->names_.size() + 1);
  for (const std::string& name : scope_->names_) names.push_back(name.c_str());
  names.push_back(nullptr);

  using Unary = Scope::Functions<double>;
  using Binary = Scope::Functions<double, double>;
  std::vector<const char*> unary_names = Unary::Names(*scope_);
  std::vector unary(Unary::kEntries.begin(), Unary::kEntries.end());
  unary_names.insert(unary_names.begin(), kTurnFunction);
  unary.insert(unary.begin(), TakeTurn);

  std::string source(text);
  std::erase_if(source, absl::ascii_isspace);
  const std::string counted = CountTurns(source);
  const internal::CLocale locale;
  AVExpr* parsed = nullptr;
  const int code = !CallsArePlain(source, *scope_)
                       ? AVERROR(EINVAL)
                       : av_expr_parse(&parsed, counted.c_str(), names.data(), unary_names.data(),
                                       unary.data(), Binary::Names(*scope_).data(),
                                       Binary::kEntries.data(), kSilence, nullptr);
  // Some releases also say this of a long chain. One that is short was not at fault.
  if (code == AVERROR(ENOMEM)) {
    if (std::ranges::count_if(counted, absl::ascii_ispunct) < kLongestChain) throw std::bad_alloc();
    return Invalid(Quote(text), " chains more than the ", kLongestChain,
                   " operations that libavutil takes; group them, as in (a+b)+(c+d)");
  }
  if (code < 0) {
    std::vector<std::string> functions;
    functions.reserve(scope_->unary_.size() + scope_->binary_.size());
    for (const auto& [name, function] : scope_->unary_) functions.push_back(name);
    for (const auto& [name, function] : scope_->binary_) functions.push_back(name);
    return Explain(text, *scope_, std::move(functions));
  }
  parsed_.reset(parsed, av_expr_free);
  text_ = std::string(text);
  return absl::OkStatus();
}

double Expression::Eval() const {
  if (parsed_ == nullptr) return NAN;
  absl::InlinedVector<double, 48> values;
  for (const double* value : scope_->values_) values.push_back(*value);
  Evaluation evaluation = {scope_};
  const double value = av_expr_eval(parsed_.get(), values.data(), &evaluation);
  return evaluation.turns_left >= 0 ? value : NAN;
}

bool Expression::Uses(const double* variable) const {
  const std::vector<std::string_view> used = NamesIn(text_);
  for (std::size_t i = 0; i < scope_->names_.size(); ++i) {
    if (scope_->values_[i] == variable &&
        std::ranges::find(used, scope_->names_[i]) != used.end()) {
      return true;
    }
  }
  return false;
}

}  // namespace fgraph
