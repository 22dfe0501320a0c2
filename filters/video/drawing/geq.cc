#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/batch_expression.h"
#include "video/drawing/plane_sampler.h"
#include "video/families.h"
#include "video/formula.h"

namespace fgraph {
namespace {

// What an expression can be given for, and can read.
struct Component {
  std::string_view option;
  std::string_view alias;
  std::string_view function;
  std::string_view meaning;
  int plane;
};
enum : std::uint8_t { kLuma, kCb, kCr, kAlpha, kRed, kGreen, kBlue, kComponentCount };
constexpr std::array<Component, kComponentCount> kComponents = {{
    {"lum_expr", "lum", "lum",
     "Luma. lum(x,y), cb(x,y), cr(x,y) and alpha(x,y) read the input, and p(x,y) reads the plane "
     "being made. With 'sum' after its name, each adds up the samples from 0,0 to x,y.",
     0},
    {"cb_expr", "cb", "cb", "Blue chroma; by default as cr, or else as lum.", 1},
    {"cr_expr", "cr", "cr", "Red chroma; by default as cb, or else as lum.", 2},
    {"alpha_expr", "a", "alpha", "Alpha; by default opaque.", 3},
    {"red_expr", "r", "r",
     "Red, in place of luma and chroma; by default unchanged. r(x,y), g(x,y) and b(x,y) read the "
     "input.",
     2},
    {"green_expr", "g", "g", "Green; by default unchanged.", 0},
    {"blue_expr", "b", "b", "Blue; by default unchanged.", 1},
}};

bool Calls(const Expression& expression, std::string_view function) {
  std::string text = Cat("(", expression.text());
  std::erase_if(text, absl::ascii_isspace);
  const std::string call = Cat(function, "(");
  for (std::size_t at = text.find(call); at != std::string::npos; at = text.find(call, at + 1)) {
    if (!absl::ascii_isalnum(text[at - 1])) return true;
  }
  return false;
}

class GenericEquation final : public FrameFilter {
 public:
  GenericEquation() {
    output().spec().yield = Yield::kNew;
    for (const Component& each : kComponents) Define(each.function, &each.plane);
    Define("p", &plane_);
    for (int c = 0; c < kComponentCount; ++c) {
      const Component& each = kComponents[c];
      options().Add(Cat(each.option, "|", each.alias), &given_[c], each.meaning);
    }
    options().AddChoice("interpolation|i", &bilinear_,
                        {{"nearest", false, "Coordinates are rounded down."},
                         {"n", false, "The same as nearest."},
                         {"bilinear", true,
                          "Four samples are mixed. The last row and column are "
                          "never read: their neighbours stand in for them."},
                         {"b", true, "The same as bilinear."}},
                        "How the input is read between its samples.");
  }

 private:
  static constexpr int kBatch = BatchExpression::kBatch;

  void Define(std::string_view name, const int* plane) {
    const auto sum = [this, plane](double x, double y) { return samplers_[*plane].Sum(x, y); };
    scope_.Define(name, [this, plane](double x, double y) { return samplers_[*plane].At(x, y); });
    scope_.Define(Cat(name, "sum"), sum);
    functions_.emplace(Cat(name, "sum"), sum);
    loops_.emplace(
        name, [this, plane](const double* x, const double* y, const double* /*unused*/, double* out,
                            int count) { samplers_[*plane].At(x, y, out, count); });
  }

  bool Given(int c) const { return !given_[c].text().empty(); }

