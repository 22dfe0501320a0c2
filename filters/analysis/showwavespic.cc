#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

enum class Scale : std::uint8_t { kLinear, kLogarithmic, kSquareRoot, kCubeRoot };
enum class Draw : std::uint8_t { kMixed, kOpaque };
enum class Summary : std::uint8_t { kAverage, kPeak };

// How many of `room` rows a bar takes, for a level of up to 32768.
int BarHeight(Scale scale, double level, int room) {
  constexpr double kFull = INT16_MAX;
  const auto rows = [&] {
    switch (scale) {
      case Scale::kLogarithmic:
        return std::log10(1 + level) * room / std::log10(1 + kFull);
      case Scale::kSquareRoot:
        return std::sqrt(level) * room / std::sqrt(kFull);
      case Scale::kCubeRoot:
        return std::cbrt(level) * room / std::cbrt(kFull);
      default:
        return std::round(level * room / kFull);
    }
  };
  return std::min(static_cast<int>(rows()), room);
}

// How many samples go to a column is known only at the end, so the whole sound is parked.
class ShowWavesPic final : public Filter {
 public:
  ShowWavesPic() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kVideo, .yield = Yield::kNew});
    options().Add("size|s", &size_, "The size of the picture.");
    options().Add("split_channels", &split_, "Give each channel a strip of its own.");
    options().Add("colors", &color_names_,
                  "The channels' colours, with | between them. The last serves any that are left.");
    options().AddChoice("scale", &scale_,
                        {{"lin", Scale::kLinear, "In proportion."},
                         {"log", Scale::kLogarithmic, "By its logarithm."},
                         {"sqrt", Scale::kSquareRoot, "By its square root."},
                         {"cbrt", Scale::kCubeRoot, "By its cube root."}},
                        "How the height of a column follows the level.");
    options().AddChoice("draw", &draw_,
                        {{"scale", Draw::kMixed, "Each has an equal share of the colour."},
                         {"full", Draw::kOpaque, "Each is drawn over those before it."}},
                        "How channels that share a strip are combined.");
    options().AddChoice("filter", &summary_,
                        {{"average", Summary::kAverage, "Their mean magnitude."},
                         {"peak", Summary::kPeak, "Their greatest magnitude."}},
                        "Which level stands for the samples of a column.");
    NeedWholeStream("it draws the whole sound at once");
  }

 private:
  using Pixel = std::array<std::uint8_t, 4>;

  absl::Status Init() override {
    for (const std::string_view name : SplitList(color_names_, "| ")) {
      const absl::Status parsed = ParseValue(name, &colors_.emplace_back());
      if (!parsed.ok()) return InvalidOption("colors", std::string(parsed.message()));
    }
    if (colors_.empty()) colors_.push_back({255, 255, 255});
    return CheckPictureSize(size_.width, size_.height);
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(input(), SampleFormats{AV_SAMPLE_FMT_S16});
    query.Set(output(), PixelFormats{AV_PIX_FMT_RGBA, AV_PIX_FMT_GRAY8});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (input().format().endless) {
      return Invalid("its input never ends, so it cannot be drawn; put atrim=duration=SECONDS ",
                     "before it");
    }
    channels_ = input().format().channel_layout.channels;
    StreamFormat& format = output().mutable_format();
    format.width = size_.width;
    format.height = size_.height;
    format.sample_aspect = {1, 1};
    format.frame_rate = {1, 1};
    format.time_base = input().format().time_base;
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    samples_ += frame.sample_count();
    FGRAPH_ASSIGN_OR_RETURN(frame, input().Park(std::move(frame)));
    sound_.push_back(std::move(frame));
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    if (sound_.empty()) return Flow::kEnd;
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame picture, output().NewFrame());
    picture.info().pts = sound_.front().info().pts;
    picture.info().duration = Rescale(1, {1, 1}, output().format().time_base);
    picture.info().key_frame = true;
    FGRAPH_ASSIGN_OR_RETURN(const std::vector<std::int64_t> levels, TakeLevels());
    DrawBars(levels, picture);
    output().Push(std::move(picture));
    return Flow::kProgress;
  }

  // The output may be closed early, and other filters can use the room.
  absl::Status Finish() override {
    sound_.clear();
    return absl::OkStatus();
  }

  // By column, and then by channel. A very short sound has a column for each sample.
  absl::StatusOr<std::vector<std::int64_t>> TakeLevels() {
    const std::int64_t columns = std::min<std::int64_t>(size_.width, samples_);
    // The last column takes what is left over.
    const auto length_of = [&](std::int64_t column) {
      return (samples_ / columns) + (column == columns - 1 ? samples_ % columns : 0);
    };
    std::vector<std::int64_t> levels(columns * channels_);
    std::int64_t column = 0;
    std::int64_t wanted = length_of(0);
    for (; !sound_.empty(); sound_.pop_front()) {
      FGRAPH_ASSIGN_OR_RETURN(const Frame frame, input().MakeReadable(std::move(sound_.front())));
      for (auto rest = frame.samples<std::int16_t>(0); !rest.empty();) {
        const std::int64_t count = std::min(wanted, std::ssize(rest) / channels_);
        Gather(rest.first(count * channels_), &levels[column * channels_]);
        rest = rest.subspan(count * channels_);
        wanted -= count;
        if (wanted == 0) wanted = length_of(++column);
      }
    }
    if (summary_ == Summary::kAverage) {
      for (std::int64_t i = 0; i < std::ssize(levels); ++i) levels[i] /= length_of(i / channels_);
    }
    return levels;
  }

  // Into the sum, or the peak, of each channel.
  void Gather(std::span<const std::int16_t> samples, std::int64_t* levels) const {
    for (int c = 0; c < channels_; ++c) {
      std::int64_t sum = 0;
      std::int64_t peak = 0;
      for (std::size_t i = c; i < samples.size(); i += channels_) {
        const std::int64_t magnitude = std::abs(samples[i]);
        sum += magnitude;
        peak = std::max(peak, magnitude);
      }
      levels[c] = summary_ == Summary::kPeak ? std::max(levels[c], peak) : levels[c] + sum;
    }
  }

  void DrawBars(const std::vector<std::int64_t>& levels, WritableFrame& picture) const {
    const Plane plane = picture.mutable_plane(0);
    for (int y = 0; y < plane.height; ++y) std::memset(plane.row(y), 0, plane.row_bytes);
    const int step = picture.layout().planes[0].step;
    const int room = split_ ? plane.height / channels_ : plane.height;
    const std::int64_t columns = std::ssize(levels) / channels_;
    for (int c = 0; c < channels_; ++c) {
      const Pixel ink = InkOf(c);
      for (int x = 0; x < plane.width; ++x) {
        const std::int64_t level = levels[(x * columns / plane.width * channels_) + c];
        const int height = BarHeight(scale_, static_cast<double>(level), room);
        const int top = (split_ ? c * room : 0) + ((room - height) / 2);
        for (int y = top; y < top + height; ++y) {
          std::uint8_t* pixel = plane.row(y) + (x * step);
          for (int i = 0; i < step; ++i) pixel[i] = ink[i] + (draw_ == Draw::kMixed ? pixel[i] : 0);
        }
      }
    }
  }

  // Inks that are mixed are so thin that their sum cannot overflow.
  Pixel InkOf(int channel) const {
    const Rgba color = output().layout().rgb
                           ? colors_[std::min<std::size_t>(channel, colors_.size() - 1)]
                           : Rgba{255, 255, 255};
    const int strength = draw_ == Draw::kMixed && !split_ ? 255 / channels_ : 255;
    Pixel ink = {color.red, color.green, color.blue, color.alpha};
    for (std::uint8_t& part : ink) part = part * strength / 255;
    return ink;
  }

  Size size_ = {600, 240};
  bool split_ = false;
  std::string color_names_ = "red|green|blue|yellow|orange|lime|pink|magenta|brown";
  Scale scale_ = Scale::kLinear;
  Draw draw_ = Draw::kMixed;
  Summary summary_ = Summary::kAverage;

  std::vector<Rgba> colors_;
  int channels_ = 0;
  std::deque<Frame> sound_;
  std::int64_t samples_ = 0;
};

}  // namespace

void RegisterShowwavespic(Registry& registry) {
  registry.Add<ShowWavesPic>("showwavespic", "Draw the waveform of all the audio in one picture.")
      .Example("[0:a]showwavespic=s=640x120:split_channels=1:colors=teal|orange",
               "Draws the left channel above the right, on a transparent ground.");
}

}  // namespace fgraph
