#include <array>
#include <optional>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/color/rgb_filter.h"
#include "video/color/tone_curve.h"

namespace fgraph {
namespace {

// Master, red, green and blue.
using CurveSet = std::array<ToneCurve, 4>;

// In the order of the option's numbers.
constexpr std::array<std::array<std::string_view, 4>, 11> kPresets = {{
    {},
    {"", "0.129/1 0.466/0.498 0.725/0", "0.109/1 0.301/0.498 0.517/0",
     "0.098/1 0.235/0.498 0.423/0"},
    {"", "0/0 0.25/0.156 0.501/0.501 0.686/0.745 1/1",
     "0/0 0.25/0.188 0.38/0.501 0.745/0.815 1/0.815", "0/0 0.231/0.094 0.709/0.874 1/1"},
    {"0/0 0.5/0.4 1/1"},
    {"0/0 0.149/0.066 0.831/0.905 0.905/0.98 1/1"},
    {"0/0 0.4/0.5 1/1"},
    {"0/0 0.305/0.286 0.694/0.713 1/1"},
    {"0/0 0.286/0.219 0.639/0.643 1/1"},
    {"0/1 1/0"},
    {"0/0 0.301/0.196 0.592/0.6 0.686/0.737 1/1"},
    {"", "0/0.11 0.42/0.51 1/0.95", "0/0 0.50/0.48 1/1", "0/0.22 0.49/0.44 1/0.8"},
}};

class Curves final : public KernelFilter {
 public:
  Curves() {
    options()
        .AddChoice("preset", &given_.preset,
                   {{"none", 0},
                    {"color_negative", 1},
                    {"cross_process", 2},
                    {"darker", 3},
                    {"increase_contrast", 4},
                    {"lighter", 5},
                    {"linear_contrast", 6},
                    {"medium_contrast", 7},
                    {"negative", 8},
                    {"strong_contrast", 9},
                    {"vintage", 10}},
                   "Ready-made curves, for those that no other option gives.")
        .Runtime();
    const auto add = [this](std::string_view names, auto* value, std::string_view help) {
      options().Add(names, value, help).Runtime();
    };
    add("master|m", &given_.each[0], "A curve that all three colours go through after their own.");
    add("red|r", &given_.each[1], "The curve of red, as in '0/0 0.5/0.58 1/1'.");
    add("green|g", &given_.each[2], "The curve of green.");
    add("blue|b", &given_.each[3], "The curve of blue.");
    add("all", &given_.all, "The curve of each colour that is given none of its own.");
    options()
        .Add("psfile", &given_.file,
             "A Photoshop .acv file, for the curves that are given no points.")
        .Runtime()
        .OpensFile();
    options().Refuse("plot", "no Gnuplot script is written; filter a grey ramp to see the curves");
  }

 private:
  static constexpr int kNoPreset = -1;

  // The options that have been set since the curves were last chosen.
  struct Given {
    int preset = 0;
    std::array<std::optional<ToneCurve>, 4> each = {};
    std::optional<ToneCurve> all = {};
    std::optional<std::string> file = {};
  };

  absl::Status Init() override { return ChooseCurves(); }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(IntegerRgbFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const std::vector<std::uint16_t> master = curves_[0].Table(layout.max_value());
    Tables tables;
    for (int c = 0; c < 3; ++c) {
      tables[c] = curves_[c + 1].Table(layout.max_value());
      for (std::uint16_t& value : tables[c]) value = master[value];
    }
    SetKernel(LookUp(layout, std::move(tables)));
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    FGRAPH_RETURN_IF_ERROR(ChooseCurves());
    return Configure();
  }

  // The more particular option wins. A command for one curve keeps the others, while one for
  // preset, psfile or all starts afresh.
  absl::Status ChooseCurves() {
    const Given given = std::exchange(given_, {.preset = kNoPreset});
    if (given.all || given.file) curves_ = {};
    for (int i = 0; i < 4 && given.preset != kNoPreset; ++i) {
      FGRAPH_RETURN_IF_ERROR(ParseValue(kPresets[given.preset][i], &curves_[i]));
    }
    const absl::StatusOr<CurveSet> read =
        given.file ? ReadPhotoshopCurves(*given.file) : CurveSet();
    if (!read.ok()) return InvalidOption("psfile", std::string(read.status().message()));
    for (int i = 0; i < 4; ++i) {
      if (given.each[i]) {
        curves_[i] = *given.each[i];
      } else if (given.all && i > 0) {
        curves_[i] = *given.all;
      } else if (!(*read)[i].points.empty()) {
        curves_[i] = (*read)[i];
      }
    }
    return absl::OkStatus();
  }

  Given given_;
  CurveSet curves_;
};

}  // namespace

void RegisterCurves(Registry& registry) {
  registry.Add<Curves>("curves", "Pass red, green and blue through smooth curves.")
      .Example("curves=preset=vintage", "Give the look of old film.")
      .Example("curves=all='0/0 0.5/0.6 1/1'", "Lift the middle tones.");
}

}  // namespace fgraph
