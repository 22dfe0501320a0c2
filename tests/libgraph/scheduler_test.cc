#include <algorithm>
#include <atomic>
#include <chrono>
#include <latch>
#include <stdexcept>
#include <thread>

#include "support/probe.h"

namespace fgraph::testing {
namespace {

// Every test runs alone, and with more threads than there is work for.
class Scheduling : public ::testing::TestWithParam<int> {
 protected:
  static GraphOptions Threads() { return {.threads = GetParam(), .checked = true}; }
  static RunOptions Using(const std::map<std::string, Script>& scripts, std::size_t outputs = 1) {
    return {.outputs = std::vector<OutputOptions>(outputs),
            .registry = With(scripts),
            .threads = GetParam()};
  }
};
INSTANTIATE_TEST_SUITE_P(Threads, Scheduling, ::testing::Values(1, 4),
                         ::testing::PrintToStringParamName());

std::int64_t LongestQueue(const std::vector<LinkInfo>& links) {
  return std::ranges::max(links, {}, &LinkInfo::peak_queue).peak_queue;
}

// Two batches of small frames, and the margin before a queue blocks.
constexpr int kShortQueue = 34;

TEST_P(Scheduling, PullDriven) {
  Graph graph(With({{"source", Counter(3)}}), Threads());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("source,null")));
  for (int n = 0; n < 3; ++n) EXPECT_EQ(out.Pull()->frame.info().pts, n);
  EXPECT_EQ(out.Pull()->flow, Flow::kEnd);
  EXPECT_EQ(out.Pull()->flow, Flow::kEnd);
  EXPECT_EQ(out.end_time(), 3);
}

TEST_P(Scheduling, PushDriven) {
  std::vector<std::int64_t> seen;
  Graph graph(With({{"sink", Sink([&](const Frame& frame) { seen.push_back(frame.info().pts); })}}),
              Threads());
  Input& in = graph.AddInput("in", Video());
  ASSERT_TRUE(IsOk(graph.Configure("null,vflip,sink")));
  for (Frame& frame : NoiseClip(Video(), 3).frames) {
    const std::int64_t pts = frame.info().pts;
    ASSERT_EQ(in.Push(std::move(frame)).value(), Flow::kProgress);
    ASSERT_EQ(graph.Run().value(), Flow::kTryAgain);
    EXPECT_EQ(seen.back(), pts) << "a frame must not wait for the next";
  }
  ASSERT_TRUE(IsOk(in.End()));
  EXPECT_EQ(graph.Run().value(), Flow::kEnd);
}

TEST_P(Scheduling, TryAgainUntilTheRightInputIsFed) {
  Graph graph(BuiltinFilters(), Threads());
  Input& first = graph.AddInput("first", Video());
  Input& second = graph.AddInput("second", Video());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("concat")));
  int fed = 0;
  for (; second.wants_frame(); ++fed) ASSERT_TRUE(IsOk(second.Push(Solid(Video(), {1, 2, 3}))));
  EXPECT_LT(fed, kShortQueue);
  EXPECT_EQ(out.Pull()->flow, Flow::kTryAgain);
  EXPECT_TRUE(first.wants_frame());
  ASSERT_TRUE(IsOk(first.End()));
  for (int n = 0; n < fed; ++n) EXPECT_EQ(out.Pull()->flow, Flow::kProgress);
  EXPECT_EQ(out.Pull()->flow, Flow::kTryAgain);
}

// A source that has nothing until `ready`.
Script Live(const std::atomic<bool>* ready) {
  Script script = Counter(1);
  script.request = [ready, count = script.request](Probe& self, int output) {
    return *ready ? count(self, output) : Flow::kTryAgain;
  };
  return script;
}

TEST_P(Scheduling, TryAgainFromASource) {
  std::atomic<bool> ready = false;
  Graph graph(With({{"live", Live(&ready)}}), Threads());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("live,null")));
  EXPECT_EQ(out.Pull()->flow, Flow::kTryAgain);
  EXPECT_EQ(out.Pull()->flow, Flow::kTryAgain);
  ready = true;
  EXPECT_EQ(out.Pull()->flow, Flow::kProgress);
}

