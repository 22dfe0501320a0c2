// The engine that runs row kernels, and the validator that holds them to their word.
#include <algorithm>
#include <atomic>
#include <cstring>
#include <random>
#include <thread>

#include "fgraph/interleave.h"
#include "fgraph/kernel_filter.h"
#include "fgraph/testing/assertions.h"
#include "kernel/pending.h"
#include "kernel/strip_queue.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

class Lambda final : public RowKernel {
 public:
  Lambda(KernelTraits traits, std::function<void(const Strip&)> run)
      : RowKernel(traits), run_(std::move(run)) {}
  void Run(const Strip& strip) const override { run_(strip); }

 private:
  std::function<void(const Strip&)> run_;
};

class Fixed final : public KernelFilter {
 public:
  explicit Fixed(Kernel kernel) { SetKernel(std::move(kernel)); }
};

// Each byte of the planes in `planes` becomes a sum of the first plane's bytes `halo` rows above
// and below, and of its own.
Kernel Smear(int halo, unsigned planes, int row_multiple = 1) {
  const KernelTraits traits = {.halo = halo, .planes = planes, .row_multiple = row_multiple};
  return std::make_shared<Lambda>(traits, [=](const Strip& strip) {
    for (int p = 0; p < 4; ++p) {
      if (strip.out[p].table == nullptr) continue;
      EXPECT_EQ(strip.rows[p].begin % row_multiple, 0);
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        const int luma = y * ((strip.in[0].height + strip.in[p].height - 1) / strip.in[p].height);
        const std::uint8_t* beside = strip.in[0].row(luma);
        const std::uint8_t* above = strip.in[p].row(y - halo);
        const std::uint8_t* below = strip.in[p].row(y + halo);
        std::uint8_t* out = strip.out[p].row(y);
        for (int x = 0; x < strip.out[p].row_bytes; ++x)
          out[x] = above[x] + (3 * below[x]) + beside[x];
      }
    }
  });
}

// The sum of the 5 rows round each, which it keeps running in its scratch.
Kernel RunningSum() {
  const KernelTraits traits = {.halo = 3, .planes = 1, .scratch_bytes = 4096};
  return std::make_shared<Lambda>(traits, [](const Strip& strip) {
    const InputRows& in = strip.in[0];
    const auto add = [&](int y, int sign) {
      const std::uint8_t* row = in.row(y);
      for (int x = 0; x < in.row_bytes; ++x) strip.scratch[x] += sign * row[x];
    };
    if (!strip.resumed) {
      std::memset(strip.scratch, 0, in.row_bytes);
      for (int y = -3; y < 2; ++y) add(strip.rows[0].begin + y, 1);
    }
    for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
      add(y + 2, 1);
      add(y - 3, -1);
      std::memcpy(strip.out[0].row(y), strip.scratch, in.row_bytes);
    }
  });
}

RunOptions WithKernels(int threads = 1, bool fusion = true) {
  RunOptions options = {.threads = threads, .fusion = fusion};
  options.registry.Add<Fixed>("near", "", Smear(1, 0b1111));
  options.registry.Add<Fixed>("far", "", Smear(40, 0b1111));
  options.registry.Add<Fixed>("luma", "", Smear(2, 0b0001));
  options.registry.Add<Fixed>("chroma", "", Smear(3, 0b0110, 8));
  options.registry.Add<Fixed>("point", "", Smear(0, 0b0010));
  options.registry.Add<Fixed>("sum", "", RunningSum());
  return options;
}

std::int64_t FusedLinks(const Outcome& outcome) {
  return std::ranges::count_if(outcome.links,
                               [](const LinkInfo& link) { return link.pending_frames > 0; });
}

TEST(Fusion, ChangesNoSample) {
  const std::vector<std::string> parts = {
      "near",           "far",           "luma",  "chroma", "point",         "sum",
      "hflip",          "negate",        "vflip", "null",   "scale=iw:ih/3", "scale=150:ih+41",
      "format=yuv410p", "format=yuv444p"};
  std::minstd_rand random(5);
  for (int trial = 0; trial < 40; ++trial) {
    std::string graph = "format=yuv420p";
    for (int i = 2 + (trial % 6); i > 0; --i) graph += "," + parts[random() % parts.size()];
    // One in eight is large enough to be shared among threads.
    const StreamFormat format = trial % 8 == 0 ? Video(AV_PIX_FMT_YUV420P, 640, 403)
                                               : Video(AV_PIX_FMT_YUV420P, 61 + trial, 270);
    SCOPED_TRACE(Cat(graph, " on ", format));
    const Outcome apart = RunGraph(graph, NoiseClip(format, 1), WithKernels(1, false));
    EXPECT_EQ(FusedLinks(apart), 0);
    EXPECT_EQ(Digests(Filtered(graph, NoiseClip(format, 1), WithKernels(3))),
              Digests(apart.clip()));
  }
}

