#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <thread>
#include <vector>

#include "fgraph/testing/assertions.h"
#include "support/command.h"
#include "support/targets.h"
#include "video/batch_expression.h"
#include "video/mixing/kernels/blend_modes.h"

namespace fgraph::testing {
namespace {

using kernels::BlendMode;
using Int = std::int64_t;

// The modes for samples from 0 to `max`, before they wrap round.
struct Reference {
  Int max;
  Int half = (max + 1) / 2;

  Int Clip(Int v) const { return std::clamp<Int>(v, 0, max); }
  Int Ratio(Int over, Int under) const { return under == 0 ? max : std::min(over / under, max); }
  Int Burn(Int a, Int b) const { return max - Ratio((max - b) * (max + 1), a); }
  Int Dodge(Int a, Int b) const { return Ratio(b * (max + 1), max - a); }
  Int Overlay(Int a, Int b) const {
    return a < half ? 2 * (a * b / max) : max - (2 * ((max - a) * (max - b) / max));
  }
  double Cosine(Int v) const {
    return std::cos(std::numbers::pi * static_cast<double>(v) / static_cast<double>(max));
  }

  Int operator()(BlendMode mode, Int a, Int b) const {
    using enum BlendMode;
    // clang-format off
    switch (mode) {
      case kAddition: return Clip(a + b);
      case kAnd: return a & b;
      case kAverage: return (a + b) / 2;
      case kBleach: return max - a - b;
      case kBurn: return Burn(a, b);
      case kDarken: return std::min(a, b);
      case kDifference: return std::abs(a - b);
      case kDivide: return Ratio(max * a, b);
      case kDodge: return Dodge(a, b);
      case kExclusion: return a + b - (2 * a * b / max);
      case kExtremity: return std::abs(max - a - b);
      case kFreeze: return max - Ratio((max - a) * (max - a), b);
      case kGeometric: return std::lround(std::sqrt(a * b));
      case kGlow: return Ratio(b * b, max - a);
      case kGrainExtract: return Clip(a - b + half);
      case kGrainMerge: return Clip(a + b - half);
      case kHardLight: return Overlay(b, a);
      case kHardMix: return a + b < max ? 0 : max;
      case kHardOverlay: return a > half ? Ratio(max * b, 2 * (max - a)) : Clip(2 * a * b / max);
      case kHarmonic: return a + b == 0 ? 0 : 2 * a * b / (a + b);
      case kHeat: return max - Ratio((max - b) * (max - b), a);
      case kInterpolate: return std::lround((2 - Cosine(a) - Cosine(b)) / 4 * static_cast<double>(max));
      case kLighten: return std::max(a, b);
      case kLinearLight: return Clip(b + (2 * a) - (b < half ? max : 2 * half));
      case kMultiply: return a * b / max;
      case kMultiply128: return Clip((((a - half) * b * 4) + (half * half)) / half);
      case kNegation: return max - std::abs(max - a - b);
      case kOr: return a | b;
      case kOverlay: return Overlay(a, b);
      case kPhoenix: return max - std::abs(a - b);
      case kPinLight: return b < half ? std::min(a, 2 * b) : std::max(a, 2 * (b - half));
      case kReflect: return Ratio(a * a, max - b);
      case kScreen: return max - ((max - a) * (max - b) / max);
      case kSoftDifference: return a == b ? 0 : Ratio(std::abs(a - b) * max, a > b ? max - b : b);
      case kSoftLight: return Clip((a * a / max) + (2 * (b * (a * (max - a) / max) / max)));
      case kStain: return (2 * max) - a - b;
      case kSubtract: return Clip(a - b);
      case kVividLight: return a < half ? Burn(2 * a, b) : Dodge(2 * (a - half), b);
      case kXor: return a ^ b;
      default: return a;
    }
    // clang-format on
  }
};

template <class T>
void CheckModes(int depth, float opacity, int tolerance) {
  const int max = (1 << depth) - 1;
  // Every pair of these, in a row of odd width.
  std::vector<int> values = {0,       1,  2, (max / 2) - 1, max / 2, (max / 2) + 1, (max / 2) + 2,
                             max - 1, max};
  for (int i = 1; i <= 16; ++i) values.push_back((i * i * 7919) & max);
  const int count = static_cast<int>(values.size());
  const int width = count * count;
  std::vector<T> top(width + 64);
  std::vector<T> bottom(top.size());
  for (int x = 0; x < width; ++x) {
    top[x] = values[x / count];
    bottom[x] = values[x % count];
  }
  const auto bytes = [](std::vector<T>& row) {
    return reinterpret_cast<std::uint8_t*>(row.data());
  };

  for (int number = 1; number <= static_cast<int>(BlendMode::kHardOverlay); ++number) {
    const auto mode = static_cast<BlendMode>(number);
    std::vector<T> first;
    OnEveryTarget([&] {
      std::vector<T> out(top.size());
      kernels::BlendRow({mode, opacity}, bytes(top), bytes(bottom), bytes(out), width, depth);
      out.resize(width);
      if (first.empty()) first = out;
      EXPECT_EQ(out, first) << "mode " << number;
    });
    for (int x = 0; x < width; ++x) {
      const auto change = static_cast<float>(Reference{max}(mode, top[x], bottom[x]) - top[x]);
      ASSERT_NEAR(first[x], static_cast<int>(top[x] + (change * opacity)) & max,
                  mode == BlendMode::kInterpolate ? 1 : tolerance)
          << "mode " << number << " of " << +top[x] << " and " << +bottom[x] << " at depth "
          << depth;
    }
  }
}

TEST(BlendModes, FollowTheirFormulas) {
  for (const float opacity : {1.0F, 0.3F}) {
    CheckModes<std::uint8_t>(8, opacity, 0);
    CheckModes<std::uint16_t>(10, opacity, 0);
    CheckModes<std::uint16_t>(16, opacity, 3);
  }
}

class Batches : public ::testing::Test {
 protected:
  std::optional<BatchExpression> Compile(std::string_view text) {
    scope_.Define("f", functions_["f"]);
    EXPECT_TRUE(IsOk(expression_.Parse(text)));
    const BatchExpression::Input inputs[] = {{&x_}, {&y_, /*uniform=*/true}};
    return BatchExpression::Compile(expression_, inputs, functions_);
  }

