// Parked frames, the file that they go to, and the budget.
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "fgraph/av_frame.h"
#include "spill/store.h"
#include "support/command.h"
#include "support/probe.h"

extern "C" {
#include <libavutil/frame.h>
}

namespace fgraph::testing {
namespace {

using internal::Budget;
using internal::SpillFile;
using internal::Store;
using internal::Wait;

constexpr int kNoRoom = 1;

// NOLINTBEGIN(concurrency-mt-unsafe): no graph is running when the environment changes.
class Spill : public InFolder {
 protected:
  Spill() {
    if (const char* folder = std::getenv("TMPDIR")) usual_ = folder;
    setenv("TMPDIR", Path("").c_str(), 1);
  }
  ~Spill() override { usual_ ? setenv("TMPDIR", usual_->c_str(), 1) : unsetenv("TMPDIR"); }

  // From here on, whatever would write a frame fails.
  void ForbidWriting() { setenv("TMPDIR", Path("absent").c_str(), 1); }

 private:
  std::optional<std::string> usual_;
};
// NOLINTEND(concurrency-mt-unsafe)

Frame Fetched(Frame parked) {
  return Store::Fetch(std::move(parked), *std::make_shared<internal::Pool>()).value();
}

TEST_F(Spill, EveryKindOfFrameComesBackTheSame) {
  const auto expect_same = [](std::string_view graph, const StreamFormat& format) {
    SCOPED_TRACE(Cat(graph, " of ", format));
    const Clip wanted = Filtered(graph, NoiseClip(format, 5));
    const Clip seen = Filtered(graph, NoiseClip(format, 5), {.max_memory = kNoRoom});
    EXPECT_EQ(Digests(seen), Digests(wanted));
    EXPECT_EQ(Times(seen), Times(wanted));
    EXPECT_TRUE(std::ranges::equal(seen.frames[0].palette(), wanted.frames[0].palette()));
  };
  for (const AVPixelFormat format :
       {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVA444P16, AV_PIX_FMT_NV12, AV_PIX_FMT_YUYV422,
        AV_PIX_FMT_PAL8, AV_PIX_FMT_MONOWHITE, AV_PIX_FMT_RGB24, AV_PIX_FMT_GBRPF32}) {
    for (const char* graph :
         {"reverse", "vflip,crop=17:9:8:3:exact=1,reverse,pad=40:30", "loop=2:3",
          "split=3[a][b][c];[b]vflip[d];[c]hflip,negate[e];[a][d][e]concat=3"}) {
      expect_same(graph, Video(format, 34, 17));
    }
  }
  // More rows than one call can write.
  expect_same("reverse", Video(AV_PIX_FMT_YUV420P, 6, 1500));
  for (const AVSampleFormat format : {AV_SAMPLE_FMT_U8, AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_DBLP}) {
    for (const int channels : {1, 2, 16}) {
      expect_same("atrim=start_sample=7,asplit,concat=v=0:a=1,areverse",
                  Audio(format, 8000, ChannelLayout::Default(channels)));
    }
  }
}

TEST_F(Spill, InfoAndTheWayOfRowsAreKept) {
  Clip clip = NoiseClip(Video(), 2);
  AVFramePtr raw = ToAVFrame(std::move(clip.frames[0])).value();
  av_frame_new_side_data(raw.get(), AV_FRAME_DATA_A53_CC, 1)->data[0] = 42;
  Frame& first = clip.frames[0] = FromAVFrame(std::move(raw)).value();
  first.info().metadata = {{"key", "value"}};
  first.info().field_order = FieldOrder::kBottomFirst;
  first.FlipVertically();

  Frame last = std::move(Filtered("reverse", std::move(clip), {.max_memory = kNoRoom}).frames[1]);
  EXPECT_LT(last.plane(0).stride, 0);
  EXPECT_EQ(last.info().field_order, FieldOrder::kBottomFirst);
  EXPECT_EQ(last.info().metadata.at(0).second, "value");
  raw = ToAVFrame(std::move(last)).value();
  ASSERT_EQ(raw->nb_side_data, 1);
  EXPECT_EQ(raw->side_data[0]->data[0], 42);
}

TEST_F(Spill, FramesThatFlowOrFitAreNeverWritten) {
  ForbidWriting();
  const auto run = [](std::string_view graph, int memory) {
    return RunGraph(Cat("testsrc2=s=320x240:d=2,", graph), Clips(),
                    {.threads = 2, .max_memory = memory})
        .status;
  };
  EXPECT_TRUE(IsOk(run("hflip,negate,fps=50,scale=100:100", kNoRoom)));
  EXPECT_TRUE(IsOk(run("split[a][b];[b]hflip[c];[a][c]overlay", 2'000'000)));
  // The clip takes 6 MB, however many branches wait for it.
  EXPECT_TRUE(IsOk(run("split=9,concat=9,fps=1", 12'000'000)));
  for (const char* graph : {"split,concat", "reverse", "loop=1:50"}) {
    EXPECT_TRUE(FailsWith(run(graph, 4'000'000), {"absent", "TMPDIR", "-max_memory"})) << graph;
  }
}

TEST_F(Spill, WhatAnApplicationPushesAheadIsParkedToo) {
  Graph graph(BuiltinFilters(), {.max_memory = 20'000});
  Input& in = graph.AddInput("in", Video());
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("null")));
  Clip clip = NoiseClip(Video(), 50);
  for (Frame& frame : clip.frames) ASSERT_TRUE(IsOk(in.Push(frame.Share())));
  // The graph has let go of all but the first few.
  const auto alone = [](Frame& frame) { return internal::FrameAccess::buffer(frame)->unique(); };
  EXPECT_GT(std::ranges::count_if(clip.frames, alone), 40);
  for (const Frame& frame : clip.frames) EXPECT_EQ(Digest(out.Pull().value().frame), Digest(frame));
  EXPECT_TRUE(std::filesystem::is_empty(Path("")));
}

TEST_F(Spill, ABufferIsWrittenOnceUntilItChanges) {
  const auto store = std::make_shared<Store>(Budget());
  Frame frame = Solid(Video(AV_PIX_FMT_GRAY8), {1});
  Frame before = store->Park(frame.Share(), Wait::kLong).value();
  EXPECT_FALSE(before.Has(Perms::kRead));
  EXPECT_FALSE(before.TryWrite());

  ForbidWriting();
  const auto without_file = std::make_shared<Store>(Budget());
  EXPECT_TRUE(IsOk(without_file->Park(frame.Share(), Wait::kLong)));

  WritableFrame changed = frame.TryWrite().value();
  changed.mutable_plane(0).data[0] = 2;
  Frame after = store->Park(std::move(changed), Wait::kLong).value();
  EXPECT_EQ(Sample(Fetched(std::move(before)), 0, 0, 0), 1);
  EXPECT_EQ(Sample(Fetched(std::move(after)), 0, 0, 0), 2);
}

TEST_F(Spill, TheFileJoinsAndReusesItsGaps) {
  const auto file = std::make_shared<SpillFile>();
  const auto write = [&](std::string text) {
    iovec piece = {text.data(), text.size()};
    return std::optional(file->Write({&piece, 1}).value());
  };
  auto a = write("aaa");
  auto b = write("bb");
  auto c = write("cccc");
  auto d = write("d");
  a.reset();
  c.reset();
  b.reset();
  auto e = write("eeeeeeee");
  auto f = write("f");
  EXPECT_EQ(file->size(), 10);
  char letter = 0;
  iovec piece = {&letter, 1};
  ASSERT_TRUE(IsOk(d.value().Read({&piece, 1})));
  EXPECT_EQ(letter, 'd');
  e.reset();
  d.reset();
  f.reset();
  EXPECT_EQ(file->size(), 0);
}

TEST_F(Spill, TheTightestControlGroupCounts) {
  EXPECT_EQ(internal::ControlGroupLimit(Path("")), std::nullopt);
  Shell("mkdir -p proc/self sys/fs/cgroup/a/b sys/fs/cgroup/memory");
  Write("proc/self/cgroup", "0::/a/b\n");
  Write("sys/fs/cgroup/a/b/memory.max", "max\n");
  EXPECT_EQ(internal::ControlGroupLimit(Path("")), std::nullopt);
  Write("sys/fs/cgroup/a/memory.max", "5000\n");
  EXPECT_EQ(internal::ControlGroupLimit(Path("")), 5000);

  Write("proc/self/cgroup", "3:cpu:/a\n2:blkio,memory:/outside/the/container\n");
  Write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n");
  EXPECT_EQ(internal::ControlGroupLimit(Path("")), 7000);
}

}  // namespace
}  // namespace fgraph::testing