TEST(Fusion, ReachesThroughFiltersThatReadNoSample) {
  const Outcome outcome = RunGraph("hflip,setpts=2*PTS,setsar=2,format=rgb24,negate,vflip,hflip",
                                   NoiseClip(Video(), 3));
  EXPECT_EQ(FusedLinks(outcome), 5);
  EXPECT_EQ(outcome.copies(), 0);
  EXPECT_EQ(Times(outcome.clip()), (std::vector<std::int64_t>{0, 2, 4}));
}

TEST(Fusion, TakesAChainOfAnyLength) {
  std::string graph = "hflip";
  for (int i = 0; i < 50; ++i) graph += ",hflip";
  EXPECT_EQ(Digests(Filtered(graph, NoiseClip(Video(), 1))),
            Digests(Filtered("hflip", NoiseClip(Video(), 1))));
}

TEST(Fusion, FollowsEnableAndCommandsFrameByFrame) {
  const auto run = [](bool fusion) {
    RunOptions options = {
        .threads = 2, .fusion = fusion, .before_run = [](Graph& graph) {
          EXPECT_TRUE(IsOk(graph.SendCommand("negate", "components", "u", Duration{80'000})));
        }};
    return Digests(Filtered("negate,hflip=enable='mod(n,2)'", NoiseClip(Video(), 4), options));
  };
  const auto alone = [](const char* graph, int n) {
    return Digests(Filtered(graph, NoiseClip(Video(), 4)))[n];
  };
  const std::vector expected = {alone("negate", 0), alone("negate,hflip", 1), alone("negate=u", 2),
                                alone("negate=u,hflip", 3)};
  EXPECT_EQ(run(true), expected);
  EXPECT_EQ(run(false), expected);
}

TEST(Fusion, RendersBeforeLibswscaleOrASplit) {
  for (const char* graph :
       {"negate,scale=20:20:bitexact", "hflip,split[a][b];[b]negate[c];[a][c]overlay=8:8"}) {
    EXPECT_EQ(Digests(Filtered(graph, NoiseClip(Video(), 2))),
              Digests(Filtered(graph, NoiseClip(Video(), 2), {.fusion = false})));
  }
}

TEST(Fusion, LeavesAlonePixelsBesideACroppedView) {
  // The view is written in place, and `pad` then widens it again.
  const char* graph = "format=gray,pad=128:24:0:0:white,crop=10:24:0:0,negate,pad=128:24:0:0:white";
  const Clip clip = Filtered(graph, NoiseClip(Video(AV_PIX_FMT_GRAY8), 1));
  EXPECT_EQ(Sample(clip.frames[0], 0, 3, 3),
            255 - Sample(NoiseClip(Video(AV_PIX_FMT_GRAY8), 1).frames[0], 0, 3, 3));
  EXPECT_EQ(Sample(clip.frames[0], 0, 40, 3), 255);
}

TEST(LookUp, TablesThatMeetBecomeOne) {
  const PixelLayout& layout = PixelLayout::Of(AV_PIX_FMT_YUV420P);
  const auto adding = [&](int component, int step) {
    Tables tables;
    tables[component] = Tabulate(layout, [&](int value) { return (value + step) & 255; });
    return LookUp(layout, tables);
  };
  Frame frame = Apply(adding(0, 7), Noise(FrameShape::Of(Video()), 1));
  frame = Apply(adding(2, 1), std::move(frame));
  EXPECT_EQ(internal::Recipe::Of(frame)->stages.size(), 1);
  frame = Apply(adding(0, -7), std::move(frame));
  EXPECT_EQ(internal::Recipe::Of(frame)->stages[0].kernel->traits().planes, 0b100);
  frame = Apply(adding(2, -1), std::move(frame));
  EXPECT_TRUE(internal::Recipe::Of(frame)->stages.empty());
  EXPECT_EQ(adding(1, 0), nullptr);
}

// What the checked mode says of a kernel that copies its rows, and then does `more` to each.
absl::Status Verdict(KernelTraits traits, const std::function<void(const Strip&, int y)>& more) {
  RunOptions options;
  options.registry.Add<Fixed>(
      "suspect", "", std::make_shared<Lambda>(traits, [&](const Strip& strip) {
        for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y) {
          std::memmove(strip.out[0].row(y), strip.in[0].row(y), strip.in[0].row_bytes);
          more(strip, y);
        }
      }));
  return RunGraph("suspect,hflip", NoiseClip(Video(AV_PIX_FMT_GRAY8, 40, 30), 1), options).status;
}

TEST(Validator, HoldsAKernelToItsHalo) {
  const auto two_below = [](const Strip& strip, int y) {
    *strip.out[0].row(y) = *strip.in[0].row(y + 2);
  };
  EXPECT_TRUE(IsOk(Verdict({.halo = 2}, two_below)));
  EXPECT_TRUE(FailsWith(Verdict({.halo = 1}, two_below), {"suspect", "beyond its halo"}));
}

TEST(Validator, HoldsAKernelToItsMemory) {
  EXPECT_TRUE(IsOk(Verdict({}, [](const Strip& strip, int y) { strip.out[0].row(y)[63] = 0; })));
  EXPECT_TRUE(
      FailsWith(Verdict({}, [](const Strip& strip, int y) { strip.out[0].row(y)[64] ^= 1; }),
                {"beyond the padding"}));
  EXPECT_TRUE(
      FailsWith(Verdict({}, [](const Strip& strip, int y) { strip.out[0].row(y)[-1] ^= 1; }),
                {"beyond the padding"}));
  EXPECT_TRUE(
      FailsWith(Verdict({}, [](const Strip& strip, int y) { *strip.out[0].row(y + 1) = 9; }),
                {"outside its strip"}));
  EXPECT_TRUE(FailsWith(
      Verdict({.scratch_bytes = 10}, [](const Strip& strip, int) { ++strip.scratch[10]; }),
      {"scratch"}));
  EXPECT_TRUE(FailsWith(
      Verdict({},
              [](const Strip& strip, int y) { ++*const_cast<std::uint8_t*>(strip.in[0].row(y)); }),
      {"writes to its input"}));
}

TEST(Validator, FindsResultsThatDependOnChance) {
  EXPECT_TRUE(FailsWith(
      Verdict({}, [](const Strip& strip, int y) { *strip.out[0].row(y) = strip.in[0].row(y)[40]; }),
      {"padding"}));
  EXPECT_TRUE(
      FailsWith(Verdict({.scratch_bytes = 1},
                        [](const Strip& strip, int y) { *strip.out[0].row(y) = *strip.scratch; }),
                {"uninitialised scratch"}));
  EXPECT_TRUE(FailsWith(
      Verdict({}, [](const Strip& strip, int y) { *strip.out[0].row(y) = strip.rows[0].begin; }),
      {"where strips begin"}));
  EXPECT_TRUE(FailsWith(
      Verdict({}, [](const Strip& strip, int y) { *strip.out[0].row(y) = strip.resumed; }),
      {"resumed"}));
}

TEST(Validator, TriesAClaimToWorkInPlace) {
  const auto swap = [](const Strip& strip, int y) {
    strip.out[0].row(y)[0] = strip.in[0].row(y)[1];
    strip.out[0].row(y)[1] = strip.in[0].row(y)[0];
  };
  EXPECT_TRUE(IsOk(Verdict({}, swap)));
  EXPECT_TRUE(FailsWith(Verdict({.in_place = true}, swap), {"in place"}));
}

TEST(Validator, RefusesImpossibleDeclarations) {
  const auto nothing = [](const Strip&, int) {};
  EXPECT_TRUE(FailsWith(Verdict({.row_multiple = 3}, nothing), {"power of two"}));
  EXPECT_TRUE(
      FailsWith(Verdict({.output = FrameShape{AV_PIX_FMT_YUYV422, 40, 30}}, nothing), {"yuyv422"}));
}

TEST(StripQueue, GivesEveryStripOnceWhoeverComes) {
  for (const int present : {1, 2, 4}) {
    internal::StripQueue queue(1000, 4, 3);
    std::vector<std::atomic<int>> given(1000);
    const auto work = [&](int share) {
      while (const std::optional<int> strip = queue.Next(share)) ++given[*strip];
    };
    std::vector<std::jthread> threads;
    threads.reserve(present);
    for (int share = 0; share < present; ++share) threads.emplace_back(work, share);
    threads.clear();
    for (int share = present; share < 4; ++share) work(share);
    EXPECT_EQ(std::count(given.begin(), given.end(), 1), 1000);
  }
}

TEST(Interleave, SplitsAndJoinsSamplesOfEitherSize) {
  OnEveryTarget([] {
    for (const int bytes : {1, 2}) {
      for (int samples = 2; samples <= 4; ++samples) {
        for (const int width : {0, 1, 31, 64, 131}) {
          const int count = width * bytes;
          std::vector<std::uint8_t> packed(std::size_t{1} * count * samples);
          std::ranges::generate(packed, std::minstd_rand(width + 1));
          std::vector<std::vector<std::uint8_t>> rows(4, std::vector<std::uint8_t>(count));
          const SampleRows pointers = {rows[0].data(), rows[1].data(), rows[2].data(),
                                       rows[3].data()};
          Deinterleave(packed.data(), pointers, width, samples, bytes);
          for (int i = 0; i < count * samples; ++i) {
            ASSERT_EQ(rows[i / bytes % samples][(i / bytes / samples * bytes) + (i % bytes)],
                      packed[i]);
          }
          std::vector<std::uint8_t> joined(packed.size());
          Interleave(pointers, joined.data(), width, samples, bytes);
          ASSERT_EQ(joined, packed);
        }
      }
    }
  });
}

}  // namespace
}  // namespace fgraph::testing
