// The base classes, `enable` and commands.
#include <algorithm>

#include "fgraph/kernel_filter.h"
#include "fgraph/source.h"
#include "fgraph/sync_filter.h"
#include "fgraph/window_filter.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

// One grey pixel for each of `times`, whose value is `base` plus its index. Ticks are 1/100 s.
Clip Dots(const std::vector<int>& times, int base = 0) {
  StreamFormat format = Video(AV_PIX_FMT_GRAY8, 1, 1);
  format.time_base = {1, 100};
  Clip clip = {format};
  for (const int time : times) {
    clip.frames.push_back(Solid(format, {base++}));
    clip.frames.back().info().pts = time;
  }
  return clip;
}

int Value(const Frame& frame) { return Sample(frame, 0, 0, 0); }

std::vector<int> Values(const Clip& clip) {
  std::vector<int> values(clip.frames.size());
  std::ranges::transform(clip.frames, values.begin(), Value);
  return values;
}

class Add final : public InPlaceFilter {
 public:
  Add() {
    options().Add("amount", &amount_, "").Range(0, 100).Runtime();
    options().Add("fixed", &fixed_, "");
  }

 private:
  absl::Status Modify(WritableFrame& frame) override {
    frame.mutable_plane(0).data[0] += amount_;
    return absl::OkStatus();
  }

  int amount_ = 10;
  int fixed_ = 0;
};

// Writes each row's number into its last plane.
class NumberRows final : public KernelFilter {
  absl::Status Configure() override {
    SetKernel(EachRow({.in_place = true, .planes = 1U << (input().layout().plane_count - 1)},
                      [](const Row& row) { std::fill_n(row.out, row.bytes, row.y); }));
    return absl::OkStatus();
  }
};

// Says what each window held in the frame's metadata.
class Neighbors final : public WindowFilter {
 public:
  Neighbors() { SetWindow(1, 2); }

 private:
  absl::StatusOr<Frame> Process() override {
    Frame out = neighbor(0).Share();
    out.info().metadata = {{"seen", Cat(Value(neighbor(-1)), Value(neighbor(0)), Value(neighbor(1)),
                                        Value(neighbor(2)))}};
    return out;
  }
};

// Says which frames it combined in the same way.
class Match final : public SyncFilter {
 public:
  explicit Match(bool peers) {
    AddSyncedInput({}, peers ? kPeer : kMain);
    AddSyncedInput({}, peers ? kPeer : kSecondary);
  }

 private:
  absl::StatusOr<Frame> Combine() override {
    const std::string seen = Cat(Value(current(0)), current(1) ? Cat("+", Value(current(1))) : "");
    Frame out = Take(0);
    out.info().metadata = {{"seen", seen}};
    return out;
  }
};

class Ramp final : public AudioSource {
  absl::Status QueryFormats(FormatQuery& query) override {
    query.Fix(output(), Audio(AV_SAMPLE_FMT_DBL, 1000, kMono));
    SetDuration({2'500'000});
    return absl::OkStatus();
  }
  absl::Status Generate(std::int64_t first, WritableFrame& frame) override {
    for (double& sample : frame.mutable_samples<double>(0)) sample = static_cast<double>(first++);
    return absl::OkStatus();
  }
};

RunOptions Ours() {
  RunOptions options;
  options.registry.Add<Add>("add", "");
  options.registry.Add<NumberRows>("rows", "");
  options.registry.Add<Neighbors>("neighbors", "");
  options.registry.Add<Match>("over", "", false);
  options.registry.Add<Match>("beside", "", true);
  options.registry.Add<Ramp>("ramp", "");
  return options;
}

// "time:seen" for each frame.
std::string Story(const Clip& clip) {
  std::string story;
  for (const Frame& frame : clip.frames) {
    const auto& metadata = frame.info().metadata;
    story += Cat(story.empty() ? "" : " ", frame.info().pts, ":",
                 metadata.empty() ? "-" : metadata[0].second);
  }
  return story;
}

