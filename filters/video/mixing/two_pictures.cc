#include "video/mixing/two_pictures.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "video/formula.h"

namespace fgraph {
namespace {

constexpr int kBatch = BatchExpression::kBatch;

// One thread's use of a program whose inputs are X, Y, A and B.
template <class Sample>
class RowEvaluator {
 public:
  RowEvaluator(const BatchExpression& program, int max)
      : program_(&program), memory_(program.NewMemory()), max_(max) {}

  void Run(int y, const Sample* a, const Sample* b, Sample* out, int width) {
    memory_[1].fill(y);
    for (int x = 0; x < width; x += kBatch) {
      const int count = std::min(kBatch, width - x);
      std::iota(memory_[0].begin(), memory_[0].end(), x);
      std::copy_n(a + x, count, memory_[2].begin());
      std::copy_n(b + x, count, memory_[3].begin());
      const double* values = program_->Eval(memory_).data();
      std::transform(values, values + count, out + x,
                     [max = max_](double value) { return ToSample<Sample>(value, max); });
    }
  }

 private:
  const BatchExpression* program_;
  std::vector<BatchExpression::Batch> memory_;
  int max_;
};

// For a program that uses neither X nor Y: there are only so many pairs of bytes.
constexpr int kBytePairs = 256 * 256;
void EvaluateByTable(const BatchExpression& program, ConstPlane a, ConstPlane b, Plane out,
                     const FilterServices& filter) {
  std::vector<std::uint8_t> table(kBytePairs);
  std::array<std::uint8_t, 256> same = {};
  std::array<std::uint8_t, 256> rising = {};
  std::iota(rising.begin(), rising.end(), 0);
  RowEvaluator<std::uint8_t> evaluator(program, 255);
  for (const std::uint8_t value : rising) {
    same.fill(value);
    evaluator.Run(0, same.data(), rising.data(), &table[value * 256], 256);
  }
  filter.parallel_rows(out.height, std::int64_t{4} * out.width, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      std::transform(a.row(y), a.row(y) + out.width, b.row(y), out.row(y),
                     [values = table.data()](int i, int j) { return values[(i * 256) + j]; });
    }
  });
}

template <class Sample>
void EvaluateInOrder(const PlaneFormula& formula, int max, ConstPlane a, ConstPlane b, Plane out,
                     const FilterServices& filter) {
  for (int y = 0; y < out.height; ++y) {
    for (int x = 0; x < out.width; ++x) {
      *formula.variables = {static_cast<double>(x), static_cast<double>(y),
                            static_cast<double>(a.row<Sample>(y)[x]),
                            static_cast<double>(b.row<Sample>(y)[x])};
      const double value = filter.cancelled() ? 0 : formula.expression->Eval();
      out.row<Sample>(y)[x] = ToSample<Sample>(value, max);
    }
  }
}

std::optional<BatchExpression> Compile(const PlaneFormula& formula) {
  const SampleVariables& at = *formula.variables;
  const BatchExpression::Input inputs[] = {{&at.x}, {&at.y, /*uniform=*/true}, {&at.a}, {&at.b}};
  return BatchExpression::Compile(*formula.expression, inputs, formula.functions);
}

template <class Sample>
void Evaluate(const PlaneFormula& formula, int max, ConstPlane a, ConstPlane b, Plane out,
              const FilterServices& filter) {
  const Expression& expression = *formula.expression;
  const SampleVariables& at = *formula.variables;
  const std::optional<BatchExpression> program = Compile(formula);
  if (!program) return EvaluateInOrder<Sample>(formula, max, a, b, out, filter);

  if (sizeof(Sample) == 1 && !expression.Uses(&at.x) && !expression.Uses(&at.y) &&
      std::int64_t{out.width} * out.height > 2 * kBytePairs) {
    return EvaluateByTable(*program, a, b, out, filter);
  }
  filter.parallel_rows(out.height, kFormulaCostInBytes * out.width, [&](int begin, int end) {
    RowEvaluator<Sample> evaluator(*program, max);
    for (int y = begin; y < end; ++y) {
      evaluator.Run(y, a.row<Sample>(y), b.row<Sample>(y), out.row<Sample>(y), out.width);
    }
  });
}

}  // namespace

absl::Status CheckSameSize(const InputPad& first, const InputPad& second) {
  const Size size = first.format().size();
  if (second.format().size() == size) return absl::OkStatus();
  return Invalid("its second input is ", second.format().size(), " but its first is ", size,
                 "; put scale=", size.width, ":", size.height, " before the second");
}

bool KeepsState(const PlaneFormula& formula) { return !Compile(formula); }

void EvaluatePlane(const PlaneFormula& formula, const PixelLayout& layout, ConstPlane a,
                   ConstPlane b, Plane out, const FilterServices& filter) {
  if (layout.floating) return Evaluate<float>(formula, 1, a, b, out, filter);
  if (layout.depth == 8) return Evaluate<std::uint8_t>(formula, 255, a, b, out, filter);
  Evaluate<std::uint16_t>(formula, layout.max_value(), a, b, out, filter);
}

}  // namespace fgraph
