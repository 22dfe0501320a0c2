#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "analysis/observer.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

// The mean luma, or the mean of R, G and B, of a picture's rows and columns, rounded down. Each is
// worked out only when asked for, since most of a picture is never looked at.
template <class Sample>
class LineLevels {
 public:
  explicit LineLevels(const Frame& frame)
      : plane_(frame.plane(0)),
        step_(frame.layout().planes[0].step / static_cast<int>(sizeof(Sample))),
        colors_(frame.layout().rgb ? 3 : 1) {}

  int Row(int y) const {
    const Sample* row = plane_.row<Sample>(y);
    std::uint32_t sum = 0;
    for (int i = 0; i < plane_.width * step_; ++i) sum += row[i];
    if (step_ > colors_) {
      for (int x = 0; x < plane_.width; ++x) sum -= row[(4 * x) + 3];
    }
    return static_cast<int>(sum / (plane_.width * colors_));
  }

  int Column(int x) {
    if (x / kBand != band_) SumBand(x / kBand);
    std::uint32_t sum = 0;
    for (int c = 0; c < colors_; ++c) sum += sums_[((x % kBand) * step_) + c];
    return static_cast<int>(sum / (plane_.height * colors_));
  }

 private:
  // Reading one column brings its neighbours into the cache, so they are summed with it.
  static constexpr int kBand = 64;

  void SumBand(int band) {
    band_ = band;
    sums_ = {};
    const int count = std::min(kBand, plane_.width - (band * kBand)) * step_;
    std::uint32_t* __restrict sums = sums_.data();
    for (int y = 0; y < plane_.height; ++y) {
      const Sample* row = plane_.row<Sample>(y) + (band * kBand * step_);
      for (int i = 0; i < count; ++i) sums[i] += row[i];
    }
  }

  ConstPlane plane_;
  int step_;  // Samples in a pixel. A fourth is alpha.
  int colors_;
  int band_ = -1;
  std::array<std::uint32_t, 4 * kBand> sums_ = {};
};

// The first and last rows, or columns, in which there has been a picture. While there has been
// none, they are the wrong way round.
struct Extent {
  int first = 0;
  int last = 0;
};

struct Cut {
  int start = 0;
  int length = 0;
};

// The middle of `extent`, starting on a chroma sample, with a length that `multiple` divides.
Cut CutWithin(Extent extent, std::int64_t multiple) {
  const auto even_up = [](int n) { return (n + 1) & ~1; };
  const int start = even_up(extent.first);
  const int length = extent.last + 1 - start;
  const auto spare = static_cast<int>(length % multiple);
  return {start + even_up(spare / 2), length - spare};
}

class CropDetect final : public Observer {
 public:
  CropDetect() : Observer(MediaType::kVideo) {
    options()
        .Add("limit", &limit_,
             "The mean level up to which a row or column is black: a sample value, or under 1 a "
             "share of the greatest.")
        .Range(0, 65535)
        .Runtime();
    options()
        .Add("round", &round_,
             "What the width and height must be multiples of. An odd number is doubled, and 0 or 1 "
             "means 16.")
        .Range(0, INT_MAX);
    options()
        .Add("reset", &reset_,
             "Start afresh after so many frames. With 0, the area only ever grows.")
        .Range(0, INT_MAX);
    options().Add("skip", &skip_, "How many frames to ignore at the start.").Range(0, INT_MAX);
    options().Add("reset_count", &reset_, "The same as reset.").Range(0, INT_MAX);
    options()
        .Add("max_outliers", &outliers_, "How many bright rows or columns a border may have.")
        .Range(0, INT_MAX);
    options().AddChoice("mode", &mode_,
                        {{"black", Mode::kBlack, "By their darkness."},
                         {"mvedges", Mode::kMotion, "Not supported."}},
                        "How to tell the borders.");
    for (const char* name : {"high", "low", "mv_threshold"}) {
      options().Refuse(name, "it is for mode=mvedges, which needs a decoder's motion vectors");
    }
  }

 private:
  enum class Mode : std::uint8_t { kBlack, kMotion };

