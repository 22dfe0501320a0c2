#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/drawing/grain.h"

namespace fgraph {
namespace {

// A Grain's line, ready to be laid on rows of one depth.
class GrainLine {
 public:
  GrainLine(const Grain& grain, int depth)
      : averaged_(grain.averaged()), depth_(depth), levels_(grain.line()) {
    for (const std::int8_t level : levels_) {
      rises_.push_back(std::max<int>(level, 0));
      falls_.push_back(std::max<int>(-level, 0));
    }
  }

  template <class Sample>
  void Apply(const Row& row, Grain::Places places) const {
    const auto* in = reinterpret_cast<const Sample*>(row.in);
    auto* out = reinterpret_cast<Sample*>(row.out);
    const int samples = row.bytes / static_cast<int>(sizeof(Sample));
    for (int x = 0; x < samples; x += Grain::kPeriod) {
      const int count = std::min(Grain::kPeriod, samples - x);
      averaged_ ? Scale(in + x, out + x, count, places) : Add(in + x, out + x, count, places[0]);
    }
  }

 private:
  // Going up and down apart lets the sum saturate within the samples' own width.
  template <class Sample>
  void Add(const Sample* in, Sample* out, int count, int place) const {
    const int shift = sizeof(Sample) == 1 ? 0 : depth_ - 8;
    const auto max = static_cast<Sample>((256 << shift) - 1);
    const std::uint8_t* rises = &rises_[place];
    const std::uint8_t* falls = &falls_[place];
    for (int x = 0; x < count; ++x) {
      const auto rise = static_cast<Sample>(rises[x] << shift);
      const auto fall = static_cast<Sample>(falls[x] << shift);
      const auto ceiling = static_cast<Sample>(max - rise);
      out[x] = std::max(std::min(in[x], ceiling), fall) + rise - fall;
    }
  }

  // The noise is in proportion to the distance from black or from white, whichever is nearer.
  template <class Sample>
  void Scale(const Sample* in, Sample* out, int count, Grain::Places places) const {
    using Sum = std::conditional_t<sizeof(Sample) == 1, std::int16_t, std::int32_t>;
    const int half = sizeof(Sample) == 1 ? 128 : 1 << (depth_ - 1);
    const std::int8_t* a = &levels_[places[0]];
    const std::int8_t* b = &levels_[places[1]];
    const std::int8_t* c = &levels_[places[2]];
    for (int x = 0; x < count; ++x) {
      const auto distance = static_cast<Sum>((in[x] ^ half) - half);
      out[x] =
          static_cast<Sample>(in[x] + (static_cast<Sum>((a[x] + b[x] + c[x]) * distance) >> 7));
    }
  }

  bool averaged_;
  int depth_;
  std::vector<std::int8_t> levels_;
  std::vector<std::uint8_t> rises_;
  std::vector<std::uint8_t> falls_;
};

class Noise final : public KernelFilter {
 public:
  Noise() {
    Declare("all", all_, "every plane, in place of their own");
    for (int p = 0; p < 4; ++p) Declare(Cat("c", p), planes_[p], Cat("plane ", p));
  }

 private:
  struct Settings {
    int seed = -1;
    int strength = 0;
    unsigned flags = 0;
  };
  // What a kernel needs for one plane of one frame.
  struct Layer {
    std::shared_ptr<const GrainLine> line;
    std::vector<Grain::Places> rows;
  };

  void Declare(const std::string& prefix, Settings& settings, const std::string& what) {
    options()
        .Add(Cat(prefix, "_seed"), &settings.seed,
             Cat("The seed for ", what, ". A seed always gives the same noise, and so does -1."))
        .Range(-1, INT32_MAX);
    options()
        .Add(Cat(prefix, "_strength|", prefix, "s"), &settings.strength,
             Cat("The strength for ", what,
                 ". In 8-bit levels, uniform noise spans that much, and normal noise has a "
                 "standard deviation of 0.58 times it."))
        .Range(0, 100);
    options().AddFlags(
        Cat(prefix, "_flags|", prefix, "f"), &settings.flags,
        {{"a", Grain::kAveraged, "Averaged: smoother, and strongest in the middle tones."},
         {"p", Grain::kPatterned, "Mixed with a nearly regular pattern."},
         {"t", Grain::kTemporal, "Different in every frame."},
         {"u", Grain::kUniform, "Uniform rather than normal."}},
        Cat("The kind of noise for ", what, "."));
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return layout.plain && layout.plane_count > 1; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    // These are ffmpeg's, so that the samples are too.
    constexpr unsigned kDefaultSeed = 123457;
    constexpr unsigned kSeedsBetweenPlanes = 31415;
    for (int p = 0; p < input().layout().plane_count; ++p) {
      const Settings& own = planes_[p];
      const int strength = all_.strength != 0 ? all_.strength : own.strength;
      if (strength == 0) continue;
      const int seed = all_.seed >= 0 ? all_.seed : own.seed;
      grains_[p].emplace((seed >= 0 ? seed : kDefaultSeed) + (p * kSeedsBetweenPlanes), strength,
                         all_.flags != 0 ? all_.flags : own.flags);
      lines_[p] = std::make_shared<GrainLine>(*grains_[p], input().layout().depth);
    }
    SetKernel(MakeKernel({}));
    return absl::OkStatus();
  }

  absl::Status BeginFrame(FrameInfo& /*info*/) override {
    std::array<Layer, 4> layers;
    for (int p = 0; p < 4; ++p) {
      if (!grains_[p]) continue;
      const int height = input().layout().PlaneHeight(p, input().format().height);
      layers[p] = {lines_[p], grains_[p]->NextFrame(height)};
    }
    SetKernel(MakeKernel(std::move(layers)));
    return absl::OkStatus();
  }

  Kernel MakeKernel(std::array<Layer, 4> layers) const {
    KernelTraits traits = {.in_place = true, .planes = 0};
    for (int p = 0; p < 4; ++p) traits.planes |= grains_[p] ? 1U << p : 0;
    if (traits.planes == 0) return nullptr;
    const bool deep = input().layout().depth > 8;
    return EachRow(traits, [deep, layers = std::move(layers)](const Row& row) {
      const auto& [line, rows] = layers[row.plane];
      const Grain::Places places = rows[row.y % Grain::kPeriod];
      deep ? line->Apply<std::uint16_t>(row, places) : line->Apply<std::uint8_t>(row, places);
    });
  }

  Settings all_;
  std::array<Settings, 4> planes_;
  std::array<std::optional<Grain>, 4> grains_;
  std::array<std::shared_ptr<const GrainLine>, 4> lines_;
};

}  // namespace

void RegisterNoise(Registry& registry) {
  registry.Add<Noise>("noise", "Add random noise to the picture.")
      .Example("noise=c0s=12:c0f=t", "Add moving grain to the brightness alone.");
}

}  // namespace fgraph
