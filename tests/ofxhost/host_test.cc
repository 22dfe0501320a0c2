// The host's arithmetic and conversions, with the worked examples of the OpenFX reference.
#include <hwy/targets.h>

#include <climits>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <random>

#include "filters/ofx/ofx.h"
#include "ofxhost/catalog.h"
#include "ofxhost/coordinates.h"
#include "ofxhost/picture.h"

namespace ofxhost {
namespace {

using fgraph::testing::Built;
using fgraph::testing::Bundles;
using fgraph::testing::FailsWith;

constexpr double kPalAspect = 16.0 / 15;

TEST(Coordinates, PalD1AtFullAndHalfScale) {
  const RectD frame = {0, 0, 768, 576};
  EXPECT_EQ((Raster{kPalAspect}.ToPixels(frame)), (RectI{0, 0, 720, 576}));
  EXPECT_EQ((Raster{kPalAspect, 0.5}.ToPixels(frame)), (RectI{0, 0, 360, 288}));
  EXPECT_EQ((Raster{kPalAspect, 0.5, 0.5}.ToPixels(frame)), (RectI{0, 0, 360, 144}));
  const RectD back = Raster{kPalAspect, 0.5, 0.5}.ToCanonical({0, 0, 360, 144});
  EXPECT_DOUBLE_EQ(back.x2, 768);
  EXPECT_DOUBLE_EQ(back.y2, 576);
}

TEST(Coordinates, RegionsRoundOutwardAndInfinityStays) {
  EXPECT_EQ(Raster().ToPixels({-0.5, 0.9, 1.1, 2 + 1e-9}), (RectI{-1, 0, 2, 2}));
  const RectI endless = Raster{2, 0.25}.ToPixels({INT_MIN, 8, INT_MAX, 1e300});
  EXPECT_EQ(endless, (RectI{INT_MIN, 2, INT_MAX, INT_MAX}));
  EXPECT_EQ(Bounded(endless, {0, 0, 10, 10}), (RectI{0, 2, 10, 10}));
  EXPECT_TRUE(Raster().ToPixels({NAN, NAN, NAN, NAN}).empty());
}

TEST(Coordinates, NormalisedInALetterbox) {
  const Project letterbox = {.extent = {768, 576}, .size = {768, 432}, .offset = {0, 72}};
  EXPECT_EQ(letterbox.NormalisedPosition({0.5, 0.5}).x, 384);
  EXPECT_EQ(letterbox.NormalisedPosition({0.5, 0.5}).y, 288);
  EXPECT_EQ(letterbox.NormalisedPosition({1, 1}).y, 504);
  EXPECT_EQ(letterbox.NormalisedSize({1, 1}).y, 432);
}

TEST(Time, AnEffectThatStartsAtAClipsFifthFrame) {
  const Timing timing = {.start = -4, .clip_rate = 25, .output_rate = 25};
  EXPECT_EQ(timing.FrameAt(4), 8);  // The ninth.
  EXPECT_EQ(timing.FrameRange(20), (Range{-4, 15}));
}

TEST(Time, AnOutputAtTwiceTheRate) {
  const Timing timing = {.start = -2, .clip_rate = 25, .output_rate = 50};
  EXPECT_EQ(timing.FrameRange(8), (Range{-2, 12}));
  EXPECT_EQ(timing.FrameAt(0), 1);
  EXPECT_EQ(timing.FrameAt(9), 5);
}

TEST(Time, FramesAndFieldsAtTwiceTheRate) {
  const Timing timing = {.start = 0, .clip_rate = 25, .output_rate = 50};
  std::vector<double> unfielded;
  std::vector<double> fielded;
  for (int half = 0; half < 8; ++half) {
    const auto frame = static_cast<double>(timing.FrameAt(half / 2.0));
    if (half % 2 == 0) unfielded.push_back(frame);
    fielded.push_back(frame + (timing.InSecondField(half / 2.0) ? 0.5 : 0));
  }
  EXPECT_EQ(unfielded, (std::vector<double>{0, 0, 1, 1}));
  EXPECT_EQ(fielded, (std::vector<double>{0, 0, 0.5, 0.5, 1, 1, 1.5, 1.5}));
}

double SampleOf(const std::vector<std::uint8_t>& row, Depth depth, std::size_t index) {
  if (depth == Depth::kByte) return row[index] / 255.0;
  if (float value = 0; depth == Depth::kFloat)
    return std::memcpy(&value, &row[4 * index], 4), value;
  std::uint16_t bits = 0;
  std::memcpy(&bits, &row[2 * index], 2);
  if (depth == Depth::kShort) return bits / 65535.0;
  const int exponent = bits >> 10U;
  return std::ldexp((bits & 1023U) + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
}

// Any of R, G, B and A, with what is missing filled in.
double Channel(const std::vector<std::uint8_t>& row, PixelFormat format, int x, int channel) {
  if (format.components == Components::kAlpha)
    return channel == 3 ? SampleOf(row, format.depth, x) : 0;
  return channel < format.channels()
             ? SampleOf(row, format.depth, (x * format.channels()) + channel)
             : 1;
}

void CheckConversion(PixelFormat from, PixelFormat to, int width, AlphaChange alpha) {
  std::mt19937 random(width);
  std::vector<std::uint8_t> noise(std::size_t{8} * width);
  for (std::uint8_t& byte : noise) byte = random();
  std::vector<std::uint8_t> in(static_cast<std::size_t>(from.pixel_bytes()) * width);
  std::vector<std::uint8_t> out(static_cast<std::size_t>(to.pixel_bytes()) * width);
  ConvertRow({{Depth::kShort}, {noise.data()}}, {from, {in.data()}}, width);
  ConvertRow({from, {in.data()}}, {to, {out.data()}}, width, alpha);
  const double step =
      std::array{0.51 / 255, 0.51 / 65535, 1.0 / 1024, 1e-6}[static_cast<int>(to.depth)];
  for (int x = 0; x < width; ++x) {
    for (int c = to.components == Components::kAlpha ? 3 : 0;
         c < (to.components == Components::kRgb ? 3 : 4); ++c) {
      const double factor =
          c < 3 && alpha == AlphaChange::kPremultiply ? Channel(in, from, x, 3) : 1;
      ASSERT_NEAR(Channel(out, to, x, c), Channel(in, from, x, c) * factor, step) << x << " " << c;
    }
  }
}

TEST(Conversion, BetweenAllLayoutsOnEveryTarget) {
  for (std::int64_t targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
    hwy::SetSupportedTargetsForTest(targets & -targets);
    for (int pair = 0; pair < 144; ++pair) {
      const auto format = [](int i) {
        return PixelFormat{static_cast<Depth>(i % 4), static_cast<Components>(i / 4)};
      };
      SCOPED_TRACE(
          fgraph::Cat(hwy::TargetName(targets & -targets), " ", pair / 12, " to ", pair % 12));
      CheckConversion(format(pair / 12), format(pair % 12), 3, AlphaChange::kNone);
      CheckConversion(format(pair / 12), format(pair % 12), 275,
                      pair % 2 == 0 ? AlphaChange::kNone : AlphaChange::kPremultiply);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Conversion, ClipsAndUnpremultiplies) {
  std::array<float, 12> in = {-1, 2, NAN, 1, 0.25F, 0.1F, 0, 0.5F, 0.2F, 0, 0, 0};
  std::array<std::uint8_t, 12> out = {};
  ConvertRow({{Depth::kFloat}, {reinterpret_cast<std::uint8_t*>(in.data())}}, {{}, {out.data()}}, 3,
             AlphaChange::kUnpremultiply);
  EXPECT_EQ(out, (std::array<std::uint8_t, 12>{0, 255, 0, 255, 128, 51, 0, 128, 51, 0, 0, 0}));
}

using Scanning = fgraph::testing::InFolder;

TEST_F(Scanning, BrokenBundlesAreListedAndHarmNothing) {
  namespace fs = std::filesystem;
  const fs::path whole = Scan({Bundles("fgraph")})[0].plugins[0].binary;
  const fs::path inside = fs::path("Contents") / whole.parent_path().filename();
  for (const std::string name : {"crash", "hang", "text", "@hidden"}) {
    const fs::path binary = Path(name + ".ofx.bundle") / inside / (name + ".ofx");
    fs::create_directories(binary.parent_path());
    fs::copy(Built(name == "text" ? "build.ninja" : "subprojects/ofx-plugins/broken.ofx"), binary);
  }
  fs::create_directories(Path("deeper/empty.ofx.bundle"));
  const std::vector<Bundle> found = Scan(
      {Path(""), Path("nowhere"), Bundles("fgraph"), Bundles("fgraph")}, std::chrono::seconds(3));
  ASSERT_EQ(found.size(), 5);
  EXPECT_TRUE(FailsWith(found[0].status, {"crashed", "while loading"}));
  EXPECT_TRUE(FailsWith(found[1].status, {"no Contents/Linux"}));
  EXPECT_TRUE(FailsWith(found[2].status, {"hung"}));
  EXPECT_TRUE(FailsWith(found[3].status, {"text.ofx"}));
  EXPECT_EQ(found[4].plugins.size(), 5);
}

TEST(Folders, AnEmptyEntryIsNotTheCurrentFolder) {
  EXPECT_EQ(SplitFolders(":a;;b:"), (std::vector<std::string>{"a", "b"}));
}

}  // namespace
}  // namespace ofxhost
