#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/libav.h"
#include "convert/av_options.h"
#include "fgraph/convert.h"
#include "fgraph/limits.h"
#include "fgraph/option_types.h"
#include "frame/buffer.h"

extern "C" {
#include <libavutil/mathematics.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
}

namespace fgraph {
namespace {

using internal::CheckAV;

struct FreeSwr {
  void operator()(SwrContext* context) const { swr_free(&context); }
};
using SwrHandle = std::unique_ptr<SwrContext, FreeSwr>;

// These follow from the two formats. Set otherwise, they would misdescribe the frames' memory.
constexpr std::string_view kFormatOptions =
    "isr|in_sample_rate|osr|out_sample_rate|isf|in_sample_fmt|osf|out_sample_fmt|ich|"
    "in_channel_count|och|out_channel_count|icl|in_channel_layout|ocl|out_channel_layout|ichl|"
    "in_chlayout|ochl|out_chlayout|uch|used_channel_count|uchl|used_chlayout";

template <class Byte>
absl::InlinedVector<Byte*, 8> PlanesOf(const Frame& frame) {
  absl::InlinedVector<Byte*, 8> planes;
  for (const PlanePointer& plane : internal::FrameAccess::planes(frame)) {
    planes.push_back(plane.data);
  }
  return planes;
}

double NumberOption(SwrContext* context, const char* name) {
  double value = 0;
  return av_opt_get_double(context, name, 0, &value) < 0 ? NAN : value;
}

// Initialising turns "async" and "first_pts" into this threshold.
bool FollowsTimes(SwrContext* context) {
  return NumberOption(context, "min_comp") < std::numeric_limits<float>::max();
}

}  // namespace

class Resampler::Impl {
 public:
  absl::Status SetOption(std::string_view name, std::string_view value) {
    if (std::ranges::count(SplitList(kFormatOptions), name) > 0) {
      return Invalid("it cannot be set, as it follows from the stream");
    }
    const SwrHandle trial(swr_alloc());
    if (trial == nullptr) return CheckAV(AVERROR(ENOMEM), "cannot make a resampler");
    FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(trial.get(), name, value));
    options_.emplace_back(name, value);
    return absl::OkStatus();
  }

  absl::Status Open(const StreamFormat& from, const StreamFormat& to) {
    from_ = from;
    to_ = to;
    if (!from_.time_base.known()) from_.time_base = {1, from.sample_rate};
    if (!to_.time_base.known()) to_.time_base = {1, to.sample_rate};
    context_ = nullptr;
    FGRAPH_ASSIGN_OR_RETURN(context_, MakeContext());

    follows_times_ = FollowsTimes(context_.get());
    tolerated_seconds_ = std::max(NumberOption(context_.get(), "min_comp"),
                                  NumberOption(context_.get(), "min_hard_comp"));
    const bool starts = NumberOption(context_.get(), "first_pts") > static_cast<double>(kNoTime);
    next_ = starts ? OutputSamples(OutputClock()) : kNoTime;
    // Between equal rates, libswresample initialises itself again when it first has to stretch.
    // It would then go back to "first_pts", and pad with silence as long as all that had passed.
    return CheckAV(av_opt_set_int(context_.get(), "first_pts", kNoTime, 0), "cannot resample");
  }

  absl::StatusOr<Frame> Convert(const Frame& frame, const Allocate& allocate) {
    FGRAPH_RETURN_IF_ERROR(CheckOpen());
    if (frame.shape() != FrameShape::Of(from_, frame.sample_count())) {
      return Invalid("a frame of ", internal::ToString(frame.shape()), " is not ", from_);
    }
    if (frame.info().pts != kNoTime) FGRAPH_RETURN_IF_ERROR(Synchronize(frame.info().pts));
    return Run(PlanesOf<const std::uint8_t>(frame).data(), frame.sample_count(), frame.info(),
               allocate);
  }