  absl::Status Init() override {
    if (mode_ == Mode::kBlack) return absl::OkStatus();
    return InvalidOption("mode",
                         "not supported: decoders export no motion vectors here; use mode=black");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      constexpr std::array kOthers = {AV_PIX_FMT_GRAY8, AV_PIX_FMT_NV12,  AV_PIX_FMT_NV21,
                                      AV_PIX_FMT_RGB24, AV_PIX_FMT_BGR24, AV_PIX_FMT_RGBA,
                                      AV_PIX_FMT_BGRA};
      return (IsPlanarYuv(layout) && !layout.alpha) ||
             std::ranges::count(kOthers, layout.format) > 0;
    }));
    return absl::OkStatus();
  }

  void Observe(Frame& frame) override {
    const std::int64_t number = seen_++ - skip_;
    if (number < 0) return;
    if (number == 0 || (reset_ > 0 && number % reset_ == 0)) {
      columns_ = {frame.width() - 1, 0};
      rows_ = {frame.height() - 1, 0};
    }
    if (frame.layout().depth > 8) {
      Survey<std::uint16_t>(frame);
    } else {
      Survey<std::uint8_t>(frame);
    }
    Announce(frame.info());
  }

  template <class Sample>
  void Survey(const Frame& frame) {
    const auto limit = std::lrint(limit_ < 1 ? limit_ * frame.layout().max_value() : limit_);
    LineLevels<Sample> levels(frame);
    Widen(rows_, frame.height(), [&](int y) { return levels.Row(y) > limit; });
    Widen(columns_, frame.width(), [&](int x) { return levels.Column(x) > limit; });
  }

  using LineTest = absl::FunctionRef<bool(int)>;

  void Widen(Extent& extent, int count, LineTest bright) const {
    extent.first = FindEdge(0, extent.first, +1, bright).value_or(extent.first);
    const int stop = std::max(extent.first, extent.last);
    extent.last = FindEdge(count - 1, stop, -1, bright).value_or(extent.last);
  }

  // Goes inward until there are too many bright lines for a border, and gives the line after the
  // last dark one. Gives nothing if it comes to `stop` first.
  std::optional<int> FindEdge(int from, int stop, int direction, LineTest bright) const {
    int edge = from;
    int allowed = outliers_;
    for (int line = from; line != stop; line += direction) {
      if (!bright(line)) {
        edge = line + direction;
      } else if (allowed-- == 0) {
        return edge;
      }
    }
    return std::nullopt;
  }

  void Announce(FrameInfo& info) const {
    const std::int64_t multiple = round_ <= 1 ? 16 : std::int64_t{round_} << (round_ % 2);
    const Cut across = CutWithin(columns_, multiple);
    const Cut down = CutWithin(rows_, multiple);
    const std::initializer_list<std::pair<const char*, int>> fields = {
        {"x1", columns_.first}, {"x2", columns_.last}, {"y1", rows_.first}, {"y2", rows_.last},
        {"w", across.length},   {"h", down.length},    {"x", across.start}, {"y", down.start}};
    std::string line;
    for (const auto& [name, value] : fields) {
      info.SetMetadata(Cat("lavfi.cropdetect.", name), Cat(value));
      line += Cat(name, ":", value, " ");
    }
    absl::StrAppendFormat(&line, "pts:%d t:%f crop=%d:%d:%d:%d", info.pts,
                          info.pts == kNoTime ? -1 : frame_time(), across.length, down.length,
                          across.start, down.start);
    Report(line);
  }

  double limit_ = 24.0 / 255;
  int round_ = 16;
  int reset_ = 0;
  int skip_ = 2;
  int outliers_ = 0;
  Mode mode_ = Mode::kBlack;

  std::int64_t seen_ = 0;
  Extent columns_;
  Extent rows_;
};

}  // namespace

void RegisterCropdetect(Registry& registry) {
  registry.Add<CropDetect>("cropdetect", "Report the crop that would remove black borders.")
      .Example("[0:v]cropdetect=round=2",
               "Prints a crop for each frame; the last holds all that any frame has shown.");
}

}  // namespace fgraph
