// What filters that mix two pictures of one size share.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/functional/function_ref.h"
#include "fgraph/expression.h"
#include "fgraph/frame.h"
#include "fgraph/pad.h"
#include "video/batch_expression.h"

namespace fgraph {

absl::Status CheckSameSize(const InputPad& first, const InputPad& second);

// Filter's methods of these names, for code that is not part of a filter.
struct FilterServices {
  std::function<void(int rows, std::int64_t bytes_per_row, absl::FunctionRef<void(int, int)>)>
      parallel_rows;
  std::function<bool()> cancelled;
};

// The variables of an expression that change from sample to sample.
struct SampleVariables {
  double x = 0;
  double y = 0;
  double a = 0;
  double b = 0;
};

struct PlaneFormula {
  const Expression* expression = nullptr;
  SampleVariables* variables = nullptr;       // Those in the expression's scope.
  BatchExpression::Functions functions = {};  // Likewise.
};

// Whether one evaluation may depend on another, as with random().
bool KeepsState(const PlaneFormula& formula);
inline constexpr std::string_view kKeepsState = "its formula keeps state from sample to sample";

// Sets each sample of `out`, which may be `a`, to the formula's value. Integers are rounded toward
// zero and wrap round. An expression that keeps state sees the samples in order, on one thread.
void EvaluatePlane(const PlaneFormula& formula, const PixelLayout& layout, ConstPlane a,
                   ConstPlane b, Plane out, const FilterServices& filter);

}  // namespace fgraph
