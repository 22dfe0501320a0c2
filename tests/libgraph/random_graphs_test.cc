// Properties of graphs drawn from a seed: they end, leak nothing, and give the same output at any
// thread count and memory budget. A failure prints the graph.
#include <atomic>
#include <chrono>
#include <random>
#include <thread>

#include "frame/buffer.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

struct Drawn {
  std::string description;
  std::vector<int> lengths;  // Of the inputs.
  std::size_t outputs = 0;
};

Drawn Draw(unsigned seed) {
  std::mt19937 random(seed);
  const auto below = [&](std::size_t limit) { return static_cast<int>(random() % limit); };
  Drawn graph;
  std::vector<std::string> open;
  for (int i = below(3); i >= 0; --i) {
    open.push_back(Cat("[", graph.lengths.size(), "]"));
    graph.lengths.push_back(below(4) == 0 ? below(3) : below(90));
    // Every input must be used by a filter.
    graph.description += Cat(open.back(), "null[in", i, "];");
    open.back() = Cat("[in", i, "]");
  }
  int labels = 0;
  const auto take = [&] {
    std::swap(open[below(open.size())], open.back());
    std::string label = open.back();
    // Now and then a label is left to be consumed again.
    if (open.size() > 1 && below(8) != 0) open.pop_back();
    return label;
  };
  for (int i = 2 + below(12); i > 0; --i) {
    const std::vector<std::string> simple = {
        "vflip",
        "write",
        "dawdle",
        "negate",
        "reverse",
        "format=yuv444p,format=yuv420p",
        Cat("trim=start_frame=", below(60)),
        Cat("trim=end_frame=", below(40)),
        Cat("setpts=PTS+", below(3), "/TB"),
        Cat("fps=", 5 + below(50)),
        Cat("loop=", below(3), ":", 1 + below(9), ":", below(20)),
        "crop=24:16,pad=32:24:4:4"};
    const std::vector<std::string> joins = {"concat", "overlay=8:8", "overlay=4:4:shortest=1",
                                            "overlay=eof_action=pass"};
    const int kind = below(4);
    graph.description += take();
    if (kind == 0) graph.description += take() + joins[below(joins.size())];
    if (kind == 1) graph.description += "split";
    if (kind > 1) graph.description += simple[below(simple.size())];
    for (int n = kind == 1 ? 2 : 1; n > 0; --n)
      graph.description += open.emplace_back(Cat("[l", labels++, "]"));
    graph.description += ";";
  }
  for (const std::string& label : open) {
    const bool sink = graph.outputs > 0 && below(4) == 0;
    graph.description += Cat(label, sink ? "nullsink;" : Cat("null[out", graph.outputs++, "];"));
  }
  return graph;
}

// Frames that count themselves in `alive`.
std::vector<Clip> Tracked(const std::vector<int>& lengths, std::atomic<int>& alive) {
  std::vector<Clip> clips;
  for (const int length : lengths) {
    for (Frame& frame : clips.emplace_back(NoiseClip(Video(), length, clips.size() + 1)).frames) {
      const auto owner = std::make_shared<Frame>(std::move(frame));
      ++alive;
      frame = Frame::Wrap(owner->shape(), internal::FrameAccess::planes(*owner), Perms::kAll,
                          [&alive, owner] { --alive; })
                  .value();
      frame.info() = owner->info();
    }
  }
  return clips;
}

// Takes long enough over some frames to bring in other threads.
Script Dawdle() {
  return {.filter = [](Probe& self, int, Frame frame) {
    if (frame.plane(0).data[0] % 8 == 0)
      std::this_thread::sleep_for(std::chrono::microseconds(150));
    self.output().Push(std::move(frame));
    return absl::OkStatus();
  }};
}

// The sanitisers' builds are thirty times as slow.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr unsigned kGraphs = 20;
#else
constexpr unsigned kGraphs = 80;
#endif

TEST(RandomGraphs, EndLeakNothingAndIgnoreThreadsAndMemory) {
  const Registry registry = With({{"write", Writer()}, {"dawdle", Dawdle()}});
  std::size_t frames = 0;
  for (unsigned seed = 1; seed <= kGraphs; ++seed) {
    const Drawn graph = Draw(seed);
    SCOPED_TRACE(Cat("seed ", seed, ": ", graph.description));
    std::vector<std::string> stories;
    // Every frame that waits goes to the disk; or only some do.
    for (const auto& [threads, memory] : {std::pair{1, 0}, {2, 0}, {5, 0}, {1, 1}, {3, 40'000}}) {
      std::atomic<int> alive = 0;
      {
        const Outcome outcome = RunGraph(graph.description, Tracked(graph.lengths, alive),
                                         {.outputs = std::vector<OutputOptions>(graph.outputs),
                                          .registry = registry,
                                          .threads = threads,
                                          .max_memory = memory,
                                          .frame_limit = seed % 5 == 0 ? 7U : 300U});
        ASSERT_TRUE(IsOk(outcome.status));
        std::string& story = stories.emplace_back();
        for (const Clip& clip : outcome.outputs) {
          story +=
              Cat(ToString(Digests(clip)), ToString(Times(clip)), " until ", clip.end_time, "\n");
          frames += clip.frames.size();
        }
      }
      ASSERT_EQ(alive, 0);
      ASSERT_EQ(stories.back(), stories.front()) << threads << " threads, " << memory << " bytes";
    }
  }
  EXPECT_GT(frames, 125 * kGraphs) << "the graphs are too tame to prove anything";
}

}  // namespace
}  // namespace fgraph::testing
