#include "video/batch_expression.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"

extern "C" {
#include <libavutil/eval.h>
}

namespace fgraph {
namespace {

// More would take too much memory.
constexpr std::size_t kMaxValues = 4096;
constexpr int kRegisters = 10;

// A number from 0 up to 1 for two whole numbers. The mixing is SplitMix64's.
double Hash(double seed, double stream) {
  const auto whole = [](double value) { return static_cast<std::int64_t>(value); };
  std::uint64_t bits = (whole(seed) * 0x9E3779B97F4A7C15U) + (whole(stream) * 0xD1B54A32D192ED03U);
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

using PlainLoop = void (*)(const double*, const double*, const double*, double*, int);

// The loop for a lambda of one, two or three numbers. The compiler vectorises those that it can.
template <class F>
constexpr PlainLoop Each(F /*function*/) {
  return [](const double* a, [[maybe_unused]] const double* b, [[maybe_unused]] const double* c,
            double* __restrict out, int count) {
    for (int i = 0; i < count; ++i) {
      if constexpr (std::is_invocable_v<F, double>) {
        out[i] = F()(a[i]);
      } else if constexpr (std::is_invocable_v<F, double, double>) {
        out[i] = F()(a[i], b[i]);
      } else {
        out[i] = F()(a[i], b[i], c[i]);
      }
    }
  };
}

// As libavutil defines them.
constexpr std::pair<std::string_view, PlainLoop> kOperations[] = {
    {"+", Each([](double a, double b) { return a + b; })},
    {"*", Each([](double a, double b) { return a * b; })},
    {"/", Each([](double a, double b) { return a / (b + 0.0); })},  // -0 divides as 0 does.
    {"-", Each([](double a) { return -a; })},
    {"abs", Each([](double a) { return std::abs(a); })},
    {"acos", Each([](double a) { return std::acos(a); })},
    {"asin", Each([](double a) { return std::asin(a); })},
    {"atan", Each([](double a) { return std::atan(a); })},
    {"atan2", Each([](double a, double b) { return std::atan2(a, b); })},
    {"between", Each([](double a, double low, double high) { return a >= low && a <= high; })},
    {"ceil", Each([](double a) { return std::ceil(a); })},
    {"clip", Each([](double a, double low, double high) {
       return low <= high ? std::clamp(a, low, high) : NAN;
     })},
    {"cos", Each([](double a) { return std::cos(a); })},
    {"cosh", Each([](double a) { return std::cosh(a); })},
    {"eq", Each([](double a, double b) { return a == b ? 1.0 : 0.0; })},
    {"exp", Each([](double a) { return std::exp(a); })},
    {"floor", Each([](double a) { return std::floor(a); })},
    {"gauss",
     Each([](double a) { return std::exp(-a * a / 2) / std::sqrt(2 * std::numbers::pi); })},
    {"gt", Each([](double a, double b) { return a > b ? 1.0 : 0.0; })},
    {"gte", Each([](double a, double b) { return a >= b ? 1.0 : 0.0; })},
    {"hypot", Each([](double a, double b) { return std::hypot(a, b); })},
    {"if", Each([](double test, double yes, double no) { return test != 0 ? yes : no; })},
    {"isinf", Each([](double a) { return std::isinf(a); })},
    {"isnan", Each([](double a) { return std::isnan(a); })},
    {"lerp", Each([](double a, double b, double t) { return a + ((b - a) * t); })},
    {"log", Each([](double a) { return std::log(a); })},
    {"lt", Each([](double a, double b) { return a < b ? 1.0 : 0.0; })},
    {"lte", Each([](double a, double b) { return a <= b ? 1.0 : 0.0; })},
    {"max", Each([](double a, double b) { return a > b ? a : b; })},
    {"min", Each([](double a, double b) { return a < b ? a : b; })},
    {"mod", Each([](double a, double b) { return a - (std::floor(a / (b + 0.0)) * b); })},
    {"not", Each([](double a) { return a == 0 ? 1.0 : 0.0; })},
    {"pow", Each([](double a, double b) { return std::pow(a, b); })},
    {"round", Each([](double a) { return std::round(a); })},
    {"sgn", Each([](double a) { return (a > 0 ? 1.0 : 0.0) - (a < 0 ? 1.0 : 0.0); })},
    {"sin", Each([](double a) { return std::sin(a); })},
    {"sinh", Each([](double a) { return std::sinh(a); })},
    {"sqrt", Each([](double a) { return std::sqrt(a); })},
    {"squish", Each([](double a) { return 1 / (1 + std::exp(4 * a)); })},
    {"tan", Each([](double a) { return std::tan(a); })},
    {"tanh", Each([](double a) { return std::tanh(a); })},
    {"trunc", Each([](double a) { return std::trunc(a); })},
    {"bitand", Each([](double a, double b) {
       return std::isunordered(a, b)
                  ? NAN
                  : static_cast<double>(std::llrint(std::trunc(a)) & std::llrint(std::trunc(b)));
     })},
    {"bitor", Each([](double a, double b) {
       return std::isunordered(a, b)
                  ? NAN
                  : static_cast<double>(std::llrint(std::trunc(a)) | std::llrint(std::trunc(b)));
     })},
};

}  // namespace

// Reads text that libavutil has accepted, so it has no errors to report. It works out at once what
// is constant. A value is known by its place in the memory.
//
// NOLINTBEGIN(misc-no-recursion): Expression limits the nesting.
class BatchExpression::Compiler {
 public:
  Compiler(const Expression& expression, std::span<const Input> inputs, const Functions& functions,
           const Loops& loops)
      : scope_(&expression.scope()),
        inputs_(inputs),
        functions_(&functions),
        loops_(&loops),
        text_(expression.text()) {
    std::erase_if(text_, absl::ascii_isspace);
    // The sign of a number of decibels is part of the number.
    possible_ = text_.find("dB") == std::string::npos;
    for (const Input& input : inputs) NewValue(input.uniform ? Kind::kUniform : Kind::kVarying);
    zero_ = NewValue(Kind::kConstant, 0);
  }

