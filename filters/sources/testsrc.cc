// The test card. From the top: colour bars, with a flag in the top left corner; a sweep of hues;
// a grey ramp; gratings; and a panel with the time, the frame number and a bar that fills every
// second. A ball with a second hand roams over all but the panel.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <string_view>

#include "fgraph/registry.h"
#include "sources/painted_source.h"

namespace fgraph {
namespace {

constexpr Rgba kWhite = {255, 255, 255};
constexpr Rgba kBlack = {0, 0, 0};
constexpr Rgba kSlate = {24, 28, 40};
constexpr Rgba kAmber = {255, 160, 32};
constexpr std::array<Rgba, 8> kBars = {{{191, 191, 191},
                                        {191, 191, 0},
                                        {0, 191, 191},
                                        {0, 191, 0},
                                        {191, 0, 191},
                                        {191, 0, 0},
                                        {0, 0, 191},
                                        {0, 0, 0}}};

// Seven-segment digits on a grid: the top, the rest clockwise, and then the middle.
constexpr int kDigitRows = 9;
constexpr int kDigitAdvance = 7;
constexpr int kPointAdvance = 3;
constexpr Rect kPoint = {0, 8, 1, 1};
constexpr std::array<Rect, 7> kSegments = {{{0, 0, 5, 1},
                                            {4, 0, 1, 5},
                                            {4, 4, 1, 5},
                                            {0, 8, 5, 1},
                                            {0, 4, 1, 5},
                                            {0, 0, 1, 5},
                                            {0, 4, 5, 1}}};
constexpr std::array<std::string_view, 10> kLitSegments = {
    "012345", "12", "01346", "01236", "1256", "02356", "023456", "012", "0123456", "012356"};

// Part `index` of `count`, counted from the left.
Rect Column(Rect area, int index, int count) {
  const auto edge = [&](int i) { return static_cast<int>(std::int64_t{area.width} * i / count); };
  return {area.x + edge(index), area.y, edge(index + 1) - edge(index), area.height};
}

std::uint8_t Level(double fraction) {
  return static_cast<std::uint8_t>(std::lround(255 * std::clamp(fraction, 0.0, 1.0)));
}

// Red, yellow, green, cyan, blue, magenta and red again, as `turn` goes from 0 to 1.
Rgba Hue(double turn) {
  const auto primary = [&](double peak) {
    return Level(2 - (6 * std::fabs(std::remainder(turn - peak, 1))));
  };
  return {primary(0), primary(1.0 / 3), primary(2.0 / 3)};
}

void DrawDisc(WritableFrame& frame, const Paint& paint, double x, double y, double radius) {
  const auto nearest = [](double position) { return static_cast<int>(std::lround(position)); };
  for (int row = nearest(y - radius); row < nearest(y + radius); ++row) {
    const double rise = row + 0.5 - y;
    const double reach = std::sqrt(std::max(0.0, (radius * radius) - (rise * rise)));
    paint.Fill(frame, {nearest(x - reach), row, nearest(x + reach) - nearest(x - reach), 1});
  }
}

// The columns of the grid that `number` takes, with the gap after it.
int Advance(std::string_view number) {
  int columns = 0;
  for (const char letter : number) columns += letter == '.' ? kPointAdvance : kDigitAdvance;
  return columns;
}

// Draws digits and points from (x, y), on a grid of `unit` pixels.
void DrawNumber(WritableFrame& frame, const Paint& paint, std::string_view number, int x, int y,
                int unit) {
  const auto draw = [&](Rect cells) {
    paint.Fill(frame, {x + (cells.x * unit), y + (cells.y * unit), cells.width * unit,
                       cells.height * unit});
  };
  for (const char letter : number) {
    if (letter == '.') {
      draw(kPoint);
    } else {
      for (const char segment : kLitSegments[letter - '0']) draw(kSegments[segment - '0']);
    }
    x += Advance({&letter, 1}) * unit;
  }
}

// The time of frame `number` in seconds, cut off after so many decimals.
std::string TimeText(std::int64_t number, Rational rate, int decimals) {
  std::string text = Cat(number * rate.den / rate.num, decimals > 0 ? "." : "");
  std::int64_t rest = number * rate.den % rate.num;
  for (int i = 0; i < decimals; ++i) {
    text += ToString(rest * 10 / rate.num);
    rest = rest * 10 % rate.num;
  }
  return text;
}

enum class Variant : std::uint8_t { kRgb24, kAnyFormat };

class TestCard final : public PaintedSource {
 public:
  explicit TestCard(Variant variant) : variant_(variant) {
    output().spec().yield = Yield::kNew;
    if (variant == Variant::kRgb24) {
      options().Add("decimals|n", &decimals_, "Decimals in the time shown.").Range(0, 17);
    } else {
      decimals_ = 3;
      options().Add("alpha", &alpha_, "The opacity, in formats that have it.").Range(0, 255);
    }
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    if (variant_ == Variant::kRgb24) query.SetAll(PixelFormats{AV_PIX_FMT_RGB24});
    return PaintedSource::QueryFormats(query);
  }

  absl::StatusOr<Frame> Generate(std::int64_t number) override {
    if (!card_) {
      FGRAPH_ASSIGN_OR_RETURN(card_, DrawCard());
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, output().NewFrame());
    ParallelRows(frame.height(), frame.plane(0).row_bytes,
                 [&](int begin, int end) { CopyRows(card_, frame, begin, end); });
    const double time = Seconds(number, output().format().time_base);
    DrawBall(frame, time);
    DrawCounters(frame, number, time);
    return frame;
  }

