#include "frame/buffer.h"

#include <cstring>

#include "fgraph/limits.h"
#include "frame/seal.h"

namespace fgraph::internal {

void Buffer::Unref() {
  if (references_.fetch_sub(1, std::memory_order_acq_rel) != 1) return;
  if (seal_ != nullptr) seal_->Open();
  delete this;
}

std::shared_ptr<Seal> Buffer::seal() {
  const std::lock_guard lock(mutex_);
  if (seal_ == nullptr) seal_ = std::make_shared<Seal>();
  return seal_;
}

void Buffer::OpenSeal() {
  const std::lock_guard lock(mutex_);
  if (seal_ != nullptr) seal_->Open();
  disk_copy_ = nullptr;
}

std::shared_ptr<const DiskCopy> Buffer::disk_copy() {
  const std::lock_guard lock(mutex_);
  return disk_copy_;
}

void Buffer::set_disk_copy(std::shared_ptr<const DiskCopy> copy) {
  const std::lock_guard lock(mutex_);
  disk_copy_ = std::move(copy);
}

absl::Status CheckShape(const FrameShape& shape) {
  if (shape.pixel_format != AV_PIX_FMT_NONE) {
    if (PixelLayout::Of(shape.pixel_format).plane_count == 0) {
      return Invalid("pixel format ", shape.pixel_format, " is not one in main memory");
    }
    return CheckPictureSize(shape.width, shape.height);
  }
  const int sample_bytes = av_get_bytes_per_sample(shape.sample_format);
  if (sample_bytes == 0) return Invalid("neither a pixel format nor a sample format is given");
  const int channels = shape.channel_layout.channels;
  if (channels < 1 || channels > kMaxChannels) {
    return Invalid(channels, " channels is outside the limits of 1 to ", kMaxChannels);
  }
  if (shape.sample_rate < 1 || shape.sample_rate > kMaxSampleRate) {
    return Invalid(shape.sample_rate, " Hz is outside the limits of 1 to ", kMaxSampleRate);
  }
  if (shape.sample_count < 1 || shape.sample_count > kMaxFrameSamples / channels) {
    return Invalid("a frame of ", shape.sample_count, " samples is outside the limits of 1 to ",
                   kMaxFrameSamples / channels);
  }
  return absl::OkStatus();
}

int PointerCount(const FrameShape& shape) {
  if (shape.pixel_format != AV_PIX_FMT_NONE) {
    const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
    return layout.plane_count + (layout.palette ? 1 : 0);
  }
  return av_sample_fmt_is_planar(shape.sample_format) != 0 ? shape.channel_layout.channels : 1;
}

std::size_t VisibleBytes(const Frame& frame) {
  std::size_t bytes = 0;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    bytes += static_cast<std::size_t>(plane.row_bytes) * plane.height;
  }
  return bytes;
}

std::string ToString(const FrameShape& shape) {
  return fgraph::ToString(StreamFormat{.pixel_format = shape.pixel_format,
                                       .width = shape.width,
                                       .height = shape.height,
                                       .sample_format = shape.sample_format,
                                       .sample_rate = shape.sample_rate,
                                       .channel_layout = shape.channel_layout});
}

}  // namespace fgraph::internal