TEST_P(Scheduling, RunWaitsForASource) {
  std::atomic<bool> ready = false;
  Graph graph(With({{"live", Live(&ready)}}), Threads());
  ASSERT_TRUE(IsOk(graph.Configure("live,nullsink")));
  const std::jthread later([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    ready = true;
  });
  EXPECT_EQ(graph.Run().value(), Flow::kEnd);
  EXPECT_EQ(graph.links()[0].frames, 1);
}

TEST_P(Scheduling, AStallIsReportedByLink) {
  const std::atomic<bool> never = false;
  GraphOptions options = Threads();
  options.stall_timeout = {20'000};
  Graph graph(With({{"live", Live(&never)}}), options);
  ASSERT_TRUE(IsOk(graph.Configure("live,vflip,nullsink")));
  EXPECT_TRUE(FailsWith(graph.Run().status(), {"stalled", "from 'live' to 'vflip'"}));
}

TEST_P(Scheduling, SoIsAFilterThatOnlyClaimsProgress) {
  const Script idler = {.request = [](Probe&, int) { return Flow::kProgress; }};
  EXPECT_TRUE(
      FailsWith(RunGraph("idler,vflip", NoiseClip(Video(), 1), Using({{"idler", idler}})).status,
                {"stalled", "from 'idler' to 'vflip'"}));
}

TEST_P(Scheduling, TheEndComesBehindTheFramesWithItsTime) {
  Clip clip = NoiseClip(Video(), 50);
  clip.end_time = 99;
  const Script finer = {
      .configure = [](Probe& self) { self.output().mutable_format().time_base = {1, 50}; }};
  const Clip out = Filtered("null,finer", std::move(clip), Using({{"finer", finer}}));
  EXPECT_EQ(out.frames.size(), 50);
  EXPECT_EQ(out.end_time, 198);
}

TEST_P(Scheduling, ClosingTravelsUpstream) {
  bool finished = false;
  Script endless = Counter(-1);
  endless.finish = [&](Probe&) { finished = true; };
  const Outcome outcome =
      RunGraph("endless,vflip,trim=end_frame=2", Clips(), Using({{"endless", endless}}));
  EXPECT_EQ(outcome.clip().frames.size(), 2);
  EXPECT_LT(outcome.links[0].frames, 3 * kShortQueue);
  EXPECT_TRUE(finished);
}

TEST_P(Scheduling, ClosingOneBranchSparesTheOther) {
  const Outcome outcome =
      RunGraph("split[a][b];[a]trim=end_frame=1;[b]null", NoiseClip(Video(), 200), Using({}, 2));
  EXPECT_EQ(outcome.clip().frames.size(), 1);
  EXPECT_EQ(outcome.outputs[1].frames.size(), 200);
}

TEST_P(Scheduling, AnInputLearnsThatItIsClosed) {
  Graph graph(BuiltinFilters(), Threads());
  Input& in = graph.AddInput("in", Video());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("null")));
  out.Close();
  ASSERT_EQ(graph.Run().value(), Flow::kEnd);
  EXPECT_FALSE(in.wants_frame());
  EXPECT_EQ(in.Push(Solid(Video(), {0, 0, 0})).value(), Flow::kEnd);
}

TEST_P(Scheduling, UnbalancedInputsLoseNothing) {
  const Outcome outcome =
      RunGraph("source,split[a][b];[a][b]concat", Clips(), Using({{"source", Counter(500)}}));
  const std::vector<std::uint64_t> digests = Digests(outcome.clip());
  ASSERT_EQ(digests.size(), 1000);
  EXPECT_TRUE(std::equal(digests.begin(), digests.begin() + 500, digests.begin() + 500));
  EXPECT_EQ(LongestQueue(outcome.links), 500);
}

TEST_P(Scheduling, ABranchThatIsNotNeededYetStillDropsWhatItCan) {
  const Outcome outcome = RunGraph(
      "source,split=3[a][b][c];[a]trim=end_frame=900[x];[b]vflip,trim=start_frame=950[y];"
      "[c]split=1,fps=0.25[z];[x][y][z]concat=3",
      Clips(), Using({{"source", Counter(1000)}}));
  EXPECT_EQ(outcome.clip().frames.size(), 960);
  EXPECT_LT(LongestQueue(outcome.links), kShortQueue);
}

