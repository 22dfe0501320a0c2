#include "video/temporal/scene_score.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "video/temporal/kernels/difference.h"

namespace fgraph {

// The score depends on the format, so the thresholds that people use need ffmpeg's choice.
PixelFormats SceneScore::Formats() {
  return {AV_PIX_FMT_RGB24,   AV_PIX_FMT_BGR24,    AV_PIX_FMT_RGBA,     AV_PIX_FMT_ABGR,
          AV_PIX_FMT_BGRA,    AV_PIX_FMT_GRAY8,    AV_PIX_FMT_YUV420P,  AV_PIX_FMT_YUVJ420P,
          AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUV420P10};
}

double SceneScore::Next(Frame frame) {
  const Frame before = std::exchange(previous_, std::move(frame));
  if (!before) return 0;

  // The first plane is luma, or all of RGB. The difference is in the levels of 8-bit samples.
  const int depth = before.layout().depth;
  const double difference =
      kernels::MeanDifference(before.plane(0), previous_.plane(0), depth) / (1 << (depth - 8));
  const double jump = std::fabs(difference - std::exchange(previous_difference_, difference));
  return static_cast<float>(std::min({difference, jump, 100.0}) / 100);
}

}  // namespace fgraph
