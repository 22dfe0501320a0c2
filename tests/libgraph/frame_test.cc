// References, views, wrapped memory and the pool, outside any graph.
#include "fgraph/frame.h"

#include <array>
#include <cstring>

#include "fgraph/av_frame.h"
#include "fgraph/testing/assertions.h"
#include "frame/pool.h"

extern "C" {
#include <libavutil/frame.h>
}

namespace fgraph::testing {
namespace {

using enum Perms;

constexpr FrameShape kShape = {AV_PIX_FMT_YUV420P, 128, 48};
constexpr FrameShape kGray = {AV_PIX_FMT_GRAY8, 8, 2};

template <class F>
constexpr bool kCanMutate = requires(F frame) { frame.mutable_plane(0); };
static_assert(kCanMutate<WritableFrame> && !kCanMutate<Frame>);
static_assert(!std::is_copy_constructible_v<Frame>);

TEST(Reference, NewMemoryHasEveryPermission) { EXPECT_EQ(Noise(kShape, 1).perms(), kAll); }

TEST(Reference, SharingTakesWriteFromBoth) {
  Frame first = Noise(kShape, 1);
  Frame second = first.Share();
  EXPECT_EQ(first.perms(), ~kWrite);
  EXPECT_EQ(second.perms(), ~kWrite);
  EXPECT_EQ(first.plane(0).data, second.plane(0).data);
  EXPECT_FALSE(first.TryWrite());
  EXPECT_TRUE(first) << "a refusal must leave the reference alone";
}

TEST(Reference, MaskLimitsOnlyTheNewReference) {
  Frame first = Noise(kShape, 1);
  EXPECT_EQ(first.Share(kRead | kPreserve).perms(), kRead | kPreserve);
  EXPECT_TRUE(first.Has(kReuse | kReuse2 | kAlign));
}

TEST(Reference, KeeperThatPromisesNothingMayStillWrite) {
  Frame keeper = Noise(kShape, 1);
  const Frame given = keeper.Share(~kPreserve);
  EXPECT_FALSE(given.Has(kWrite));
  EXPECT_TRUE(keeper.TryWrite());

  Frame once = Noise(kShape, 1);
  once.Restrict(~kReuse2);
  const Frame shown = once.Share(~kPreserve);
  EXPECT_FALSE(once.TryWrite());
}

TEST(Reference, LastOwnerGainsWriteInPlace) {
  Frame frame = Noise(kShape, 1);
  const std::uint8_t* samples = frame.Share().plane(0).data;
  ASSERT_FALSE(frame.Has(kWrite));
  EXPECT_EQ(frame.TryWrite()->mutable_plane(0).data, samples);
}

TEST(Reference, HasItsOwnViewAndInfo) {
  Frame whole = Noise(kShape, 1);
  Frame part = whole.Share();
  ASSERT_TRUE(IsOk(part.Crop({10, 6, 21, 9})));
  part.FlipVertically();
  part.info().pts = 5;
  EXPECT_EQ(whole.shape(), kShape);
  EXPECT_EQ(whole.info().pts, kNoTime);
  EXPECT_LT(part.plane(0).stride, 0);
  EXPECT_EQ(part.plane(1).width, 11);
  EXPECT_EQ(Sample(part, 0, 3, 0), Sample(whole, 0, 13, 14));
  EXPECT_EQ(Sample(part, 2, 20, 8), Sample(whole, 2, 30, 6));
}

TEST(View, KeepsAlignOnlyWhileRowsAreAligned) {
  Frame frame = Noise({AV_PIX_FMT_GRAY8, 256, 8}, 1);
  ASSERT_TRUE(IsOk(frame.Crop({64, 1, 100, 4})));
  EXPECT_TRUE(frame.Has(kAlign));
  ASSERT_TRUE(IsOk(frame.Crop({1, 0, 10, 4})));
  EXPECT_FALSE(frame.Has(kAlign));
}

TEST(View, MustLieWithin) {
  Frame frame = Noise(kShape, 1);
  EXPECT_TRUE(FailsWith(frame.Crop({100, 0, 29, 8}), {"29x8", "128x48"}));
  EXPECT_FALSE(frame.Crop({-1, 0, 8, 8}).ok());
  EXPECT_FALSE(frame.Crop({0, 0, 0, 8}).ok());
  EXPECT_TRUE(FailsWith(Noise({AV_PIX_FMT_YUYV422, 8, 8}, 1).Crop({1, 0, 2, 2}), {"every 2"}));
  EXPECT_FALSE(Noise(FrameShape::Of(Audio(), 10), 1).CropSamples(5, 6).ok());
}

TEST(View, OfSound) {
  for (const AVSampleFormat format : {AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_DBLP}) {
    Clip clip = NoiseClip(Audio(format), 1);
    const std::vector<double> all = Channel(clip, 1);
    ASSERT_TRUE(IsOk(clip.frames[0].CropSamples(7, 3)));
    EXPECT_EQ(Channel(clip, 1), std::vector<double>(all.begin() + 7, all.begin() + 10));
  }
}

TEST(View, UncropReachesAsFarAsTheBuffer) {
  for (const bool flipped : {false, true}) {
    Frame frame = Noise(kShape, 1);
    if (flipped) frame.FlipVertically();
    const std::uint64_t digest = Digest(frame);
    ASSERT_TRUE(IsOk(frame.Crop({8, 4, 20, 10})));
    WritableFrame part = *frame.TryWrite();
    EXPECT_FALSE(part.Uncrop({128, 48}, 10, 4));
    EXPECT_FALSE(part.Uncrop({128, 48}, 8, 2));
    EXPECT_FALSE(part.Uncrop({130, 48}, 8, 4));
    EXPECT_FALSE(part.Uncrop({100, 40}, 7, 4)) << "it would split a chroma sample";
    ASSERT_TRUE(part.Uncrop({128, 48}, 8, 4));
    EXPECT_EQ(Digest(part), digest);
  }
}

TEST(Wrap, ReleasesWithTheLastReference) {
  std::array<std::uint8_t, 16> memory = {};
  const PlanePointer plane = {memory.data(), 8};
  int releases = 0;
  Frame first = Frame::Wrap(kGray, {&plane, 1}, kPreserve, [&] { ++releases; }).value();
  Frame second = first.Share();
  first = Frame();
  EXPECT_EQ(releases, 0);
  EXPECT_FALSE(second.TryWrite()) << "being alone does not make read-only memory writable";
  second = Frame();
  EXPECT_EQ(releases, 1);
}

TEST(Wrap, MemoryWithoutReuse2IsNotWritableAgain) {
  std::array<std::uint8_t, 16> memory = {};
  const PlanePointer plane = {memory.data(), 8};
  for (const Perms extra : {kNone, kReuse2}) {
    Frame frame = Frame::Wrap(kGray, {&plane, 1}, kWrite | kPreserve | extra).value();
    frame.Share();
    EXPECT_EQ(frame.TryWrite().has_value(), extra == kReuse2);
  }
}

TEST(Wrap, RefusesWhatCannotBeAFrame) {
  std::array<std::uint8_t, 16> memory = {};
  const PlanePointer narrow = {memory.data(), 4};
  bool released = false;
  EXPECT_TRUE(FailsWith(Frame::Wrap(kGray, {&narrow, 1}, kAll, [&] { released = true; }).status(),
                        {"stride"}));
  EXPECT_TRUE(released);
  EXPECT_TRUE(FailsWith(Frame::Wrap(kShape, {&narrow, 1}, kAll).status(), {"3 planes"}));
  EXPECT_TRUE(
      FailsWith(WritableFrame::Allocate({AV_PIX_FMT_RGB24, 100'000, 1}).status(), {"limit"}));
  EXPECT_FALSE(WritableFrame::Allocate({}).ok());
}

TEST(Pool, GivesBackTheLastBlockOnceItIsFree) {
  const auto pool = std::make_shared<internal::Pool>();
  Frame first = pool->Allocate(kShape).value();
  const std::uint8_t* memory = first.plane(0).data;
  Frame share = first.Share();
  first = Frame();
  const Frame other = pool->Allocate(kShape).value();
  EXPECT_NE(other.plane(0).data, memory);
  share = Frame();
  EXPECT_EQ(pool->Allocate(kShape)->plane(0).data, memory);
}

TEST(Pool, CountsTheHugePagesThatABlockNearlyFills) {
  internal::Pool pool;
  EXPECT_EQ(pool.Take(640 * 480 * 3 / 2).size, 640 * 480 * 3 / 2);
  EXPECT_EQ(pool.Take(1280 * 720 * 3 / 2).size, 2 << 20);
  EXPECT_EQ(pool.Take((2 << 20) + 1).size, (2 << 20) + 1);
  EXPECT_EQ(pool.Take(1920 * 1080 * 3 / 2).size, 4 << 20);
}

AVFramePtr NewAVFrame() {
  AVFramePtr frame(av_frame_alloc());
  frame->format = AV_PIX_FMT_YUV420P;
  frame->width = 128;
  frame->height = 48;
  frame->pts = 9;
  frame->colorspace = AVCOL_SPC_BT709;
  av_frame_get_buffer(frame.get(), 0);
  av_frame_new_side_data(frame.get(), AV_FRAME_DATA_A53_CC, 3);
  return frame;
}

TEST(AVFrame, ADecodersReferenceFrameHasNoWrite) {
  AVFramePtr held = NewAVFrame();
  Frame frame = FromAVFrame(AVFramePtr(av_frame_clone(held.get()))).value();
  EXPECT_EQ(frame.plane(1).data, held->data[1]);
  EXPECT_FALSE(frame.TryWrite());
  held = nullptr;
  EXPECT_TRUE(frame.TryWrite());
}

TEST(AVFrame, GoesThereAndBackWithoutACopy) {
  AVFramePtr original = NewAVFrame();
  const std::uint8_t* samples = original->data[0];
  Frame frame = FromAVFrame(std::move(original)).value();
  const AVFramePtr back = ToAVFrame(frame.Share()).value();
  EXPECT_EQ(back->data[0], samples);
  EXPECT_EQ(back->pts, 9);
  EXPECT_EQ(back->colorspace, AVCOL_SPC_BT709);
  EXPECT_NE(av_frame_get_side_data(back.get(), AV_FRAME_DATA_A53_CC), nullptr);
  EXPECT_EQ(av_frame_is_writable(back.get()), 0);
}

TEST(SideData, IsReadReplacedAndRemovedInOneInfoAlone) {
  const FrameInfo original = FromAVFrame(NewAVFrame()).value().info();
  EXPECT_EQ(FindSideData(original, AV_FRAME_DATA_A53_CC).bytes.size(), 3);
  EXPECT_EQ(FindSideData(original, AV_FRAME_DATA_A53_CC).As<std::int32_t>(), nullptr);
  EXPECT_TRUE(FindSideData(original, AV_FRAME_DATA_AFD).bytes.empty());

  FrameInfo info = original;
  for (const std::int32_t value : {7, 8}) {
    const auto bytes = std::as_bytes(std::span(&value, 1));
    ASSERT_TRUE(IsOk(ReplaceSideData(info, AV_FRAME_DATA_AFD, bytes)));
  }
  EXPECT_EQ(ListSideData(info).size(), 2);
  RemoveSideData(info, AV_FRAME_DATA_A53_CC);
  ASSERT_EQ(ListSideData(info).size(), 1);
  EXPECT_EQ(*FindSideData(info, AV_FRAME_DATA_AFD).As<std::int32_t>(), 8);
  ASSERT_EQ(ListSideData(original).size(), 1);
  EXPECT_EQ(ListSideData(original)[0].type, AV_FRAME_DATA_A53_CC);
}

TEST(AVFrame, CarriesManyPlanesOfSound) {
  const FrameShape shape = FrameShape::Of(Audio(AV_SAMPLE_FMT_FLTP, 8000, {12, 0}), 50);
  const Frame back = FromAVFrame(ToAVFrame(Noise(shape, 3)).value()).value();
  EXPECT_EQ(back.shape(), shape);
  EXPECT_EQ(Digest(back), Digest(Noise(shape, 3)));
}

}  // namespace
}  // namespace fgraph::testing