TEST(InPlaceFilter, LeavesOtherBranchesAlone) {
  RunOptions options = Ours();
  options.outputs = {{}, {}};
  const Outcome outcome = RunGraph("split[a][b];[a]add;[b]null", Dots({0, 1}), options);
  EXPECT_EQ(Values(outcome.clip()), (std::vector{10, 11}));
  EXPECT_EQ(Values(outcome.outputs[1]), (std::vector{0, 1}));
}

TEST(Enable, ByTimeOrNumber) {
  EXPECT_EQ(Values(Filtered("add=enable='between(t,0.1,0.2)'", Dots({0, 10, 20, 30}), Ours())),
            (std::vector{0, 11, 12, 3}));
  EXPECT_EQ(Values(Filtered("add=enable='mod(n,2)*w'", Dots({0, 10, 20, 30}), Ours())),
            (std::vector{0, 11, 2, 13}));
}

TEST(Enable, IsRefusedWhereAFrameCouldNotPass) {
  EXPECT_TRUE(FailsWith(RunGraph("transpose=enable=0", NoiseClip(Video(), 1)).status,
                        {"'enable'", "unchanged"}));
  EXPECT_TRUE(FailsWith(RunGraph("split=1:enable=0", NoiseClip(Video(), 1)).status,
                        {"no option 'enable'"}));
}