  double x_ = 0, y_ = 3, w_ = 7;
  Scope scope_{{"X|LEFT", &x_}, {"Y", &y_}, {"W", &w_}};
  Expression expression_{scope_, "0"};
  BatchExpression::Functions functions_ = {{"f", [](double a, double b) { return a - (2 * b); }}};
};

TEST_F(Batches, GiveWhatLibavutilDoes) {
  for (const char* text :
       {"X", "2k*PI", "-X^2^-Y + LEFT-W * +3/-Y", "1/X", "0/X+1/-X", "mod(X,Y)+mod(Y,X)",
        "if(X,Y)+ifnot(X,W,2)+if(0,X,Y)+ifnot(W-7,X)", "clip(X,-2,Y)", "clip(1,X,0)",
        "lerp(X,W,.3)",
        "between(X,-1,Y)+2*eq(X,1)+4*gt(X,1)+8*gte(X,1)+16*lt(X,1)+32*lte(X,1)+64*not(X)",
        "floor(X)+ceil(X)*3+round(X)*9+trunc(X)*27+sgn(X)+abs(X)", "max(X,Y)-min(sqrt(X),W)",
        "sin(X)+cos(Y)+tan(X)+atan(X)+atan2(X,Y)+hypot(X,W)+sinh(X)+cosh(X)+tanh(X)+exp(X)",
        "asin(X)+acos(X)*2", "isnan(log(X))+2*isinf(1/X)+squish(X)", "bitand(X,6)+bitor(X,9)",
        "st(1,X*Y);st(2,ld(1)+1);st(1,5);ld(1)*ld(2)", "f(X,f(Y,W))"}) {
    const std::optional<BatchExpression> program = Compile(text);
    ASSERT_TRUE(program) << text;
    auto memory = program->NewMemory();
    for (int i = 0; i < BatchExpression::kBatch; ++i) memory[0][i] = (i - 40) / 4.0;
    memory[1].fill(y_);
    const BatchExpression::Batch& values = program->Eval(memory);
    for (int i = 0; i < BatchExpression::kBatch; ++i) {
      x_ = memory[0][i];
      const double expected = expression_.Eval();
      if (std::isnan(expected) && std::isnan(values[i])) continue;
      ASSERT_EQ(values[i], expected) << text << " at " << x_;
    }
  }
}

TEST_F(Batches, LeaveStateToLibavutil) {
  for (const char* text :
       {"random(0)", "st(0,ld(0)+1)", "if(X,st(0,1));ld(0)", "st(X,1)", "while(0,1)"}) {
    EXPECT_FALSE(Compile(text)) << text;
  }
}

std::vector<Clip> Pair(const StreamFormat& format, int frames = 1) {
  return Clips(NoiseClip(format, frames, 1), NoiseClip(format, frames, 2));
}

TEST(Blend, TabulatesAFormulaOfBytes) {
  const StreamFormat large = Video(AV_PIX_FMT_GRAY8, 401, 330);
  EXPECT_EQ(Digests(Filtered("blend=all_expr='max(A-B,0)'", Pair(large))),
            Digests(Filtered("blend=subtract", Pair(large))));
}

TEST(Blend, TakesCommands) {
  const auto command = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("blend", "all_mode", "screen", Duration{40'000})));
    EXPECT_TRUE(IsOk(graph.SendCommand("blend", "all_expr", "B", Duration{80'000})));
  };
  const auto digests = Digests(Filtered("blend", Pair(Video(), 3), {.before_run = command}));
  EXPECT_EQ(digests.at(0), Digests(Pair(Video(), 3)[0])[0]);
  EXPECT_EQ(digests.at(1), Digests(Filtered("blend=all_mode=screen", Pair(Video(), 3)))[1]);
  EXPECT_EQ(digests.at(2), Digests(Pair(Video(), 3)[1])[2]);
}

TEST(Blend, RefusesUnequalSizes) {
  auto clips = Clips(NoiseClip(Video(), 1), NoiseClip(Video(AV_PIX_FMT_YUV420P, 8, 8), 1));
  EXPECT_TRUE(FailsWith(RunGraph("blend", std::move(clips)).status, {"8x8", "scale=32:24"}));
}

using BlendCommand = InFolder;

TEST_F(BlendCommand, MatchesFfmpeg) {
  // Rates differ, and the bottom input is the longer.
  Ffmpeg(
      "-f lavfi -i testsrc2=s=66x38:r=30:d=0.3 -c:v rawvideo b.nut "
      "-vf fps=25,trim=0:0.2,vflip -c:v rawvideo a.nut");
  for (const char* graph :
       {"blend=vividlight:normal:heat:c0_opacity=0.7:c1_opacity=0.4",
        "blend=all_expr='if(gt(X,N*SW*4),A+50,B*Y/H)':c2_expr='random(0)*A':shortest=1",
        "[0]tblend=all_mode=grainextract:c1_expr=B+N+T*50:enable='gt(n,1)'"}) {
    EXPECT_TRUE(SameAsFfmpeg(Cat("-filter_complex_threads 1 -i a.nut -i b.nut -filter_complex \"",
                                 graph, "\" -fps_mode passthrough")));
  }
}

TEST_F(BlendCommand, TakesFloats) {
  Ffmpeg("-f lavfi -i testsrc2=s=66x38:d=0.2 -pix_fmt gbrpf32 -f rawvideo in.raw");
  EXPECT_TRUE(
      SameAsFfmpeg("-f rawvideo -pixel_format gbrpf32 -video_size 66x38 -i in.raw "
                   "-vf tblend=difference:normal:c1_opacity=0.25:c2_expr=A*B+X"));
}

TEST(SlowFormulas, StopWhenTheGraphIsCancelled) {
  // One picture would take hours.
  constexpr std::string_view kSlow = "'st(0,0);while(lt(st(0,ld(0)+1),5e5),1)'";
  for (const std::string_view filter : {"tblend=all_expr=", "split[a][b];[a][b]blend=all_expr=",
                                        "split[a][b];[a][b]xfade=custom:expr=", "geq="}) {
    Graph graph(BuiltinFilters());
    ASSERT_TRUE(IsOk(graph.Configure(Cat("color=s=512x512,", filter, kSlow, ",nullsink"))));
    const std::jthread impatient([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      graph.Cancel();
    });
    EXPECT_TRUE(absl::IsCancelled(graph.Run().status())) << filter;
  }
}

}  // namespace
}  // namespace fgraph::testing
