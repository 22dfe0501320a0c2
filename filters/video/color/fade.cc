#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

enum class Direction : std::uint8_t { kIn, kOut };

// How much of the picture shows is a fraction of 16 bits, of which the greatest stands for all.
constexpr int kShareBits = 16;
constexpr int kWhole = (1 << kShareBits) - 1;
constexpr int kHalf = 1 << (kShareBits - 1);

// Samples that keep `share` of their distance from `target`.
std::vector<std::uint16_t> Toward(const PixelLayout& layout, int target, int share,
                                  int rounding = kHalf) {
  std::vector<std::uint16_t> table(layout.max_value() + 1);
  auto sum = (static_cast<std::uint32_t>(target) * ((1U << kShareBits) - share)) + rounding;
  for (std::uint16_t& value : table) {
    value = sum >> kShareBits;
    sum += share;
  }
  return table;
}

class Fade final : public KernelFilter {
 public:
  Fade() {
    constexpr double kMost = std::numeric_limits<int>::max();
    constexpr double kLongest = 9e12;
    options().AddChoice("type|t", &direction_,
                        {{"in", Direction::kIn, "The picture appears."},
                         {"out", Direction::kOut, "The picture vanishes."}},
                        "Which way it goes.");
    options().Add("start_frame|s", &start_frame_, "The frame where it starts.").Range(0, kMost);
    options()
        .Add("nb_frames|n", &frames_, "How many frames it takes, unless it has a duration.")
        .Range(1, kMost);
    options().Add("alpha", &alpha_, "Fade alpha alone: to transparency, and not to a colour.");
    options().Add("start_time|st", &start_time_, "The time when it starts.").Range(0, kLongest);
    options().Add("duration|d", &duration_, "How long it takes.").Range(0, kLongest);
    options().Add("color|c", &color_,
                  "What stands in the picture's place. All but black need RGB.");
  }

 private:
  enum class Phase : std::uint8_t { kBefore, kDuring, kAfter };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([this](const PixelLayout& layout) {
      if (alpha_ && !layout.alpha) return false;
      return layout.rgb ? IsDenseRgb(layout) && layout.depth == 8 : black() && IsPlanarYuv(layout);
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const Rational time_base = input().format().time_base;
    start_pts_ = start_time_.ticks(time_base);
    ticks_ = duration_ == Duration() ? 0 : std::max<std::int64_t>(duration_.ticks(time_base), 1);
    if (start_pts_ != kNoTime) return absl::OkStatus();
    return InvalidOption("start_time", "it is later than this stream's timestamps can count");
  }

  // Only `enable` can change, and the fade goes on from where it was.
  absl::Status OptionsChanged() override { return absl::OkStatus(); }

  absl::Status BeginFrame(FrameInfo& info) override {
    if (info.pts == kNoTime && (start_time_ != Duration() || ticks_ != 0)) {
      return Failed("frame ", frame_number(), " has no time; give it one with setpts, or fade by ",
                    "start_frame and nb_frames");
    }
    const int progress = Advance(info.pts == kNoTime ? start_pts_ : info.pts);
    const int share = direction_ == Direction::kIn ? progress : kWhole - progress;
    if (std::exchange(share_, share) != share) {
      SetKernel(share == kWhole ? nullptr : LookUp(input().layout(), TablesFor(share)));
    }
    return absl::OkStatus();
  }

  // How far the fade has got at the frame in hand, from 0 to kWhole.
  int Advance(std::int64_t pts) {
    if (phase_ == Phase::kBefore) {
      if (pts < start_pts_ || frame_number() < start_frame_) return 0;
      phase_ = Phase::kDuring;
      // The start may be given in one unit and the length in the other.
      if (start_frame_ != 0 && start_pts_ == 0) start_pts_ = pts;
      if (start_frame_ == 0 && start_pts_ != 0) start_frame_ = frame_number();
    }
    if (phase_ == Phase::kAfter) return kWhole;
    const double elapsed = ticks_ != 0 ? static_cast<double>(pts) - static_cast<double>(start_pts_)
                                       : static_cast<double>(frame_number() - start_frame_);
    const auto length = static_cast<double>(ticks_ != 0 ? ticks_ : frames_);
    if (elapsed > length) {
      phase_ = Phase::kAfter;
      return kWhole;
    }
    // ffmpeg adds a whole number for each frame. A long fade would fall visibly short that way.
    constexpr int kLeastWholeStep = 16;
    const int step = ticks_ != 0 ? 0 : (1 << kShareBits) / frames_;
    const double progress = step >= kLeastWholeStep ? elapsed * step : elapsed * kWhole / length;
    return static_cast<int>(std::clamp<double>(progress, 0, kWhole));
  }

  Tables TablesFor(int share) const {
    const PixelLayout& layout = input().layout();
    Tables tables;
    if (alpha_) {
      tables[3] = Toward(layout, 0, share);
    } else if (layout.rgb) {
      const std::array<int, 3> color = {color_.red, color_.green, color_.blue};
      for (int c = 0; c < 3; ++c) tables[c] = Toward(layout, color[c], share);
      // As in ffmpeg, packed pixels that fade to black turn transparent too.
      if (black() && !layout.planar) tables[3] = tables[0];
    } else {
      // Also ffmpeg's: 8-bit YUV with alpha goes to 0, and 8-bit chroma rounds a shade lower.
      const bool bytes = layout.depth == 8;
      const bool to_zero =
          IsFullRange(layout.format, input().format().color) || (bytes && layout.alpha);
      tables[0] = Toward(layout, to_zero ? 0 : 16 << (layout.depth - 8), share);
      tables[1] = tables[2] =
          Toward(layout, 1 << (layout.depth - 1), share, bytes ? kHalf - 9 : kHalf);
    }
    return tables;
  }

  bool black() const { return color_ == Rgba(); }

  Direction direction_ = Direction::kIn;
  std::int64_t start_frame_ = 0;
  int frames_ = 25;
  bool alpha_ = false;
  Duration start_time_;
  Duration duration_;
  Rgba color_;

  Phase phase_ = Phase::kBefore;
  std::int64_t start_pts_ = 0;
  std::int64_t ticks_ = 0;  // Its length, or 0 if that is in frames.
  int share_ = kWhole;      // That of the present kernel.
};

}  // namespace

void RegisterFade(Registry& registry) {
  registry.Add<Fade>("fade", "Fade the picture in or out.")
      .Example("fade=in:duration=1,fade=out:start_time=9:duration=1",
               "Fade a ten-second video in and out.");
}

}  // namespace fgraph
