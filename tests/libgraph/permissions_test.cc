// What links do about permissions, when they copy, and what the checked mode catches.
#include <algorithm>
#include <array>
#include <deque>
#include <mutex>

#include "support/probe.h"

namespace fgraph::testing {
namespace {

using enum Perms;

constexpr int kFrames = 6;

Clip Source() { return NoiseClip(Video(AV_PIX_FMT_YUV420P, 128, 48), kFrames); }

// Second references to the frames of `clip`, as a decoder gives of those that it predicts from.
Clip Shared(Clip& clip) {
  Clip shares = {clip.format, {}, clip.end_time};
  for (Frame& frame : clip.frames) shares.frames.push_back(frame.Share());
  return shares;
}

// Passes frames on, and notes the permissions that the last one came with.
Script Seeing(InputSpec spec, Perms* seen) {
  return {.inputs = {std::move(spec)}, .filter = [seen](Probe& self, int, Frame frame) {
            *seen = frame.perms();
            self.output().Push(std::move(frame));
            return absl::OkStatus();
          }};
}

TEST(MinPerms, AreMetWithoutACopyWherePossible) {
  EXPECT_EQ(RunGraph("write", Source(), {.registry = With({{"write", Writer()}})}).copies(), 0);
}

TEST(MinPerms, AreMetByACopyOtherwise) {
  Clip held = Source();
  const Outcome outcome =
      RunGraph("write,write", Shared(held), {.registry = With({{"write", Writer()}})});
  EXPECT_EQ(Digests(outcome.clip()), Digests(Source()));
  EXPECT_EQ(Digests(held), Digests(Source()));
  EXPECT_EQ(LinkTo(outcome.links, "write").copies, kFrames);
  EXPECT_EQ(LinkTo(outcome.links, "write#2").copies, 0);
}

TEST(MinPerms, AlignCopiesOnlyAMisalignedView) {
  Perms seen = kNone;
  const RunOptions options = {.registry = With({{"fast", Seeing({.min_perms = kAlign}, &seen)}})};
  EXPECT_EQ(RunGraph("crop=64:20:0:2,fast", Source(), options).copies(), 0);
  EXPECT_EQ(RunGraph("crop=64:20:2:2,fast", Source(), options).copies(), kFrames);
  EXPECT_EQ(seen & kAlign, kAlign);
}

TEST(RejPerms, AreTakenAwayWithoutACopy) {
  Perms seen = kAll;
  const Registry registry = With({{"picky", Seeing({.rej_perms = kWrite | kReuse2}, &seen)},
                                  {"see", Seeing({}, &seen)},
                                  {"strict", {.outputs = {{.rej_perms = kReuse}}}}});
  EXPECT_EQ(RunGraph("picky", Source(), {.registry = registry}).copies(), 0);
  EXPECT_EQ(seen, ~(kWrite | kReuse2));
  EXPECT_EQ(RunGraph("strict,see", Source(), {.registry = registry}).copies(), 0);
  EXPECT_EQ(seen, ~kReuse);
}

TEST(RejPerms, CannotContradictMinPerms) {
  const Registry registry =
      With({{"torn", {.inputs = {{.min_perms = kWrite, .rej_perms = kWrite}}}}});
  EXPECT_TRUE(
      FailsWith(RunGraph("torn", Source(), {.registry = registry}).status, {"torn", "WRITE"}));
}

TEST(Preserve, MemoryThatTheApplicationWillReuseIsCopiedOnEntry) {
  Graph graph(BuiltinFilters(), {.checked = true});
  Input& in = graph.AddInput("in", Video(AV_PIX_FMT_GRAY8, 1, 1));
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("null")));
  std::uint8_t pixel = 0;
  const PlanePointer plane = {&pixel, 1};
  for (pixel = 1; pixel <= 3; ++pixel) {
    ASSERT_TRUE(IsOk(in.Push(Frame::Wrap({AV_PIX_FMT_GRAY8, 1, 1}, {&plane, 1}, kRead).value())));
  }
  for (int value = 1; value <= 3; ++value) EXPECT_EQ(Sample(out.Pull()->frame, 0, 0, 0), value);
  EXPECT_EQ(LinkTo(graph.links(), "null").copies, 3);
}

TEST(Preserve, AFilterMayKeepChangingWhatItOutputWithoutIt) {
  const Script accumulate = {.filter = [](Probe& self, int, Frame frame) {
    WritableFrame canvas = *(self.kept ? self.kept : frame).TryWrite();
    canvas.mutable_plane(0).data[0] = static_cast<std::uint8_t>(self.input().frame_count());
    self.kept = std::move(canvas);
    self.output().Push(self.kept.Share(~kPreserve));
    return absl::OkStatus();
  }};
  const Clip out =
      Filtered("paint", Source(), {.registry = With({{"paint", accumulate}}), .threads = 3});
  for (int n = 0; n < kFrames; ++n) EXPECT_EQ(Sample(out.frames[n], 0, 0, 0), n + 1);
}