  std::optional<BatchExpression> Run() && {
    program_.result_ = Sequence();
    if (!possible_ || at_ != text_.size() || kinds_.size() > kMaxValues) return std::nullopt;
    DropUnusedSteps();
    return std::move(program_);
  }

 private:
  // Of two operands, the later kind is the result's.
  enum class Kind : std::uint8_t { kConstant, kUniform, kVarying };

  bool Next(char c) const { return text_[at_] == c; }
  bool Skip(char c) { return Next(c) && ++at_ != 0; }

  int Sequence() {
    int value = Sum();
    while (Skip(';')) value = Sum();
    return value;
  }

  // A term takes the sign before it as its own.
  int Sum() {
    int value = Term();
    while (Next('+') || Next('-')) value = Emit("+", {value, Term()});
    return value;
  }

  int Term() {
    int value = Power();
    while (Next('*') || Next('/')) {
      const std::string_view name = text_[at_++] == '*' ? "*" : "/";
      value = Emit(name, {value, Power()});
    }
    return value;
  }

  int Power() {
    const bool negative = SkipSign();
    int value = Primary();
    while (Skip('^')) {
      const int exponent = SkipSign() ? Emit("-", {Primary()}) : Primary();
      value = Emit("pow", {value, exponent});
    }
    return negative ? Emit("-", {value}) : value;
  }

  bool SkipSign() { return !Skip('+') && Skip('-'); }

  int Primary() {
    const char* start = text_.c_str() + at_;
    char* end = nullptr;
    if (const double number = av_strtod(start, &end); end != start) {
      at_ += end - start;
      return NewValue(Kind::kConstant, number);
    }
    while (absl::ascii_isalnum(text_[at_]) || Next('_')) ++at_;
    const std::string_view name(start, text_.c_str() + at_);
    return Skip('(') ? Call(name) : Variable(name);
  }

  int Variable(std::string_view name) {
    const Expression alone(*scope_, name);
    for (int i = 0; i < std::ssize(inputs_); ++i) {
      if (alone.Uses(inputs_[i].variable)) return i;
    }
    return NewValue(Kind::kConstant, alone.Eval());
  }

  int Call(std::string_view name) {
    std::array<int, 3> operands = {Sequence(), zero_, zero_};
    // libavutil may skip the later operands of these.
    const int lazy = name == "if" || name == "ifnot" || name == "between" ? 1 : 0;
    conditions_ += lazy;
    for (int i = 1; i < 3 && Skip(','); ++i) operands[i] = Sequence();
    conditions_ -= lazy;
    Skip(')');

    if (name.empty()) return operands[0];
    if (name == "st" || name == "ld") return Register(name == "st", operands[0], operands[1]);
    if (name == "random") return Random(operands[0]);
    if (name == "ifnot") {
      name = "if";
      std::swap(operands[1], operands[2]);
    }
    if (name == "if" && kinds_[operands[0]] == Kind::kConstant) {
      return operands[program_.initial_[operands[0]] != 0 ? 1 : 2];
    }
    if (const auto own = loops_->find(name); own != loops_->end())
      return AddStep(own->second, operands);
    const auto defined = functions_->find(name);
    if (defined == functions_->end()) return Emit(name, operands);
    return AddStep([&function = defined->second](
                       const double* a, const double* b, const double*, double* out,
                       int count) { std::transform(a, a + count, b, out, std::cref(function)); },
                   operands);
  }

