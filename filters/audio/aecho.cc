#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "audio/samples.h"
#include "audio/saturate.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"

namespace fgraph {
namespace {

constexpr int kBlock = 512;
constexpr int kTailFrameSamples = 2048;

// Adds delayed copies of the input, and goes on after its end until the last has been heard. Echoes
// are not echoed again.
class Echo final : public Filter {
 public:
  Echo() {
    AddInput({.type = MediaType::kAudio, .in_place = true});
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    options().Add("in_gain", &in_gain_, "The gain of the direct sound.").Range(0, 1);
    options().Add("out_gain", &out_gain_, "The gain of the whole, echoes included.").Range(0, 1);
    options().Add("delays", &delays_, "How late each echo is, in milliseconds.").Range(0, 90'000);
    options().Add("decays", &decays_, "The gain of each echo.").Range(0, 1);
  }

 private:
  struct Tap {
    std::size_t delay;  // In samples.
    float gain;
  };

  absl::Status Init() override {
    if (delays_.empty()) return InvalidOption("delays", "give at least one, as in 60|120");
    if (delays_.size() == decays_.size()) return absl::OkStatus();
    return InvalidOption(options().given("decays") ? "decays" : "delays",
                         Cat("each delay needs one decay, but there are ", delays_.size(),
                             " delays and ", decays_.size(), " decays"));
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_S32P, AV_SAMPLE_FMT_FLTP,
                               AV_SAMPLE_FMT_DBLP});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    for (std::size_t i = 0; i < delays_.size(); ++i) {
      // The product is in single precision, so as to come to the same sample as ffmpeg's.
      const float product = static_cast<float>(delays_[i]) * static_cast<float>(format.sample_rate);
      taps_.push_back({static_cast<std::size_t>(product / 1000.0), static_cast<float>(decays_[i])});
    }
    tail_ = std::ranges::max(taps_, {}, &Tap::delay).delay;
    ring_samples_ = tail_ + kBlock;
    clock_ = FrameClock(format, {1, format.sample_rate});
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (tail_ == 0) {
      output().End();
      return Flow::kEnd;
    }
    const int count = static_cast<int>(std::min<std::size_t>(tail_, kTailFrameSamples));
    tail_ -= count;
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame(count));
    FillSilence(frame);
    const StreamFormat& format = output().format();
    const std::int64_t pts = RescaleTicks(clock_.end(), {1, format.sample_rate}, format.time_base);
    clock_.Advance(frame);
    frame.info().pts = pts;
    Push(std::move(frame));
    return Flow::kProgress;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    clock_.Advance(frame);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame own, input().MakeWritable(std::move(frame)));
    Push(std::move(own));
    return absl::OkStatus();
  }

  void Push(WritableFrame frame) {
    VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
      rings_.resize(frame.channels() * ring_samples_ * sizeof(Sample));
      for (int first = 0; first < frame.sample_count(); first += kBlock) {
        const int count = std::min(kBlock, frame.sample_count() - first);
        for (int c = 0; c < frame.channels(); ++c) {
          AddEchoes(frame.mutable_samples<Sample>(c).subspan(first, count),
                    reinterpret_cast<Sample*>(rings_.data()) + (c * ring_samples_));
        }
        now_ = (now_ + count) % ring_samples_;
      }
    });
    output().Push(std::move(frame));
  }

  // Calls `body(index in the ring, index in the block, count)` for the one or two unbroken runs
  // that make up a block of `count` samples, `delay` before now.
  template <class Body>
  void ForEachRun(std::size_t delay, std::size_t count, Body body) const {
    const std::size_t start = (now_ + ring_samples_ - delay) % ring_samples_;
    const std::size_t unbroken = std::min(count, ring_samples_ - start);
    body(start, 0, unbroken);
    body(0, unbroken, count - unbroken);
  }

  template <class Sample>
  void AddEchoes(std::span<Sample> block, Sample* ring) const {
    ForEachRun(0, block.size(), [&](std::size_t at, std::size_t first, std::size_t count) {
      std::copy_n(block.data() + first, count, ring + at);
    });
    // Single precision here and in the taps makes the result equal to ffmpeg's.
    const double in_gain = static_cast<float>(in_gain_);
    const double out_gain = static_cast<float>(out_gain_);
    std::array<double, kBlock> sum;
    for (std::size_t i = 0; i < block.size(); ++i) sum[i] = block[i] * in_gain;
    for (const Tap tap : taps_) {
      ForEachRun(tap.delay, block.size(),
                 [&](std::size_t at, std::size_t first, std::size_t count) {
                   for (std::size_t i = 0; i < count; ++i)
                     sum[first + i] += ring[at + i] * tap.gain;
                 });
    }
    for (std::size_t i = 0; i < block.size(); ++i) {
      const double value = sum[i] * out_gain;
      block[i] =
          Saturate<Sample>(std::is_integral_v<Sample> ? value : std::clamp(value, -1.0, 1.0));
    }
  }

  double in_gain_ = 0.6;
  double out_gain_ = 0.3;
  std::vector<double> delays_ = {1000};
  std::vector<double> decays_ = {0.5};

  std::vector<Tap> taps_;
  std::vector<std::byte> rings_;  // The latest input: `ring_samples_` of each channel.
  std::size_t ring_samples_ = 0;
  std::size_t now_ = 0;
  std::size_t tail_ = 0;  // Samples still to come after the input's end.
  FrameClock clock_;
};

}  // namespace

void RegisterAecho(Registry& registry) {
  registry.Add<Echo>("aecho", "Add echoes, and lengthen the audio by the latest of them.")
      .Example("[0:a]aecho=0.8:0.9:40|70:0.3|0.2", "Make it sound as in a small room.");
}

}  // namespace fgraph
