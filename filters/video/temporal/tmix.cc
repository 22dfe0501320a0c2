#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/temporal/frame_sum.h"

namespace fgraph {
namespace {

// A short mix is a row kernel. A long one parks its frames, and keeps their sum.
class TimeMix final : public Filter {
 public:
  TimeMix() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput();
    options()
        .Add("frames", &length_, "How many frames to mix: the latest, and those before it.")
        .Range(1, 1024);
    options()
        .Add("weights", &weights_text_,
             "Their weights, oldest first, with spaces between. The last serves for the rest.")
        .Runtime();
    options()
        .Add("scale", &given_scale_,
             "What the weighted sum is multiplied by; 0 to divide it by the sum of the weights.")
        .Range(0, 32'767)
        .Runtime();
    options()
        .Add("planes", &planes_,
             "A bit for each plane to mix. The others are those of the oldest frame.")
        .Range(0, 15)
        .Runtime();
    AddEnableOption();
  }

 private:
  absl::Status Init() override {
    output().spec().yield = is_short() ? Yield::kPending : Yield::kNew;
    SetReach({.before = length_ - 1});
    return ReadWeights();
  }

  absl::Status ReadWeights() {
    weights_.clear();
    for (const std::string_view item : SplitList(weights_text_, " |")) {
      double weight = 0;
      if (!ParseValue(item, &weight).ok() || !(std::fabs(weight) <= 1e9)) {
        return InvalidOption("weights", Cat("'", item, "' is not a number from -1e9 to 1e9"));
      }
      weights_.push_back(static_cast<float>(weight));
    }
    if (weights_.empty()) return InvalidOption("weights", "give at least one, such as 1");
    const float last = weights_.back();
    weights_.resize(length_, last);
    scale_ = given_scale_ != 0 ? static_cast<float>(given_scale_)
                               : 1 / std::accumulate(weights_.begin(), weights_.end(), 0.0F);
    if (std::isfinite(scale_)) return absl::OkStatus();
    return InvalidOption("weights", "they add up to 0, which cannot be divided by; add scale=1");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return layout.plain || IsPlanarFloat(layout); }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const FrameShape shape = FrameShape::Of(input().format());
    if (is_short()) {
      kernel_ = WeightedSum(shape, planes_, weights_, scale_);
      return absl::OkStatus();
    }
    sum_ = FrameSum(shape, planes_);
    // Taking a frame out of the sum is exact while that is a whole number that a float can hold.
    slides_ = std::ranges::count(weights_, weights_[0]) == length_ && !input().layout().floating &&
              (length_ + 1) * input().layout().max_value() <= 1 << 24;
    summed_up_to_ = kNoFrame;
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    FGRAPH_RETURN_IF_ERROR(ReadWeights());
    return Configure();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FrameInfo info = frame.info();
    if (!is_short()) {
      FGRAPH_ASSIGN_OR_RETURN(frame, input().Park(std::move(frame)));
    }
    // The first frame stands for those before it.
    while (std::ssize(window_) < length_) window_.push_back(frame.Share());
    Frame departed = std::move(window_.front());
    window_.pop_front();
    window_.push_back(frame.Share());

    if (Enabled(Seconds(info.pts, input().format().time_base), input().frame_count() - 1)) {
      FGRAPH_ASSIGN_OR_RETURN(frame, is_short() ? MixShort() : MixLong(std::move(departed)));
      frame.info() = std::move(info);
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  Frame MixShort() {
    std::vector<Frame> later;
    for (int i = 1; i < length_; ++i) later.push_back(window_[i].Share());
    return Apply(kernel_, window_[0].Share(), std::move(later));
  }

  absl::StatusOr<Frame> MixLong(Frame departed) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrame());
    if (skimming()) return out;

    if (slides_ && summed_up_to_ == input().frame_count() - 1) {
      std::vector<Frame> changes;
      changes.push_back(std::move(departed));
      changes.push_back(window_.back().Share());
      constexpr float kOutAndIn[] = {-1, 1};
      FGRAPH_RETURN_IF_ERROR(Add(std::move(changes), kOutAndIn, /*fresh=*/false));
    } else {
      FGRAPH_RETURN_IF_ERROR(SumWindow(slides_ ? std::vector<float>(length_, 1) : weights_));
    }
    summed_up_to_ = input().frame_count();

    Frame oldest;
    if (const int all = (1 << out.plane_count()) - 1; (planes_ & all) != all) {
      FGRAPH_ASSIGN_OR_RETURN(oldest, input().MakeReadable(window_[0].Share()));
    }
    const float scale = slides_ ? scale_ * weights_[0] : scale_;
    EachSlice([&](RowRange rows) { sum_.Store(scale, oldest, out, rows); });
    return out;
  }

  absl::Status SumWindow(const std::vector<float>& weights) {
    for (int first = 0; first < length_ && !cancelled(); first += kMaxSummands) {
      std::vector<Frame> batch;
      for (int i = first; i < std::min(first + kMaxSummands, length_); ++i)
        batch.push_back(window_[i].Share());
      FGRAPH_RETURN_IF_ERROR(Add(std::move(batch), &weights[first], /*fresh=*/first == 0));
    }
    return absl::OkStatus();
  }

  absl::Status Add(std::vector<Frame> frames, const float* weights, bool fresh) {
    for (Frame& frame : frames) {
      FGRAPH_ASSIGN_OR_RETURN(frame, input().MakeReadable(std::move(frame)));
    }
    EachSlice([&](RowRange rows) { sum_.Add(frames, weights, fresh, rows); });
    return absl::OkStatus();
  }

  void EachSlice(absl::FunctionRef<void(RowRange)> body) const {
    const StreamFormat& format = input().format();
    ParallelRows(format.height, std::int64_t{sizeof(float)} * format.width,
                 [&](int begin, int end) { body({begin, end}); });
  }

  bool is_short() const { return length_ <= kMaxSummands; }

  static constexpr std::int64_t kNoFrame = -1;

  int length_ = 3;
  std::string weights_text_ = "1 1 1";
  double given_scale_ = 0;
  int planes_ = 15;

  std::vector<float> weights_;
  float scale_ = 1;
  std::deque<Frame> window_;  // Oldest first.
  Kernel kernel_;

  FrameSum sum_;
  // The sum is unweighted, and moves on by taking in one frame and giving up another.
  bool slides_ = false;
  std::int64_t summed_up_to_ = kNoFrame;  // The count of frames when it was last right.
};

}  // namespace

void RegisterTmix(Registry& registry) {
  registry.Add<TimeMix>("tmix", "Mix each picture with those before it.")
      .Example("tmix=frames=5", "Blurs motion, by the mean of five frames.")
      .Example("tmix=frames=4:weights='1 2 4 8'", "Leaves a trail that fades.");
}

}  // namespace fgraph