TEST(Commands, TakeEffectAtTheirTime) {
  RunOptions options = Ours();
  options.threads = 3;
  options.before_run = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("mine", "amount", "50", Duration{100'000})));
    EXPECT_TRUE(IsOk(graph.SendCommand("add", "enable", "0", Duration{300'000})));
  };
  EXPECT_EQ(Values(Filtered("add@mine", Dots({0, 10, 20, 30}), options)),
            (std::vector{10, 51, 52, 3}));
}

TEST(Commands, ThatAreWrongAreRefusedAndHarmNothing) {
  RunOptions options = Ours();
  options.before_run = [](Graph& graph) {
    EXPECT_TRUE(FailsWith(graph.SendCommand("ad", "amount", "1"), {"did you mean 'add'"}));
    EXPECT_TRUE(FailsWith(graph.SendCommand("add", "amount", "101"), {"0 to 100"}));
    EXPECT_TRUE(FailsWith(graph.SendCommand("add", "fixed", "1"), {"cannot change"}));
  };
  EXPECT_EQ(Values(Filtered("add", Dots({0}), options)), std::vector{10});
}

TEST(KernelFilter, SeesEveryRowOnceAndPassesOtherPlanesWithoutACopy) {
  for (const int threads : {1, 3}) {
    RunOptions options = Ours();
    options.threads = threads;
    Clip held = NoiseClip(Video(AV_PIX_FMT_YUV420P, 1501, 501), 1);
    Clip clip = {held.format};
    clip.frames.push_back(held.frames[0].Share());
    const Outcome outcome = RunGraph("rows", std::move(clip), options);
    const Frame& out = outcome.clip().frames[0];
    for (int y = 0; y < 501; ++y) {
      ASSERT_EQ(Sample(out, 2, 1500, y), y / 2);
      ASSERT_EQ(Sample(out, 1, 1500, y), Sample(held.frames[0], 1, 1500, y));
    }
    EXPECT_EQ(outcome.copies(), 0);
  }
}

TEST(KernelFilter, WorksInPlaceOnAFrameThatItOwns) {
  Clip clip = NoiseClip(Video(), 1);
  const std::uint8_t* memory = clip.frames[0].plane(0).data;
  EXPECT_EQ(Filtered("rows", std::move(clip), Ours()).frames[0].plane(0).data, memory);
}

TEST(WindowFilter, ClampsAtBothEnds) {
  EXPECT_EQ(Story(Filtered("neighbors", Dots({0, 1, 2, 3, 4}), Ours())),
            "0:0012 1:0123 2:1234 3:2344 4:3444");
  EXPECT_EQ(Story(Filtered("neighbors", Dots({7}), Ours())), "7:0000");
  EXPECT_EQ(Story(Filtered("neighbors", Dots({}), Ours())), "");
  EXPECT_EQ(Story(Filtered("neighbors=enable='eq(n,1)'", Dots({0, 1, 2}), Ours())),
            "0:- 1:0122 2:-");
}

std::string Synced(std::string_view graph, const std::vector<int>& first,
                   const std::vector<int>& second) {
  return Story(Filtered(graph, Clips(Dots(first), Dots(second, 50)), Ours()));
}

TEST(SyncFilter, TheMainInputSetsThePace) {
  EXPECT_EQ(Synced("over", {0, 10, 20, 30}, {5, 8, 20}), "0:0 10:1+51 20:2+52 30:3+52");
}

TEST(SyncFilter, AfterTheMainInputTheOtherLeads) {
  EXPECT_EQ(Synced("over", {0, 10}, {0, 15, 25}), "0:0+50 10:1+50 15:1+51 25:1+52");
}

TEST(SyncFilter, EndPolicies) {
  const std::vector<int> main = {0, 10, 20, 30};
  for (const char* graph : {"over=shortest=1", "over=eof_action=endall"}) {
    EXPECT_EQ(Synced(graph, main, {0, 10}), "0:0+50 10:1+51");
    EXPECT_EQ(Synced(graph, {0, 10}, main), "0:0+50 10:1+51");
    EXPECT_EQ(Synced(graph, main, {}), "");
  }
  for (const char* graph : {"over=repeatlast=0", "over=eof_action=pass"}) {
    EXPECT_EQ(Synced(graph, main, {0, 10}), "0:0+50 10:1+51 20:2 30:3");
    EXPECT_EQ(Synced(graph, {0, 10}, main), "0:0+50 10:1+51");
  }
}

TEST(SyncFilter, EmptyInputs) {
  EXPECT_EQ(Synced("over", {0, 10}, {}), "0:0 10:1");
  EXPECT_EQ(Synced("over", {}, {0, 10}), "");
}

TEST(SyncFilter, PeersAllLeadOnceAllHaveStarted) {
  EXPECT_EQ(Synced("beside", {0, 10, 20}, {5, 10, 25}), "5:0+50 10:1+51 20:2+51 25:2+52");
}

TEST(SyncFilter, Nearest) {
  EXPECT_EQ(Synced("over=ts_sync_mode=nearest", {0, 10, 20, 30}, {0, 12, 29}),
            "0:0+50 10:1+51 20:2+51 30:3+52");
}

TEST(SyncFilter, EnableAndUnequalTimeBases) {
  EXPECT_EQ(Synced("[1]settb=1/3000[b];[0][b]over=enable='gt(t,0.05)'", {0, 10, 20}, {0, 15}),
            "0:- 10:1+50 20:2+51");
}

TEST(SyncFilter, PassesOnTheEndOfTheMainInput) {
  Clip main = Dots({0, 10});
  main.end_time = 40;
  EXPECT_EQ(Filtered("over", Clips(std::move(main), Dots({0})), Ours()).end_time, 40);
}

TEST(SyncFilter, NeedsTimestamps) {
  Clip untimed = Dots({0});
  untimed.frames[0].info().pts = kNoTime;
  EXPECT_TRUE(FailsWith(RunGraph("over", Clips(Dots({0}), std::move(untimed)), Ours()).status,
                        {"no timestamp"}));
}

TEST(AudioSource, EndsOnTheSample) {
  RunOptions options = Ours();
  options.outputs = {{.type = MediaType::kAudio}};
  const Clip out = Filtered("ramp", Clips(), options);
  EXPECT_EQ(Times(out), (std::vector<std::int64_t>{0, 1024, 2048}));
  EXPECT_EQ(Channel(out, 0).back(), 2499);
  EXPECT_EQ(out.end_time, 2500);
}

}  // namespace
}  // namespace fgraph::testing