TEST(Copies, NoneThroughSplitCropAndVflip) {
  Clip held = Source();
  const Outcome outcome = RunGraph("split[a][b];[a]crop=20:10:4:6,vflip;[b]vflip", Shared(held),
                                   {.outputs = {{}, {}}, .threads = 2});
  EXPECT_EQ(outcome.clip().frames[2].plane(0).data, held.frames[2].plane(0).row(15) + 4);
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Copies, AtMostOneForAReaderAndAWriter) {
  for (const int threads : {1, 4}) {
    const Outcome outcome = RunGraph(
        "split[a][b];[a]null;[b]write", Source(),
        {.outputs = {{}, {}}, .registry = With({{"write", Writer()}}), .threads = threads});
    EXPECT_EQ(Digests(outcome.clip()), Digests(Source()));
    EXPECT_LE(outcome.copies(), kFrames);
  }
}

TEST(Copies, TheLastBranchOfASplitWritesInPlace) {
  const Outcome outcome = RunGraph("split[a][b];[a]write;[b]write", Source(),
                                   {.outputs = {{}, {}}, .registry = With({{"write", Writer()}})});
  EXPECT_EQ(Digests(outcome.clip()), Digests(outcome.outputs[1]));
  EXPECT_EQ(outcome.copies(), kFrames);
}

TEST(Copies, NoneToPadWhatWasJustScaled) {
  const std::uint8_t* scaled = nullptr;
  const Script note = {.configure = [](Probe& self) { self.input().ForwardBuffers(self.output()); },
                       .filter =
                           [&](Probe& self, int, Frame frame) {
                             scaled = frame.plane(0).data;
                             self.output().Push(std::move(frame));
                             return absl::OkStatus();
                           }};
  const Outcome outcome =
      RunGraph("scale=60:20,note,pad=100:40:16:6", Source(), {.registry = With({{"note", note}})});
  EXPECT_EQ(outcome.clip().frames.back().plane(0).row(6) + 16, scaled);
  EXPECT_EQ(outcome.copies(), 0);
}

TEST(Copies, BufferRequestsComposeThroughFlipsAndPads) {
  const char* direct = "scale=60:20,vflip,pad=80:30:4:2,null,vflip,pad=100:40:16:6:red";
  const char* copied = "scale=60:20,vflip,split=1,pad=80:30:4:2,split=1,vflip,pad=100:40:16:6:red";
  const Outcome outcome = RunGraph(direct, Source());
  EXPECT_EQ(Digests(outcome.clip()), Digests(Filtered(copied, Source())));
  EXPECT_EQ(outcome.copies(), 0);
  EXPECT_EQ(RunGraph(copied, Source()).copies(), 2 * kFrames);
}

// Video memory: each surface may be drawn once, and is then on the screen.
class Screen {
 public:
  FrameAllocator allocator() {
    return [this](const FrameShape& shape) {
      const std::lock_guard lock(mutex_);
      std::vector<std::uint8_t>& surface = surfaces_.emplace_back(shape.width * shape.height);
      const PlanePointer plane = {surface.data(), shape.width};
      return Frame::Wrap(shape, {&plane, 1}, kWrite | kPreserve);
    };
  }
  bool Owns(const Frame& frame) const {
    return std::ranges::any_of(
        surfaces_, [&](const auto& each) { return each.data() == frame.plane(0).data; });
  }
  std::size_t count() const { return surfaces_.size(); }

 private:
  std::mutex mutex_;
  std::deque<std::vector<std::uint8_t>> surfaces_;
};

Clip Gray() { return NoiseClip(Video(AV_PIX_FMT_GRAY8, 50, 20), kFrames); }

TEST(DirectRendering, FiltersDrawIntoTheSinksMemory) {
  for (const char* graph :
       {"hflip", "negate", "scale=30:10,vflip,pad=40:16:2:2", "negate,hflip,negate,null"}) {
    Screen screen;
    const Outcome outcome =
        RunGraph(graph, Gray(), {.outputs = {{.allocator = screen.allocator()}}, .threads = 2});
    EXPECT_EQ(Digests(outcome.clip()), Digests(Filtered(graph, Gray()))) << graph;
    EXPECT_EQ(outcome.copies(), 0) << graph;
    EXPECT_EQ(screen.count(), kFrames) << graph;
    for (const Frame& frame : outcome.clip().frames) EXPECT_TRUE(screen.Owns(frame)) << graph;
  }
}

TEST(DirectRendering, WhatIsNotDrawnThereIsCopiedThere) {
  Screen screen;
  const Outcome outcome =
      RunGraph("crop=10:10", Gray(), {.outputs = {{.allocator = screen.allocator()}}});
  EXPECT_TRUE(screen.Owns(outcome.clip().frames[0]));
  EXPECT_EQ(outcome.copies(), kFrames);
}

