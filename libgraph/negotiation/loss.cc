#include "negotiation/loss.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <tuple>

#include "base/suggest.h"

extern "C" {
#include <libavutil/pixdesc.h>
}

namespace fgraph::internal {
namespace {

bool IsFloat(AVSampleFormat format) {
  const AVSampleFormat packed = av_get_packed_sample_fmt(format);
  return packed == AV_SAMPLE_FMT_FLT || packed == AV_SAMPLE_FMT_DBL;
}

}  // namespace

// libavutil weighs depth, chroma, colour model, alpha and then size; following it keeps the
// pictures the same as ffmpeg's. Where 4:4:4 must be subsampled it prefers 4:2:0, which plays
// everywhere, to 4:2:2.
AVPixelFormat LeastLoss(AVPixelFormat source, const std::vector<AVPixelFormat>& candidates) {
  const int alpha = static_cast<int>(PixelLayout::Of(source).alpha);
  AVPixelFormat best = candidates.front();
  for (const AVPixelFormat candidate : candidates) {
    best = av_find_best_pix_fmt_of_2(best, candidate, source, alpha, nullptr);
  }
  return best;
}

AVSampleFormat LeastLoss(AVSampleFormat source, const std::vector<AVSampleFormat>& candidates) {
  return std::ranges::min(candidates, {}, [&](AVSampleFormat candidate) {
    const int gain = av_get_bytes_per_sample(candidate) - av_get_bytes_per_sample(source);
    const bool clips = IsFloat(source) && !IsFloat(candidate);
    return std::tuple(std::max(-gain, 0), clips, gain, IsFloat(source) != IsFloat(candidate),
                      av_sample_fmt_is_planar(source) != av_sample_fmt_is_planar(candidate));
  });
}

int LeastLoss(int source_rate, const std::vector<int>& candidates) {
  return std::ranges::min(candidates, {}, [&](int rate) {
    return std::tuple(rate < source_rate, std::abs(rate - source_rate));
  });
}

ChannelLayout LeastLoss(ChannelLayout source, const std::vector<ChannelLayout>& candidates) {
  return std::ranges::min(candidates, {}, [&](ChannelLayout layout) {
    return std::tuple(std::max(source.channels - layout.channels, 0), layout.channels,
                      std::popcount(source.mask & ~layout.mask));
  });
}

Loss LossOf(AVPixelFormat from, AVPixelFormat to) {
  const PixelLayout& source = PixelLayout::Of(from);
  const PixelLayout& target = PixelLayout::Of(to);
  std::vector<std::string> lost;
  if (target.depth < source.depth) lost.emplace_back("bit depth");
  if (!source.gray() && (target.gray() || (target.palette && !source.palette))) {
    lost.emplace_back("colour");
  }
  if (source.alpha && !target.alpha) lost.emplace_back("transparency");
  const LogLevel level = lost.empty() ? LogLevel::kInfo : LogLevel::kWarning;
  if (!source.gray() && (target.chroma_shift_x > source.chroma_shift_x ||
                         target.chroma_shift_y > source.chroma_shift_y)) {
    lost.emplace_back("chroma resolution");
  }
  return {Enumerate(lost), level};
}

Loss LossOf(AVSampleFormat from, AVSampleFormat to) {
  const int bytes = av_get_bytes_per_sample(to);
  if (bytes >= av_get_bytes_per_sample(from)) return {};
  if (bytes == 1) return {"precision"};
  // Lossy codecs decode to floats, and 16 bits is what their users expect.
  return {"precision", IsFloat(from) && !IsFloat(to) ? LogLevel::kVerbose : LogLevel::kInfo};
}

Loss LossOf(int from_rate, int to_rate) { return {to_rate < from_rate ? "high frequencies" : ""}; }

Loss LossOf(ChannelLayout from, ChannelLayout to) {
  return {to.channels < from.channels ? "channels" : ""};
}

}  // namespace fgraph::internal
