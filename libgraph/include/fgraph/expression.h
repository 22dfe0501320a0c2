// ffmpeg's arithmetic expressions, over variables that are ordinary doubles.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/status.h"

struct AVExpr;

namespace fgraph {

// The variables that some expressions may name, and where their values are.
//
//   double in_w_ = 0, t_ = 0;
//   Scope scope_{{"in_w|iw", &in_w_}, {"t", &t_}};
//   Expression x_{scope_, "iw/2"};
class FGRAPH_EXPORT Scope {
 public:
  struct Variable {
    std::string_view names;  // One name, or several with '|' between them.
    const double* value;
  };

  // The values must outlive the scope, and the scope its expressions.
  Scope(std::initializer_list<Variable> variables);
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

  // Adds a function of one argument or of two, for expressions that are parsed from now on. There
  // may be kMaxFunctions of each kind.
  static constexpr int kMaxFunctions = 16;
  void Define(std::string_view name, std::function<double(double)> function);
  void Define(std::string_view name, std::function<double(double, double)> function);

  // Of the variables.
  const std::vector<std::string>& names() const { return names_; }

 private:
  friend class Expression;

  template <class... Arguments>
  struct Functions;

  std::vector<std::string> names_;
  std::vector<const double*> values_;
  std::vector<std::pair<std::string, std::function<double(double)>>> unary_;
  std::vector<std::pair<std::string, std::function<double(double, double)>>> binary_;
};

// A parsed expression. It has state (`st`, `ld`, `random`), which copies share, so evaluate it
// from one thread at a time.
class FGRAPH_EXPORT Expression {
 public:
  // `text` is a default that is known to parse; if it does not, Eval() gives NaN.
  Expression(const Scope& scope, std::string_view text);

  // Replaces the expression. On failure it is unchanged.
  absl::Status Parse(std::string_view text);

  // Its value for the variables' present values.
  double Eval() const;

  // Whether it mentions the variable whose value is at `variable`, under any name.
  bool Uses(const double* variable) const;

  const std::string& text() const { return text_; }
  const Scope& scope() const { return *scope_; }

 private:
  const Scope* scope_;
  std::string text_;
  std::shared_ptr<AVExpr> parsed_;
};

inline std::string ToString(const Expression& expression) { return expression.text(); }

}  // namespace fgraph
