#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"

namespace fgraph {
namespace {

// Whose shape the user gives: a pixel's, or the whole picture's.
enum class Aspect : std::uint8_t { kSample, kDisplay };

class SetAspect final : public Filter {
 public:
  explicit SetAspect(Aspect aspect) : aspect_(aspect) {
    SetReach({});
    AddInput({.min_perms = Perms::kNone});
    AddOutput();
    options().Add(aspect == Aspect::kSample ? "sar|ratio|r" : "dar|ratio|r", &text_,
                  "The ratio, an expression in w, h, a, sar, dar, hsub and vsub.");
    options()
        .Add("max", &max_, "The largest term of the fraction that it is rounded to.")
        .Range(1, std::numeric_limits<int>::max());
  }

 private:
  absl::Status Init() override {
    std::ranges::replace(text_, ':', '/');
    const absl::Status status = ratio_.Parse(text_);
    return status.ok() ? status : InvalidOption("ratio", std::string(status.message()));
  }

  absl::Status Configure() override {
    StreamFormat& format = output().mutable_format();
    in_ = PictureVariables::Of(format, format.size());
    const double value = ratio_.Eval();
    if (std::isnan(value) || value < 0 || value > std::numeric_limits<int>::max()) {
      return InvalidOption("ratio", Cat(value, " is not an aspect ratio; write one such as 16/9"));
    }
    const Rational ratio = Rational::Approximate(value, max_);
    if (value > max_) {
      Log(LogLevel::kWarning, Cat("max=", max_, " cuts the ratio ", value, " down to ", ratio,
                                  "; a ':' separates options, so write a ratio with '/'"));
    }

    if (aspect_ == Aspect::kSample) {
      format.sample_aspect = ratio;
    } else {
      format.sample_aspect =
          ratio.known() ? ratio * Rational{format.height, format.width} : Rational{1, 1};
    }
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  PictureVariables in_;
  Scope scope_ = {{"w", &in_.width}, {"h", &in_.height},  {"a", &in_.aspect}, {"sar", &in_.sar},
                  {"dar", &in_.dar}, {"hsub", &in_.hsub}, {"vsub", &in_.vsub}};

  Aspect aspect_;
  std::string text_ = "0";
  Expression ratio_ = {scope_, "0"};
  int max_ = 100;
};

}  // namespace

void RegisterAspect(Registry& registry) {
  registry.Add<SetAspect>("setsar", "Set the shape of a pixel; 0 for unknown.", Aspect::kSample)
      .Example("scale=640:360,setsar=1", "Stretch to a size, and show it with square pixels.");
  registry
      .Add<SetAspect>("setdar", "Set the shape of the picture as shown; 0 for square pixels.",
                      Aspect::kDisplay)
      .Example("setdar=16/9", "Have the picture shown wide, without resampling it.");
}

}  // namespace fgraph