TEST(DirectRendering, MemoryWithoutReuse2IsNeverRewritten) {
  // It draws each frame over the one before, and would like to do so in the sink's memory.
  const Script redraw = {.filter = [](Probe& self, int, const Frame& frame) {
    std::optional<WritableFrame> canvas = self.kept.TryWrite();
    if (!canvas) canvas = self.output().NewFrame().value();
    CopyRows(frame, *canvas, 0, frame.height());
    self.kept = *std::move(canvas);
    self.output().Push(self.kept.Share());
    return absl::OkStatus();
  }};
  Screen screen;
  Graph graph(With({{"redraw", redraw}}), {.threads = 1, .checked = true});
  Input& in = graph.AddInput("in", Gray().format);
  Output& out = graph.AddOutput("out", {.allocator = screen.allocator()});
  ASSERT_TRUE(IsOk(graph.Configure("redraw")));
  std::vector<const std::uint8_t*> shown;
  for (Frame& frame : Gray().frames) {
    ASSERT_TRUE(IsOk(in.Push(std::move(frame))));
    shown.push_back(out.Pull()->frame.plane(0).data);  // The reference goes at once.
  }
  const Clip drawn = Gray();
  for (int n = 0; n < kFrames; ++n) {
    EXPECT_TRUE(std::equal(shown[n], shown[n] + 50, drawn.frames[n].plane(0).data)) << n;
  }
}

TEST(DirectRendering, IsDeclinedByAFilterThatNeedsMore) {
  Screen screen;
  Perms got = kNone;
  const Script needy = {.outputs = {{.min_perms = kReuse2}},
                        .filter = [&](Probe& self, int, Frame frame) {
                          got = self.output().NewFrame()->perms();
                          self.output().Push(std::move(frame));
                          return absl::OkStatus();
                        }};
  Filtered("needy", Gray(),
           {.outputs = {{.allocator = screen.allocator()}}, .registry = With({{"needy", needy}})});
  EXPECT_EQ(got, kAll);
}

TEST(DirectRendering, RefusesAnAllocatorThatGivesTheWrongThing) {
  const auto wrong = [](const FrameShape&) { return Noise({AV_PIX_FMT_GRAY8, 3, 3}, 1); };
  EXPECT_TRUE(FailsWith(RunGraph("hflip", Gray(), {.outputs = {{.allocator = wrong}}}).status,
                        {"50x20", "3x3"}));
}

TEST(CheckedMode, NamesAFilterThatWritesWithoutWrite) {
  const Script vandal = {.filter = [](Probe& self, int, Frame frame) {
    const_cast<std::uint8_t*>(frame.plane(0).data)[5] ^= 1U;
    self.output().Push(std::move(frame));
    return absl::OkStatus();
  }};
  const Outcome outcome = RunGraph("split[a][b];[a]null;[b]vandal", Source(),
                                   {.outputs = {{}, {}}, .registry = With({{"vandal", vandal}})});
  EXPECT_TRUE(FailsWith(outcome.status, {"'vandal' changed", "PRESERVE"}));
}

TEST(CheckedMode, NamesAFilterThatWritesThroughAStalePointer) {
  std::uint8_t* stale = nullptr;
  const Script careless = {.filter = [&](Probe& self, int, Frame frame) {
    if (stale != nullptr) ++*stale;
    WritableFrame writable = *frame.TryWrite();
    stale = writable.mutable_plane(0).data;
    self.output().Push(std::move(writable));
    return absl::OkStatus();
  }};
  EXPECT_TRUE(
      FailsWith(RunGraph("careless", Source(), {.registry = With({{"careless", careless}})}).status,
                {"'careless' changed"}));
}

TEST(CheckedMode, NamesAnApplicationThatBreaksItsPromise) {
  Graph graph(BuiltinFilters(), {.threads = 1, .checked = true});
  Input& in = graph.AddInput("camera", Video(AV_PIX_FMT_GRAY8, 1, 1));
  Output& out = graph.AddOutput("out");
  ASSERT_TRUE(IsOk(graph.Configure("null")));
  std::uint8_t pixel = 0;
  const PlanePointer plane = {&pixel, 1};
  ASSERT_TRUE(IsOk(in.Push(Frame::Wrap({AV_PIX_FMT_GRAY8, 1, 1}, {&plane, 1}, kPreserve).value())));
  ++pixel;
  EXPECT_TRUE(FailsWith(out.Pull().status(), {"'[camera]' changed"}));
}

TEST(CheckedMode, OutputtingTwiceNeedsReuse) {
  const auto twice = [](InputSpec spec) -> Script {
    return {.inputs = {std::move(spec)}, .filter = [](Probe& self, int, Frame frame) {
              self.output().Push(frame.Share());
              self.output().Push(std::move(frame));
              return absl::OkStatus();
            }};
  };
  const Registry registry = With(
      {{"honest", twice({.min_perms = kReuse})}, {"rash", twice({.rej_perms = kReuse | kReuse2})}});
  EXPECT_EQ(Filtered("honest,null", Source(), {.registry = registry}).frames.size(), 2 * kFrames);
  EXPECT_TRUE(FailsWith(RunGraph("rash", Source(), {.registry = registry}).status,
                        {"rash", "without REUSE"}));
}

}  // namespace
}  // namespace fgraph::testing
