#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "analysis/observer.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

constexpr int kFullScale = 1 << 15;
// What stands for silence: just below the least sample.
constexpr int kSilentDecibels = 91;

// How far the square of a sample is below that of full scale.
double DecibelsDown(double power) {
  return power == 0 ? kSilentDecibels : -10 * std::log10(power / kFullScale / kFullScale);
}

class VolumeDetect final : public Observer {
 public:
  VolumeDetect() : Observer(MediaType::kAudio) {}

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S16P});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    counts_.resize(kFullScale + 1);
    return absl::OkStatus();
  }

  void Observe(Frame& frame) override {
    for (int p = 0; p < frame.plane_count(); ++p) {
      for (const int sample : frame.samples<std::int16_t>(p)) ++counts_[std::abs(sample)];
    }
  }

  absl::Status Finish() override {
    std::int64_t total = 0;
    double energy = 0;
    double peak_power = 0;
    std::array<std::int64_t, kSilentDecibels + 1> by_decibel = {};
    for (int magnitude = 0; magnitude <= kFullScale; ++magnitude) {
      const std::int64_t count = counts_[magnitude];
      if (count == 0) continue;
      peak_power = magnitude * magnitude;
      total += count;
      energy += peak_power * static_cast<double>(count);
      by_decibel[static_cast<int>(DecibelsDown(peak_power))] += count;
    }
    Report(Cat("n_samples: ", total));
    if (total == 0) return absl::OkStatus();
    const double mean_power = std::round(energy / static_cast<double>(total));
    Report(absl::StrFormat("mean_volume: %.1f dB", -DecibelsDown(mean_power)));
    Report(absl::StrFormat("max_volume: %.1f dB", -DecibelsDown(peak_power)));

    // The loudest thousandth of the samples, which says how many a gain would clip.
    std::int64_t listed = 0;
    for (auto down = static_cast<int>(DecibelsDown(peak_power)); listed < total / 1000; ++down) {
      Report(Cat("histogram_", down, "db: ", by_decibel[down]));
      listed += by_decibel[down];
    }
    return absl::OkStatus();
  }

  std::vector<std::int64_t> counts_;  // Of samples, by magnitude.
};

}  // namespace

void RegisterVolumedetect(Registry& registry) {
  registry.Add<VolumeDetect>("volumedetect", "Report the mean and peak levels of the audio.")
      .Example("[0:a]volumedetect", "Prints max_volume, which says how much gain would not clip.");
}

}  // namespace fgraph