TEST_P(Scheduling, QueuesStayShortBesideASlowBranch) {
  const Script slow =
      Sink([](const Frame&) { std::this_thread::sleep_for(std::chrono::microseconds(100)); });
  Graph graph(With({{"source", Counter(600)}, {"slow", slow}}), Threads());
  ASSERT_TRUE(IsOk(graph.Configure("source,split[a][b];[a]nullsink;[b]null,slow")));
  ASSERT_EQ(graph.Run().value(), Flow::kEnd);
  EXPECT_LT(LongestQueue(graph.links()), kShortQueue);
}

TEST_P(Scheduling, RunLeavesAFullOutputToTheApplication) {
  Graph graph(With({{"endless", Counter(-1)}}), Threads());
  graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("endless,split[out][b];[b]nullsink")));
  EXPECT_EQ(graph.Run().value(), Flow::kTryAgain);
  EXPECT_LT(LongestQueue(graph.links()), kShortQueue);
}

TEST_P(Scheduling, AnEndlessBranchStarvesNoOther) {
  Graph graph(With({{"source", Counter(60)}, {"endless", Counter(-1)}}), Threads());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("endless,nullsink;source,split,concat;endless,null,nullsink")));
  int count = 0;
  while (out.Pull()->flow == Flow::kProgress) ++count;
  EXPECT_EQ(count, 120);
}

TEST_P(Scheduling, ManyCutsOfOneStreamJoin) {
  std::string cuts = "source[s];";
  std::string labels;
  for (int i = 0; i < 40; ++i) {
    cuts += Cat("[s]trim=start_frame=", 5 * i, ":end_frame=", (5 * i) + 2, "[c", i, "];");
    labels += Cat("[c", i, "]");
  }
  const Outcome outcome =
      RunGraph(cuts + labels + "concat=40", Clips(), Using({{"source", Counter(200)}}));
  ASSERT_EQ(outcome.clip().frames.size(), 80);
  EXPECT_EQ(Digest(outcome.clip().frames[79]), Digest(Noise(FrameShape::Of(Video()), 196)));
}

TEST_P(Scheduling, NothingRecurses) {
  std::string chain = "vflip";
  for (int i = 1; i < 10'000; ++i) chain += ",vflip";
  EXPECT_EQ(Digests(Filtered(chain, NoiseClip(Video(), 2), Using({}))),
            Digests(NoiseClip(Video(), 2)));
}

TEST_P(Scheduling, CancellingStopsAFilterAndEveryLaterCall) {
  std::latch running(1);
  const Script busy = {.outputs = {}, .filter = [&](Probe& self, int, const Frame&) {
                         running.count_down();
                         while (!self.cancelled()) std::this_thread::yield();
                         return absl::OkStatus();
                       }};
  Graph graph(With({{"endless", Counter(-1)}, {"busy", busy}}), Threads());
  ASSERT_TRUE(IsOk(graph.Configure("endless,busy")));
  const std::jthread other([&] {
    running.wait();
    graph.Cancel();
  });
  EXPECT_TRUE(absl::IsCancelled(graph.Run().status()));
  EXPECT_TRUE(absl::IsCancelled(graph.Run().status()));
}

TEST_P(Scheduling, AnErrorOrExceptionNamesItsFilter) {
  const Script fails = {
      .filter = [](Probe&, int, const Frame&) { return Failed("the lens fell off"); }};
  const Script throws = {.filter = [](Probe& self, int, const Frame&) {
    self.ParallelFor(8, [](int i) {
      if (i == 5) throw std::runtime_error("slice five");
    });
    return absl::OkStatus();
  }};
  const RunOptions options = Using({{"fails", fails}, {"throws", throws}});
  EXPECT_TRUE(FailsWith(RunGraph("null,fails@lens", NoiseClip(Video(), 9), options).status,
                        {"fails@lens: the lens fell off", "^~~~~"}));
  EXPECT_TRUE(FailsWith(RunGraph("throws", NoiseClip(Video(), 9), options).status,
                        {"throws:", "slice five"}));
}

TEST_P(Scheduling, FilterFrameMayNotRequest) {
  const Script greedy = {.filter = [](Probe& self, int, const Frame&) {
    self.input().Request();
    return absl::OkStatus();
  }};
  EXPECT_TRUE(
      FailsWith(RunGraph("greedy", NoiseClip(Video(), 1), Using({{"greedy", greedy}})).status,
                {"only in RequestFrame"}));
}

TEST_P(Scheduling, OneThreadPushesWhileAnotherPulls) {
  Graph graph(BuiltinFilters(), Threads());
  Input& in = graph.AddInput("in", Video());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("vflip,vflip")));
  const std::jthread feeder([&] {
    for (Frame& frame : NoiseClip(Video(), 300).frames)
      EXPECT_TRUE(IsOk(in.Push(std::move(frame))));
    EXPECT_TRUE(IsOk(in.End()));
  });
  Clip got;
  for (Pulled pulled = out.Pull().value(); pulled.flow != Flow::kEnd; pulled = out.Pull().value()) {
    if (pulled.frame) got.frames.push_back(std::move(pulled.frame));
  }
  EXPECT_EQ(Digests(got), Digests(NoiseClip(Video(), 300)));
}

