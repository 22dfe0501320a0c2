#include "targets.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <string>
#include <vector>

#include "base/text_decoding.h"
#include "command/arguments.h"
#include "description/parser.h"
#include "fgraph/builtin.h"
#include "graph/context.h"
#include "graph/node.h"
#include "video/batch_expression.h"
#include "video/color/color_cube.h"
#include "video/color/tone_curve.h"

namespace fgraph::fuzz {
namespace {

void Require(bool holds, const char* contract) {
  if (holds) return;
  std::fprintf(stderr, "broken contract: %s\n", contract);
  std::abort();
}

bool Accepted(const absl::Status& status) {
  Require(status.ok() || (absl::IsInvalidArgument(status) && !status.message().empty()),
          "bad text is an InvalidArgument error, with a message");
  return status.ok();
}

// Empty lines are kept.
std::vector<std::string> Lines(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    lines.emplace_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
  }
  return lines;
}

void CheckPlace(const internal::Word& word) {
  const internal::Place& place = word.place;
  Require(place.begin <= place.end && place.end <= place.text->size(), "a place is in the text");
  Require(!place.Annotate(Invalid("")).message().empty(), "a place can be shown");
}

void CheckExpression(std::string_view text) {
  const double x = 3;
  const double y = -0.5;
  Scope scope = {{"X|w", &x}, {"Y|t", &y}};
  const auto difference = [](double a, double b) { return a - b; };
  scope.Define("p", difference);
  Expression expression(scope, "0");
  if (!Accepted(expression.Parse(text))) return;
  const double expected = expression.Eval();

  const BatchExpression::Functions functions = {{"p", difference}};
  const BatchExpression::Input input = {&x};
  const auto batch = BatchExpression::Compile(expression, {&input, 1}, functions);
  if (!batch) return;
  std::vector<BatchExpression::Batch> memory = batch->NewMemory();
  memory[0].fill(x);
  const double value = batch->Eval(memory)[0];
  Require(value == expected || (std::isnan(value) && std::isnan(expected)),
          "a batch gives what Eval() does");
}

internal::Argument ToArgument(std::string_view line, const std::vector<const Option*>& options) {
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) return {std::nullopt, {std::string(line), {}}};
  std::string key(line.substr(0, equals));
  std::size_t index = 0;
  if (std::from_chars(line.begin(), line.end(), index).ec == std::errc() && !options.empty()) {
    key = options[index % options.size()]->info().names.front();
  }
  return {internal::Word{key, {}}, {std::string(line.substr(equals + 1)), {}}};
}

bool CheckCube(const absl::StatusOr<ColorCube>& cube) {
  if (!Accepted(cube.status())) return false;
  const std::ptrdiff_t size = cube->size;
  Require(size >= 2 && std::ssize(cube->points) == size * size * size, "a cube is full");
  for (int c = 0; c < 3; ++c) {
    Require(cube->low[c] < cube->high[c], "a cube has a domain");
    for (const ColorCube::Color& color : cube->points) {
      Require(std::isfinite(color[c]), "a cube is finite");
    }
  }
  return true;
}

void CheckCurve(const ToneCurve& curve) {
  Require(std::ranges::max(curve.Table(255)) <= 255, "a curve stays in range");
}

}  // namespace

bool Description(std::string_view input) {
  const absl::StatusOr<internal::Description> description = internal::ParseDescription(input);
  if (!Accepted(description.status())) return false;
  for (const internal::FilterSyntax& filter : description->filters) {
    CheckPlace(filter.type);
    std::ranges::for_each(filter.inputs, CheckPlace);
    std::ranges::for_each(filter.outputs, CheckPlace);
    for (const auto& [key, value] : filter.arguments) {
      if (key) CheckPlace(*key);
      CheckPlace(value);
    }
  }
  return true;
}

bool Options(std::string_view input) {
  static const Registry kRegistry = BuiltinFilters();
  static const std::vector<std::string> kNames = kRegistry.names();
  const std::vector<std::string> lines = Lines(input);
  if (lines.empty()) return false;
  std::string type = lines[0];
  if (!std::ranges::binary_search(kNames, type)) {
    type = kNames[std::accumulate(type.begin(), type.end(), 0U) % kNames.size()];
  }

  // Being safe is what keeps the filter from opening files.
  internal::Context context(
      {.threads = 1, .logger = [](LogLevel, std::string_view) {}, .safe = true});
  const std::unique_ptr<Filter> filter = *kRegistry.Make(type);
  internal::Node& node = internal::Node::Of(*filter);
  node.Attach(context);
  std::vector<internal::Argument> arguments;
  for (const std::string& line : std::span(lines).subspan(1)) {
    CheckExpression(arguments.emplace_back(ToArgument(line, node.options.List())).value.text);
  }
  return Accepted(node.SetArguments(arguments)) && Accepted(node.Init());
}

bool Arguments(std::string_view input) {
  const auto read = [](const std::string& path) { return internal::DecodeText(path); };
  command::Arguments arguments;
  if (!Accepted(command::ParseArguments(Lines(input), read, arguments))) return false;
  Require(arguments.action != command::Arguments::Action::kRun || !arguments.job.outputs.empty(),
          "a job has an output");
  return true;
}

bool Tables(std::string_view input) {
  const auto curves = ParsePhotoshopCurves(input);
  if (curves) std::ranges::for_each(*curves, CheckCurve);

  const absl::StatusOr<std::string> text = internal::DecodeText(std::string(input));
  if (!Accepted(text.status())) return curves.has_value();
  Require(text->find_first_of(std::string_view("\r\0", 2)) == std::string::npos, "text is plain");
  ToneCurve curve;
  const bool is_curve = Accepted(ParseValue(*text, &curve));
  if (is_curve) CheckCurve(curve);
  const bool is_cube = CheckCube(ParseCube(*text));
  return CheckCube(Parse3dl(*text)) || is_cube || is_curve || curves;
}

}  // namespace fgraph::fuzz
