// A plugin's parameters as users write them.
#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <string_view>

#include "fgraph/expression.h"
#include "ofxhost/effect.h"

namespace fgraph::openfx {

// Turns text into values, and keeps the expressions in them for any thread to evaluate.
class Parameters {
 public:
  // `description` must outlive this.
  explicit Parameters(const ofxhost::Description& description) : description_(&description) {}

  // For an unknown name the error is NotFound, and suggests the nearest.
  absl::StatusOr<ofxhost::ParamValue> Parse(std::string_view name, std::string_view text);

  // `time` is in frames, and is what expressions call `n`; `t` is that in seconds.
  double Evaluate(int formula, double time, double frame_rate);

 private:
  using Number = ofxhost::ParamValue::Number;

  absl::StatusOr<Number> ParseNumber(const ofxhost::ParamDescription& param, int dimension,
                                     std::string_view text);
  absl::StatusOr<std::vector<Number>> ParseNumbers(const ofxhost::ParamDescription& param,
                                                   std::string_view text);

  const ofxhost::Description* description_;
  std::mutex mutex_;
  double t_ = 0;
  double n_ = 0;
  Scope scope_ = {{"t", &t_}, {"n", &n_}};
  std::deque<Expression> formulas_;
};

}  // namespace fgraph::openfx