TEST_P(Scheduling, MisuseIsAnError) {
  Graph graph(BuiltinFilters(), Threads());
  Input& in = graph.AddInput("in", Video());
  Output& out = graph.AddOutput("out");
  EXPECT_TRUE(FailsWith(out.Pull().status(), {"configured"}));
  EXPECT_TRUE(FailsWith(graph.Run().status(), {"configured"}));
  ASSERT_TRUE(IsOk(graph.Configure("null")));
  EXPECT_TRUE(FailsWith(graph.Configure("null"), {"once"}));
  EXPECT_TRUE(FailsWith(graph.AddOutput("late").Pull().status(), {"configured"}));
  EXPECT_TRUE(FailsWith(in.Push(Frame()).status(), {"[in]", "empty"}));
  EXPECT_TRUE(FailsWith(in.Push(Noise(FrameShape::Of(Audio(), 9), 1)).status(), {"audio"}));
  ASSERT_TRUE(IsOk(in.End()));
  EXPECT_TRUE(FailsWith(in.Push(Solid(Video(), {0, 0, 0})).status(), {"after the end"}));
}

// Notes how many callers are inside at once.
class Turnstile {
 public:
  void Pass() {
    if (++inside_ > 1) shared_ = true;
    std::this_thread::sleep_for(std::chrono::microseconds(500));
    --inside_;
  }
  bool shared() const { return shared_; }

 private:
  std::atomic<int> inside_ = 0;
  std::atomic<bool> shared_ = false;
};

TEST(Threads, FiltersOverlapButNoneIsEnteredTwice) {
  Turnstile any;
  Turnstile one;
  const auto slow = [&](Turnstile* own) -> Script {
    return {.filter = [&, own](Probe& self, int, Frame frame) {
      any.Pass();
      if (own != nullptr) own->Pass();
      self.output().Push(std::move(frame));
      return absl::OkStatus();
    }};
  };
  const Registry registry =
      With({{"source", Counter(100)}, {"other", slow(nullptr)}, {"one", slow(&one)}});
  Filtered("source,other,one,other", Clips(), {.registry = registry, .threads = 4});
  EXPECT_TRUE(any.shared());
  EXPECT_FALSE(one.shared());
}

TEST(Threads, BigFramesAreSlicedAndSmallOnesAreNot) {
  Turnstile slices;
  std::vector<int> visits(1000);
  int small_slices = 0;
  const Script sliced = {.filter = [&](Probe& self, int, const Frame&) {
    self.ParallelRows(1000, 4000, [&](int begin, int end) {
      EXPECT_EQ(begin % 16, 0);
      slices.Pass();
      for (int y = begin; y < end; ++y) ++visits[y];
    });
    self.ParallelRows(64, 64, [&](int, int) { ++small_slices; });
    return absl::OkStatus();
  }};
  Filtered("sliced", NoiseClip(Video(), 20),
           {.registry = With({{"sliced", sliced}}), .threads = 4});
  EXPECT_TRUE(slices.shared());
  EXPECT_EQ(visits, std::vector<int>(1000, 20));
  EXPECT_EQ(small_slices, 20);
}

}  // namespace
}  // namespace fgraph::testing