  absl::Status Init() override {
    rgb_ = Given(kRed) || Given(kGreen) || Given(kBlue);
    if (!rgb_ && !Given(kLuma)) {
      return Invalid("it needs lum, or one of r, g and b; to keep luma, write lum='lum(X,Y)'");
    }
    for (int other = rgb_ ? kLuma : kRed, end = other + 3; other < end; ++other) {
      const std::string_view name = kComponents[other].function;
      if (Given(other)) {
        return InvalidOption(name, "give either lum, cb and cr, or r, g and b, but not both kinds");
      }
      for (int c = 0; c < kComponentCount; ++c) {
        if (!Calls(given_[c], name) && !Calls(given_[c], Cat(name, "sum"))) continue;
        return InvalidOption(kComponents[c].option,
                             Cat("the picture is ", rgb_ ? "RGB" : "YUV", " here, and has no ",
                                 name, "; read ", rgb_ ? "r, g or b" : "lum, cb or cr"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([&](const PixelLayout& layout) {
      return layout.plain && layout.planar && layout.rgb == rgb_ && !IsYuvj(layout);
    }));
    return absl::OkStatus();
  }

  std::string TextFor(int c) const {
    if (Given(c)) return given_[c].text();
    if (c == kAlpha) return ToString(input().layout().max_value());
    if (rgb_) return "p(X,Y)";
    const int partner = c == kCb ? kCr : kCb;
    return given_[Given(partner) ? partner : kLuma].text();
  }

  void WarnOfUnused() const {
    const PixelLayout& layout = input().layout();
    if (Given(kAlpha) && !layout.alpha) {
      Log(LogLevel::kWarning, Cat(layout.format, " has no alpha, so a is not used; put format=",
                                  rgb_ ? "gbrap" : "yuva444p", " before it"));
    }
    if ((Given(kCb) || Given(kCr)) && layout.gray()) {
      Log(LogLevel::kWarning, Cat(layout.format, " has no chroma, so cb and cr are not used; put ",
                                  "format=yuv444p before it"));
    }
  }

  absl::Status Configure() override {
    SetReach({});
    WarnOfUnused();
    constexpr std::array kOfRgb = {kGreen, kBlue, kRed, kAlpha};
    for (plane_ = 0; plane_ < input().layout().plane_count; ++plane_) {
      // Each is parsed afresh, to have registers of its own.
      const Expression& formula =
          formulas_.emplace_back(scope_, TextFor(rgb_ ? int{kOfRgb[plane_]} : plane_));
      Compile(formula);
      if (Calls(formula, "psum")) summed_[plane_] = true;
      for (const Component& each : kComponents) {
        if (Calls(formula, Cat(each.function, "sum"))) summed_[each.plane] = true;
      }
    }
    return absl::OkStatus();
  }

  // It works out at once all that is the same throughout the plane, so it is done for each.
  std::optional<BatchExpression> Compile(const Expression& formula) {
    const BatchExpression::Input inputs[] = {
        {&x_}, {&y_, /*uniform=*/true}, {.seeds_random = true}};
    auto program = BatchExpression::Compile(formula, inputs, functions_, loops_);
    if (!program) NeedWholeStream("an expression may carry values from one sample to the next");
    return program;
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    const bool deep = frame.layout().depth > 8;
    for (int p = 0; p < frame.plane_count(); ++p) {
      samplers_[p].Load(frame.plane(p), deep, bilinear_);
      if (summed_[p] && !skimming()) samplers_[p].Accumulate();
    }
    n_ = static_cast<double>(frame_number());
    t_ = frame_time();
    for (plane_ = 0; plane_ < frame.plane_count(); ++plane_) {
      const Plane plane = out.mutable_plane(plane_);
      width_ = plane.width;
      height_ = plane.height;
      scale_x_ = width_ / frame.width();
      scale_y_ = height_ / frame.height();
      deep ? Evaluate<std::uint16_t>(plane) : Evaluate<std::uint8_t>(plane);
    }
    return out;
  }

  template <class Sample>
  void Evaluate(Plane out) {
    const int max = input().layout().max_value();
    const std::optional<BatchExpression> program = Compile(formulas_[plane_]);
    if (!program) return EvaluateInOrder<Sample>(out, max);
    const bool random = Calls(formulas_[plane_], "random");
    ParallelRows(out.height, kFormulaCostInBytes * out.width, [&](int begin, int end) {
      std::vector<BatchExpression::Batch> memory = program->NewMemory();
      const auto count_from = [](double first, BatchExpression::Batch& batch) {
        for (int i = 0; i < kBatch; ++i) batch[i] = first + i;
      };
      for (int y = begin; y < end; ++y) {
        memory[1].fill(y);
        for (int x = 0; x < out.width; x += kBatch) {
          count_from(x, memory[0]);
          // Planes of one size get the same numbers, as in ffmpeg, so that RGB noise can be grey.
          if (random) count_from((((n_ * height_) + y) * width_) + x, memory[2]);
          const double* values = program->Eval(memory).data();
          std::transform(values, values + std::min(kBatch, out.width - x), out.row<Sample>(y) + x,
                         [max](double value) { return ToSample<Sample>(value, max); });
        }
      }
    });
  }

  template <class Sample>
  void EvaluateInOrder(Plane out, int max) {
    for (int y = 0; y < out.height; ++y) {
      y_ = y;
      for (int x = 0; x < out.width; ++x) {
        x_ = x;
        const double value = cancelled() ? 0 : formulas_[plane_].Eval();
        out.row<Sample>(y)[x] = ToSample<Sample>(value, max);
      }
    }
  }

  double x_ = 0, y_ = 0, width_ = 0, height_ = 0, n_ = 0, scale_x_ = 1, scale_y_ = 1, t_ = 0;
  Scope scope_{{"X", &x_}, {"Y", &y_},        {"W", &width_},    {"H", &height_},
               {"N", &n_}, {"SW", &scale_x_}, {"SH", &scale_y_}, {"T", &t_}};
  BatchExpression::Functions functions_;
  BatchExpression::Loops loops_;
  std::vector<Expression> given_{kComponentCount, Expression(scope_, "")};
  bool bilinear_ = true;

  bool rgb_ = false;
  int plane_ = 0;  // The one being made.
  // These go by plane.
  std::vector<Expression> formulas_;
  std::array<PlaneSampler, 4> samplers_;
  std::array<bool, 4> summed_ = {};
};

}  // namespace

void RegisterGeq(Registry& registry) {
  registry.Add<GenericEquation>("geq", "Compute every sample from an expression.")
      .Example("geq='p(X+8*SW*sin(Y/SH/10+4*T),Y)'", "Make the picture ripple.")
      .Example("format=gbrap,geq=r='r(X,Y)':a='255*lt(hypot(X-W/2,Y-H/2),H/2)'",
               "Make all but a circle transparent.");
}

}  // namespace fgraph
