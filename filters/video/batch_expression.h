// Expressions that are evaluated for many samples at once.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fgraph/expression.h"

namespace fgraph {

// An expression as a list of steps, each a loop over a batch of values. It gives exactly what
// Expression::Eval() would, many times faster, and any number of threads may use it at once.
class BatchExpression {
 public:
  static constexpr int kBatch = 128;
  using Batch = std::array<double, kBatch>;

  // A variable whose value will be supplied.
  struct Input {
    const double* variable = nullptr;
    bool uniform = false;  // It has one value throughout a batch.
    // It is no variable, but a whole number for each evaluation, of which random() gives a hash.
    bool seeds_random = false;
  };
  // Functions that the scope defines. They must be pure, and outlive the result.
  using Functions = std::map<std::string, std::function<double(double, double)>, std::less<>>;
  // Likewise, but for many values at once: of three operands, into a result, so many times.
  using Loop = std::function<void(const double*, const double*, const double*, double*, int)>;
  using Loops = std::map<std::string, Loop, std::less<>>;

  // Variables other than `inputs` keep their present values. There is no result if one evaluation
  // may depend on another, as with random() unless an input seeds it, or if it loops.
  static std::optional<BatchExpression> Compile(const Expression& expression,
                                                std::span<const Input> inputs,
                                                const Functions& functions,
                                                const Loops& loops = {});

  // Working memory for one thread. The first batches are the inputs, for the caller to fill.
  std::vector<Batch> NewMemory() const;
  const Batch& Eval(std::span<Batch> memory) const;

 private:
  class Compiler;

  // The operands and the result are places in the memory.
  struct Step {
    Loop loop;
    std::array<int, 3> operands = {};
    int result = 0;
    bool uniform = false;
  };

  BatchExpression() = default;

  std::vector<double> initial_;  // For each place.
  std::vector<Step> steps_;
  int result_ = 0;
};

}  // namespace fgraph