  Paint Ink(Rgba color) const {
    color.alpha = static_cast<std::uint8_t>(alpha_);
    return Mix(color);
  }

  // The rows from `top` to `bottom`, which are percentages of the height.
  Rect Band(int top, int bottom) const {
    const StreamFormat& format = output().format();
    const auto row = [&](int percent) {
      if (percent == 100) return format.height;
      return OnChroma(format.height * percent / 100, output().layout().chroma_shift_y);
    };
    return {0, row(top), format.width, row(bottom) - row(top)};
  }
  Rect Panel() const { return Band(80, 100); }

  // All that stands still.
  absl::StatusOr<Frame> DrawCard() const {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame card, NewKeptFrame());
    const Rect bars = Band(0, 48);
    const int bar_count = kBars.size();
    for (int i = 0; i < bar_count; ++i) Ink(kBars[i]).Fill(card, Column(bars, i, bar_count));
    const Paint flag = Ink(kSlate);
    const int side = std::min(bars.width / bar_count, bars.height) * 3 / 4;
    for (int y = 0; y < side; ++y) flag.Fill(card, {0, y, side - y, 1});

    for (int x = 0; x < card.width(); ++x) {
      const double along = static_cast<double>(x) / std::max(card.width() - 1, 1);
      Ink(Hue(along)).Fill(card, Column(Band(48, 58), x, card.width()));
      const std::uint8_t grey = Level(along);
      Ink({grey, grey, grey}).Fill(card, Column(Band(58, 68), x, card.width()));
    }
    DrawGratings(card, Band(68, 80));
    Ink(kSlate).Fill(card, Panel());
    return card;
  }

  // Upright lines 8, 4, 2 and 1 pixels thick, and then level lines of 1, 2, 4 and 8.
  void DrawGratings(WritableFrame& card, Rect band) const {
    constexpr int kGratings = 8;
    const Paint white = Ink(kWhite);
    Ink(kBlack).Fill(card, band);
    for (int i = 0; i < kGratings / 2; ++i) {
      const int line = 8 >> i;
      const Rect left = Column(band, i, kGratings);
      for (int x = 0; x < left.width; x += 2 * line) {
        white.Fill(card, {left.x + x, left.y, std::min(line, left.width - x), left.height});
      }
      const Rect right = Column(band, kGratings - 1 - i, kGratings);
      for (int y = 0; y < right.height; y += 2 * line) {
        white.Fill(card, {right.x, right.y + y, right.width, std::min(line, right.height - y)});
      }
    }
  }

  void DrawBall(WritableFrame& frame, double time) const {
    const auto angle = [&](double period) { return 2 * std::numbers::pi * time / period; };
    const double width = frame.width();
    const double height = Panel().y;
    const double radius = std::min(width, height) / 7;
    const double x = (width / 2) + (((width / 2) - radius) * std::sin(angle(7)));
    const double y = (height / 2) - (((height / 2) - radius) * std::sin(angle(5)));
    DrawDisc(frame, Ink(kWhite), x, y, radius);
    DrawDisc(frame, Ink(kSlate), x, y, radius * 0.88);
    DrawDisc(frame, Ink(kAmber), x + (radius * 0.55 * std::sin(angle(1))),
             y - (radius * 0.55 * std::cos(angle(1))), radius * 0.22);
  }

  void DrawCounters(WritableFrame& frame, std::int64_t number, double time) const {
    const Rect panel = Panel();
    const Paint amber = Ink(kAmber);
    const int bar = std::max(panel.height / 12, 1);
    const int filled = static_cast<int>(std::lround(panel.width * (time - std::floor(time))));
    amber.Fill(frame, {0, frame.height() - bar, filled, bar});

    const std::string seconds = TimeText(number, output().format().frame_rate, decimals_);
    std::string count = ToString(number);
    count.insert(0, std::max<std::size_t>(count.size(), 4) - count.size(), '0');
    constexpr int kMargin = 3;
    const int columns = Advance(seconds) + Advance(count) + kDigitAdvance + (2 * kMargin);
    const int unit = std::max(std::min(panel.height / 16, panel.width / columns), 1);
    const int top = panel.y + std::max((panel.height - bar - (kDigitRows * unit)) / 2, 0);
    // Where there is room for one number only, it is the one that changes with every frame.
    if (columns <= panel.width) DrawNumber(frame, Ink(kWhite), seconds, kMargin * unit, top, unit);
    DrawNumber(frame, amber, count, panel.width - ((Advance(count) + 1) * unit), top, unit);
  }

  Variant variant_;
  int decimals_ = 0;
  int alpha_ = 255;
  Frame card_;
};

}  // namespace

void RegisterTestsrc(Registry& registry) {
  registry.Add<TestCard>("testsrc", "Make a moving test card in rgb24.", Variant::kRgb24)
      .Example("testsrc=size=640x360:duration=5", "Make five seconds of the test card.");
  registry
      .Add<TestCard>("testsrc2", "Make a moving test card in the pixel format that suits.",
                     Variant::kAnyFormat)
      .Example("testsrc2=size=640x360:rate=50:duration=5,format=yuv422p10",
               "Make the test card directly in 10-bit 4:2:2.");
}

}  // namespace fgraph