  // A second at a time, leaving Convert() enough of the gap that it fills the rest exactly.
  absl::StatusOr<Frame> FillGap(std::int64_t pts, const Allocate& allocate) {
    FGRAPH_RETURN_IF_ERROR(CheckOpen());
    if (!follows_times_ || next_ == kNoTime || pts == kNoTime) return Frame();
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t due, Clock(pts));
    while (SecondsUntil(due) > tolerated_seconds_ + 2) {
      FGRAPH_RETURN_IF_ERROR(
          CheckAV(swr_inject_silence(context_.get(), from_.sample_rate), "cannot fill a gap"));
      // Null planes would end the stream; an array of no samples does not.
      std::array<const std::uint8_t*, kMaxChannels> nothing = {};
      FGRAPH_ASSIGN_OR_RETURN(Frame piece, Run(nothing.data(), 0, {}, allocate));
      if (piece) return piece;
    }
    return Frame();
  }

  absl::StatusOr<Frame> Drain(const Allocate& allocate) {
    FGRAPH_RETURN_IF_ERROR(CheckOpen());
    return Run(nullptr, 0, {}, allocate);
  }

 private:
  absl::Status CheckOpen() const {
    return context_ != nullptr ? absl::OkStatus() : Invalid("the resampler is not open");
  }

  absl::StatusOr<SwrHandle> MakeContext() const {
    AVChannelLayout in = internal::ToAV(from_.channel_layout);
    AVChannelLayout out = internal::ToAV(to_.channel_layout);
    SwrContext* made = nullptr;
    FGRAPH_RETURN_IF_ERROR(
        CheckAV(swr_alloc_set_opts2(&made, &out, to_.sample_format, to_.sample_rate, &in,
                                    from_.sample_format, from_.sample_rate, 0, nullptr),
                "cannot make a resampler"));
    SwrHandle context(made);
    std::string settings;
    for (const auto& [name, value] : options_) {
      FGRAPH_RETURN_IF_ERROR(internal::SetAVOption(made, name, value));
      settings += Cat(settings.empty() ? " with " : ":", name, "=", value);
    }
    // libswresample takes this value, and then aborts if it has to resample.
    AVSampleFormat working = AV_SAMPLE_FMT_NONE;
    if (av_opt_get_sample_fmt(made, "tsf", 0, &working) >= 0 && working == AV_SAMPLE_FMT_S64P) {
      return Invalid("libswresample cannot work in s64p; give tsf=s32p or tsf=dblp");
    }
    if (const int code = swr_init(made); code < 0) {
      return Invalid("libswresample cannot convert ", from_, " to ", to_, settings, ": ",
                     internal::ErrorText(code));
    }
    // That engine loses count of the samples that are added or dropped, and can then crash.
    if (FollowsTimes(made) && NumberOption(made, "resampler") == double{SWR_ENGINE_SOXR}) {
      return Invalid("resampler=soxr cannot follow timestamps; give async, first_pts and min_comp ",
                     "to an aresample before this one, as in aresample=async=1,aresample=",
                     to_.sample_rate, ":resampler=soxr");
    }
    return context;
  }

  // Feeds `count` samples, and returns all that are ready.
  absl::StatusOr<Frame> Run(const std::uint8_t** planes, int count, const FrameInfo& info,
                            const Allocate& allocate) {
    const int bound = swr_get_out_samples(context_.get(), count);
    FGRAPH_RETURN_IF_ERROR(CheckAV(bound, "cannot resample"));
    // What does not fit in the largest frame stays in the context for the next call.
    const int room = std::clamp(bound, 1, kMaxFrameSamples / to_.channel_layout.channels);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, allocate(room));
    const int made =
        swr_convert(context_.get(), PlanesOf<std::uint8_t>(out).data(), room, planes, count);
    FGRAPH_RETURN_IF_ERROR(CheckAV(made, "cannot resample"));
    if (made == 0) return Frame();

    FGRAPH_RETURN_IF_ERROR(out.CropSamples(0, made));
    out.info() = info;
    out.info().pts = Rescale(next_, {1, to_.sample_rate}, to_.time_base);
    if (next_ != kNoTime && __builtin_add_overflow(next_, made, &next_)) next_ = kNoTime;
    return out;
  }

  // Notes that the next sample in is at `pts`. If the output follows timestamps, libswresample
  // now adds, drops or stretches samples to suit.
  absl::Status Synchronize(std::int64_t pts) {
    const absl::StatusOr<std::int64_t> clock = Clock(pts);
    if (clock.ok()) {
      next_ = OutputSamples(swr_next_pts(context_.get(), *clock));
      return absl::OkStatus();
    }
    if (follows_times_) return clock.status();
    // Times counted from 1970 come here. Rounding twice may put them a sample out.
    next_ = Rescale(pts, from_.time_base, {1, to_.sample_rate});
    const std::int64_t delay = swr_get_delay(context_.get(), to_.sample_rate);
    if (next_ != kNoTime && __builtin_sub_overflow(next_, delay, &next_)) next_ = kNoTime;
    return absl::OkStatus();
  }

  // libswresample's clock ticks so often that samples of both rates fall on ticks.
  std::int64_t ClockRate() const { return std::int64_t{from_.sample_rate} * to_.sample_rate; }

  // The clock's reading for the next sample out.
  std::int64_t OutputClock() const { return swr_next_pts(context_.get(), kNoTime); }

  std::int64_t OutputSamples(std::int64_t clock) const {
    return av_rescale(clock, 1, from_.sample_rate);
  }

  // The clock's reading at an input timestamp, if it is small enough to take differences of.
  absl::StatusOr<std::int64_t> Clock(std::int64_t pts) const {
    const double seconds = Seconds(pts, from_.time_base);
    std::int64_t factor = 0;
    if (std::abs(seconds) * static_cast<double>(ClockRate()) >= 0x1p62 ||
        __builtin_mul_overflow(ClockRate(), from_.time_base.num, &factor)) {
      return Failed("a time of ", seconds, " s is too large to follow at these sample rates; ",
                    "start nearer 0, as with asetpts=PTS-STARTPTS");
    }
    return av_rescale(pts, factor, from_.time_base.den);
  }

  // How long after the samples fed so far the clock reads `due`.
  double SecondsUntil(std::int64_t due) const {
    const double fed = static_cast<double>(OutputClock()) +
                       static_cast<double>(swr_get_delay(context_.get(), ClockRate()));
    return (static_cast<double>(due) - fed) / static_cast<double>(ClockRate());
  }

  std::vector<std::pair<std::string, std::string>> options_;
  StreamFormat from_;
  StreamFormat to_;
  SwrHandle context_;
  bool follows_times_ = false;    // Whether samples are added and dropped to match timestamps.
  double tolerated_seconds_ = 0;  // If so, any gap longer than this is filled with silence.
  std::int64_t next_ = kNoTime;   // The time of the next sample out, in samples.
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
  return impl_->Convert(frame, allocate);
}

absl::StatusOr<Frame> Resampler::FillGap(std::int64_t pts, const Allocate& allocate) {
  return impl_->FillGap(pts, allocate);
}

absl::StatusOr<Frame> Resampler::Drain(const Allocate& allocate) { return impl_->Drain(allocate); }

}  // namespace fgraph
