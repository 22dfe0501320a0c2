#include <algorithm>
#include <memory>
#include <vector>

#include "base/libav.h"
#include "convert/av_options.h"
#include "fgraph/convert.h"
#include "fgraph/option_types.h"
#include "frame/buffer.h"

extern "C" {
#include <libavutil/mathematics.h>
#include <libswresample/swresample.h>
}

namespace fgraph {
namespace {

using internal::CheckAV;

struct FreeContext {
  void operator()(SwrContext* context) const { swr_free(&context); }
};
using Context = std::unique_ptr<SwrContext, FreeContext>;

// These follow from the two formats.
constexpr std::string_view kFormatOptions =
    "isr|in_sample_rate|osr|out_sample_rate|isf|in_sample_fmt|osf|out_sample_fmt|ich|"
    "in_channel_count|och|out_channel_count|icl|in_channel_layout|ocl|out_channel_layout|ichl|"
    "in_chlayout|ochl|out_chlayout";

// The longest frame made when a gap in the timestamps is filled with silence.
constexpr int kLongestFrame = 1 << 18;

template <class Byte>
absl::InlinedVector<Byte*, 8> PlanesOf(const Frame& frame) {
  absl::InlinedVector<Byte*, 8> planes;
  for (const PlanePointer& plane : internal::FrameAccess::planes(frame))
    planes.push_back(plane.data);
  return planes;
}

}  // namespace

class Resampler::Impl {
 public:
  absl::Status SetOption(std::string_view name, std::string_view value) {
    if (std::ranges::count(SplitList(kFormatOptions), name) > 0) return absl::NotFoundError("");
    const Context trial(swr_alloc());
    if (trial == nullptr) return CheckAV(AVERROR(ENOMEM), "cannot make a resampler");
    FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(trial.get(), name, value));
    options_.emplace_back(name, value);
    return absl::OkStatus();
  }

  absl::Status Open(const StreamFormat& from, const StreamFormat& to) {
    from_ = from;
    to_ = to;
    next_ = kNoTime;
    context_ = nullptr;
    AVChannelLayout in = internal::ToAV(from.channel_layout);
    AVChannelLayout out = internal::ToAV(to.channel_layout);
    SwrContext* made = nullptr;
    FGRAPH_RETURN_IF_ERROR(
        CheckAV(swr_alloc_set_opts2(&made, &out, to.sample_format, to.sample_rate, &in,
                                    from.sample_format, from.sample_rate, 0, nullptr),
                "cannot make a resampler"));
    Context context(made);
    for (const auto& [name, value] : options_) {
      FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(made, name, value));
    }
    if (swr_init(made) < 0) {
      return Invalid("cannot convert ", from, " to ", to,
                     options_.empty() ? "" : " with these options");
    }
    context_ = std::move(context);
    return absl::OkStatus();
  }

  // `frame` is null at the end of the stream.
  absl::StatusOr<Frame> Convert(const Frame* frame, const Allocate& allocate) {
    if (context_ == nullptr) return Invalid("the resampler is not open");
    const int count = frame != nullptr ? frame->sample_count() : 0;
    if (frame != nullptr) {
      if (frame->shape() != FrameShape::Of(from_, count)) {
        return Invalid("a frame of ", internal::ToString(frame->shape()), " is not ", from_);
      }
      if (frame->info().pts != kNoTime) Synchronize(frame->info().pts);
    }

    const int bound = swr_get_out_samples(context_.get(), count);
    FGRAPH_RETURN_IF_ERROR(CheckAV(bound, "cannot resample"));
    // Stretching to follow timestamps can yield more than the bound.
    const int room = std::min(bound, std::max(kLongestFrame, 2 * count)) +
                     (options_.empty() ? 1 : (bound / 2) + 32);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, allocate(room));
    auto in_planes = PlanesOf<const std::uint8_t>(frame != nullptr ? *frame : out);
    const int made = swr_convert(context_.get(), PlanesOf<std::uint8_t>(out).data(), room,
                                 frame != nullptr ? in_planes.data() : nullptr, count);
    FGRAPH_RETURN_IF_ERROR(CheckAV(made, "cannot resample"));
    if (made == 0) return Frame();

    FGRAPH_RETURN_IF_ERROR(out.CropSamples(0, made));
    if (frame != nullptr) out.info() = frame->info();
    out.info().pts = Rescale(next_, {1, to_.sample_rate}, to_.time_base);
    if (next_ != kNoTime) next_ += made;
    return out;
  }

 private:
  // libswresample counts time in units of 1 / (input rate x output rate).
  void Synchronize(std::int64_t pts) {
    const std::int64_t ticks_per_second = std::int64_t{from_.sample_rate} * to_.sample_rate;
    const std::int64_t in =
        av_rescale(pts, from_.time_base.num * ticks_per_second, from_.time_base.den);
    next_ = av_rescale(swr_next_pts(context_.get(), in), 1, from_.sample_rate);
  }

  std::vector<std::pair<std::string, std::string>> options_;
  StreamFormat from_;
  StreamFormat to_;
  Context context_;
  std::int64_t next_ = kNoTime;  // The time of the next sample out, in samples.
};

Resampler::Resampler() : impl_(std::make_unique<Impl>()) {}
Resampler::~Resampler() = default;

absl::Status Resampler::SetOption(std::string_view name, std::string_view value) {
  return impl_->SetOption(name, value);
}

absl::Status Resampler::Open(const StreamFormat& from, const StreamFormat& to) {
  return impl_->Open(from, to);
}

absl::StatusOr<Frame> Resampler::Convert(const Frame& frame, const Allocate& allocate) {
  return impl_->Convert(&frame, allocate);
}

absl::StatusOr<Frame> Resampler::Drain(const Allocate& allocate) {
  return impl_->Convert(nullptr, allocate);
}

}  // namespace fgraph