  // A register that is always stored before it is loaded is just a name for a value.
  int Register(bool store, int number, int value) {
    const std::optional<int> index = RegisterIndex(number);
    if (!index || drawn_from_[*index] || (store && conditions_ > 0)) return GiveUp();
    std::optional<int>& held = registers_[*index];
    if (store) held = value;
    return held ? *held : GiveUp();
  }

  // An expression that touches the generator's register wants libavutil's own sequence.
  int Random(int number) {
    const auto seed = std::ranges::find_if(inputs_, &Input::seeds_random);
    const std::optional<int> index = RegisterIndex(number);
    if (seed == inputs_.end() || !index || registers_[*index]) return GiveUp();
    drawn_from_[*index] = true;
    const int call = NewValue(Kind::kConstant, ++random_calls_);
    return AddStep(Each([](double a, double b) { return Hash(a, b); }),
                   {static_cast<int>(seed - inputs_.begin()), call, zero_});
  }

  std::optional<int> RegisterIndex(int number) const {
    const double index = program_.initial_[number];
    if (kinds_[number] != Kind::kConstant || !(index >= 0 && index < kRegisters))
      return std::nullopt;
    return static_cast<int>(index);
  }

  int Emit(std::string_view name, std::span<const int> given) {
    std::array<int, 3> operands = {zero_, zero_, zero_};
    std::ranges::copy(given, operands.begin());
    for (const auto& [known, loop] : kOperations) {
      if (known == name) return AddStep(loop, operands);
    }
    return GiveUp();
  }
  int Emit(std::string_view name, std::initializer_list<int> given) {
    return Emit(name, std::span(given));
  }

  int AddStep(Loop loop, std::array<int, 3> operands) {
    const auto [a, b, c] = operands;
    const Kind kind = std::max({kinds_[a], kinds_[b], kinds_[c]});
    const int result = NewValue(kind);
    if (kind == Kind::kConstant) {
      double* values = program_.initial_.data();
      loop(values + a, values + b, values + c, values + result, 1);
    } else {
      program_.steps_.push_back({std::move(loop), operands, result, kind == Kind::kUniform});
    }
    return result;
  }

  int NewValue(Kind kind, double initial = 0) {
    kinds_.push_back(kind);
    program_.initial_.push_back(initial);
    return static_cast<int>(kinds_.size()) - 1;
  }

  int GiveUp() {
    possible_ = false;
    return zero_;
  }

  void DropUnusedSteps() {
    std::vector<bool> used(kinds_.size());
    used[program_.result_] = true;
    for (std::size_t i = program_.steps_.size(); i-- > 0;) {
      const Step& step = program_.steps_[i];
      if (!used[step.result]) continue;
      for (const int operand : step.operands) used[operand] = true;
    }
    std::erase_if(program_.steps_, [&](const Step& step) { return !used[step.result]; });
  }

  const Scope* scope_;
  std::span<const Input> inputs_;
  const Functions* functions_;
  const Loops* loops_;
  std::string text_;
  std::size_t at_ = 0;
  int conditions_ = 0;  // How many enclose the text at `at_`.
  bool possible_ = true;

  BatchExpression program_;
  std::vector<Kind> kinds_;
  int zero_ = 0;
  std::array<std::optional<int>, kRegisters> registers_ = {};
  std::array<bool, kRegisters> drawn_from_ = {};
  int random_calls_ = 0;
};
// NOLINTEND(misc-no-recursion)

std::optional<BatchExpression> BatchExpression::Compile(const Expression& expression,
                                                        std::span<const Input> inputs,
                                                        const Functions& functions,
                                                        const Loops& loops) {
  return Compiler(expression, inputs, functions, loops).Run();
}

std::vector<BatchExpression::Batch> BatchExpression::NewMemory() const {
  std::vector<Batch> memory(initial_.size());
  for (std::size_t i = 0; i < memory.size(); ++i) memory[i].fill(initial_[i]);
  return memory;
}

const BatchExpression::Batch& BatchExpression::Eval(std::span<Batch> memory) const {
  for (const Step& step : steps_) {
    const auto [a, b, c] = step.operands;
    Batch& result = memory[step.result];
    step.loop(memory[a].data(), memory[b].data(), memory[c].data(), result.data(),
              step.uniform ? 1 : kBatch);
    if (step.uniform) result.fill(result[0]);
  }
  return memory[result_];
}

}  // namespace fgraph
