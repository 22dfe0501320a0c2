// SampleQueue, and the base class that is built on it.
#include "fgraph/sample_queue.h"

#include <limits>

#include "fgraph/audio_sync_filter.h"
#include "filters/audio/sound.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

using Ints = std::vector<int>;
using Ticks = std::vector<std::int64_t>;

// Queues the whole of `clip`, drops `skipped` samples, and outputs runs of `sizes`.
Outcome Recut(Clip clip, int skipped, const Ints& sizes) {
  SampleQueue queue;
  const Script script = {.inputs = {{.type = MediaType::kAudio}},
                         .outputs = {{.type = MediaType::kAudio}},
                         .request = [&](Probe& probe, int) -> absl::StatusOr<Flow> {
                           if (probe.input().Request() != Flow::kEnd) return Flow::kProgress;
                           queue.Drop(skipped);
                           for (const int size : sizes) {
                             FGRAPH_ASSIGN_OR_RETURN(Frame run, queue.Take(size, probe.output()));
                             probe.output().Push(std::move(run));
                           }
                           return Flow::kEnd;
                         },
                         .filter =
                             [&](Probe& probe, int, Frame frame) {
                               queue.Push(std::move(frame), probe.input().format().time_base);
                               return absl::OkStatus();
                             }};
  return RunGraph("recut", std::move(clip), {.registry = With({{"recut", script}})});
}

TEST(SampleQueue, CutsAndJoinsSamplesOfEveryFormat) {
  for (int format = 0; format < AV_SAMPLE_FMT_NB; ++format) {
    const StreamFormat stream = Audio(static_cast<AVSampleFormat>(format));
    const Outcome outcome = Recut(NoiseClip(stream, 5, 1, 10), 3, {2, 5, 1, 25, 14});
    EXPECT_EQ(Times(outcome.clip()), (Ticks{3, 5, 10, 11, 36}));
    for (const int channel : {0, 1}) {
      const std::vector<double> all = Channel(NoiseClip(stream, 5, 1, 10), channel);
      EXPECT_TRUE(Near(Channel(outcome.clip(), channel), {all.begin() + 3, all.end()}, 0));
    }
  }
}

TEST(SampleQueue, GivesViewsWhereOneFrameHoldsTheSamples) {
  Clip clip = Level(1, {10, 10});
  const float* first = clip.frames[0].samples<float>(0).data();
  const Outcome outcome = Recut(std::move(clip), 0, {4, 4, 4});
  EXPECT_EQ(outcome.clip().frames[1].samples<float>(0).data(), first + 4);
  EXPECT_NE(outcome.clip().frames[2].samples<float>(0).data(), first + 8);
}

TEST(SampleQueue, TimesARunByTheFrameWhereItBegins) {
  Clip clip = Level(1, {80, 80, 80});
  clip.format.time_base = {1, 1000};
  clip.frames[1].info().pts = 500;
  clip.frames[1].info().SetMetadata("name", "second");
  clip.frames[2].info().pts = kNoTime;
  const Outcome outcome = Recut(std::move(clip), 0, {40, 56, 80, 8});
  EXPECT_EQ(Times(outcome.clip()), (Ticks{0, 5, 502, kNoTime}));
  EXPECT_EQ(outcome.clip().frames[1].info().FindMetadata("name"), nullptr);
  EXPECT_NE(outcome.clip().frames[2].info().FindMetadata("name"), nullptr);
}

TEST(SampleQueue, CountsWhatItHolds) {
  SampleQueue queue;
  for (Frame& frame : Level(1, {10, 20}, 100).frames) queue.Push(std::move(frame), {1, 8000});
  queue.Drop(14);
  EXPECT_EQ(queue.size(), 16);
  EXPECT_EQ(queue.contiguous(), 16);
  EXPECT_EQ(queue.pts(), 114);
  queue.Drop(1000);
  EXPECT_TRUE(queue.empty());
  EXPECT_EQ(queue.pts(), kNoTime);

  queue.Push(std::move(Level(1, {10}, std::numeric_limits<std::int64_t>::max()).frames[0]),
             {1, 8000});
  queue.Drop(1);
  EXPECT_EQ(queue.pts(), kNoTime);
}

TEST(SampleQueue, RefusesToGiveMoreThanItHas) {
  EXPECT_TRUE(FailsWith(Recut(Level(1, {10}), 0, {11}).status, {"11 samples of 10"}));
}

class Subtract final : public AudioSyncFilter {
 public:
  Subtract() {
    AddSyncedInput("from");
    AddSyncedInput("amount");
    AddEnableOption();
  }

 private:
  absl::StatusOr<Frame> Combine(std::span<Frame> runs) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrame(runs[0].sample_count()));
    std::ranges::transform(runs[0].samples<float>(0), runs[1].samples<float>(0),
                           out.mutable_samples<float>(0).begin(), std::minus());
    return out;
  }
};

Clip Subtracted(std::string_view graph, const Ints& first, const Ints& second) {
  RunOptions options;
  options.registry.Add<Subtract>("subtract", "Subtract.");
  return Filtered(graph,
                  Clips(Sound(
                            first, [](int, int n) { return n + 1; }, 100),
                        Sound(
                            second, [](int, int n) { return n; }, 7000)),
                  options);
}

TEST(AudioSyncFilter, FollowsTheFirstInputUntilAnyEnds) {
  const Clip cut = Subtracted("subtract", {10, 10, 10, 10}, {3, 3, 3, 16});
  EXPECT_EQ(Sizes(cut), (Ints{10, 10, 5}));
  EXPECT_EQ(Times(cut), (Ticks{100, 110, 120}));
  EXPECT_EQ(cut.end_time, 125);
  EXPECT_TRUE(Near(Channel(cut, 0), std::vector<double>(25, 1)));
  EXPECT_EQ(Sizes(Subtracted("subtract", {4, 5}, {100})), (Ints{4, 5}));
  EXPECT_EQ(Sizes(Subtracted("subtract", {4, 5}, {})), Ints());
  EXPECT_EQ(Sizes(Subtracted("subtract", {}, {4})), Ints());
}

TEST(AudioSyncFilter, KeepsInStepWhileDisabled) {
  EXPECT_TRUE(Near(Levels(Subtracted("subtract=enable='n-1'", {5, 5, 5}, {15})), {1, 6, 1}));
}

}  // namespace
}  // namespace fgraph::testing
