#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

constexpr int kLevels = 256;
// How many samples have each level, in each of the three colour components in turn.
using Histogram = std::array<std::int32_t, 3 * kLevels>;

// Adds up `width` samples from each row, `step` bytes apart. Neighbours are often equal, and a
// count cannot be raised again until it has been stored, so they go to separate tables.
void CountLevels(ConstPlane plane, int offset, int step, std::int32_t* counts) {
  constexpr int kWays = 4;
  // The spare entries keep a level's counts from lying a multiple of the page size apart.
  std::array<std::array<std::int32_t, kLevels + 8>, kWays> tables = {};
  for (int y = 0; y < plane.height; ++y) {
    const std::uint8_t* row = plane.row(y) + offset;
    int x = 0;
    for (; x + kWays <= plane.width; x += kWays) {
      for (int way = 0; way < kWays; ++way) ++tables[way][row[(x + way) * step]];
    }
    for (; x < plane.width; ++x) ++tables[0][row[x * step]];
  }
  for (const auto& table : tables) {
    for (int level = 0; level < kLevels; ++level) counts[level] += table[level];
  }
}

// Of each batch, keeps the picture whose histogram is nearest to the batch's mean.
class Thumbnail final : public Filter {
 public:
  Thumbnail() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve});
    AddOutput();
    options()
        .Add("n", &batch_size_, "How many frames to choose each picture from.")
        .Range(2, std::numeric_limits<int>::max());
    options().AddChoice("log", &telling_,
                        {{"quiet", Telling::kQuiet, "Not at all."},
                         {"info", Telling::kInfo, "At the usual log level."},
                         {"verbose", Telling::kVerbose, "Only in a verbose log."}},
                        "How each choice is reported.");
    AddEnableOption();
    NeedWholeStream("the frames that it keeps depend on their samples");
  }

 private:
  // The numbers are libavutil's log levels.
  enum class Telling : std::int8_t { kQuiet = -8, kInfo = 32, kVerbose = 40 };

  struct Candidate {
    Frame parked;
    Histogram histogram;
  };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{
        AV_PIX_FMT_RGB24,    AV_PIX_FMT_BGR24,    AV_PIX_FMT_RGBA,     AV_PIX_FMT_BGRA,
        AV_PIX_FMT_RGB0,     AV_PIX_FMT_BGR0,     AV_PIX_FMT_ABGR,     AV_PIX_FMT_ARGB,
        AV_PIX_FMT_0BGR,     AV_PIX_FMT_0RGB,     AV_PIX_FMT_YUV410P,  AV_PIX_FMT_YUV411P,
        AV_PIX_FMT_YUV420P,  AV_PIX_FMT_YUV422P,  AV_PIX_FMT_YUV440P,  AV_PIX_FMT_YUV444P,
        AV_PIX_FMT_YUVJ420P, AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUVJ440P, AV_PIX_FMT_YUVJ444P,
        AV_PIX_FMT_YUVJ411P, AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA422P, AV_PIX_FMT_YUVA444P,
        AV_PIX_FMT_GBRP,     AV_PIX_FMT_GBRAP});
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (input().Request() != Flow::kEnd) return Flow::kProgress;
    EndBatch();
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (!Enabled(TimeOf(frame), input().frame_count() - 1)) {
      EndBatch();  // Its picture must not come after this one.
      output().Push(std::move(frame));
      return absl::OkStatus();
    }
    const Histogram histogram = HistogramOf(frame);
    FGRAPH_ASSIGN_OR_RETURN(Frame parked, input().Park(std::move(frame)));
    batch_.push_back({std::move(parked), histogram});
    if (std::ssize(batch_) == batch_size_) EndBatch();
    return absl::OkStatus();
  }

  Histogram HistogramOf(const Frame& frame) const {
    Histogram histogram = {};
    const auto count = [&](int c) {
      const PixelLayout::Component& component = frame.layout().components[c];
      CountLevels(frame.plane(component.plane), component.offset, component.step,
                  &histogram[c * kLevels]);
    };
    ParallelFor(3, count);
    return histogram;
  }

  // The first of those whose squared distance from the mean is least.
  std::ptrdiff_t MostTypical() const {
    std::array<double, std::tuple_size_v<Histogram>> mean = {};
    for (const Candidate& candidate : batch_) {
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += candidate.histogram[i];
    }
    for (double& count : mean) count /= static_cast<double>(batch_.size());

    std::vector<double> distances;
    distances.reserve(batch_.size());
    for (const Candidate& candidate : batch_) {
      double& distance = distances.emplace_back(0);
      for (std::size_t i = 0; i < mean.size(); ++i) {
        const double gap = mean[i] - candidate.histogram[i];
        distance += gap * gap;
      }
    }
    return std::ranges::min_element(distances) - distances.begin();
  }

  void EndBatch() {
    if (batch_.empty()) return;
    const std::ptrdiff_t best = MostTypical();
    Frame& frame = batch_[best].parked;
    const std::string finding =
        absl::StrFormat("frame id #%d (pts_time=%f) selected from a set of %d images", best,
                        TimeOf(frame), batch_.size());
    if (telling_ == Telling::kInfo) Report(finding);
    if (telling_ == Telling::kVerbose) Log(LogLevel::kVerbose, finding);
    output().Push(std::move(frame));
    batch_.clear();
  }

  double TimeOf(const Frame& frame) const {
    return Seconds(frame.info().pts, input().format().time_base);
  }

  int batch_size_ = 100;
  Telling telling_ = Telling::kInfo;
  std::deque<Candidate> batch_;
};

}  // namespace

void RegisterThumbnail(Registry& registry) {
  registry.Add<Thumbnail>("thumbnail", "Keep the most typical picture of every so many.")
      .Example("thumbnail=50,scale=160:-2,trim=end_frame=1",
               "Picks a poster from the first 50 frames, passing over flashes and black ones.");
}

}  // namespace fgraph
