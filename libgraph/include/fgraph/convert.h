// General conversion of pictures and sound. Each object serves one thread at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "fgraph/frame.h"
#include "fgraph/row_kernel.h"
#include "fgraph/status.h"

namespace fgraph {

// The colour space that a picture has once converted from one pixel format to another. All that
// can be kept is kept; YUV made from RGB that was never YUV follows `preferred`.
FGRAPH_EXPORT ColorSpace ConvertedColor(AVPixelFormat from, const ColorSpace& color,
                                        AVPixelFormat to, const ColorSpace& preferred = {});

// Changes a picture's size, pixel format, matrix and range.
class FGRAPH_EXPORT Scaler {
 public:
  Scaler();
  ~Scaler();

  static bool CanRead(const PixelLayout& layout);
  static bool CanWrite(const PixelLayout& layout);

  // Sets one of libswscale's options, such as "sws_flags". An unknown name is NotFound.
  absl::Status SetOption(std::string_view name, std::string_view value);

  // Has libswscale render `from` into `to`, going by the shape and colour space of each. With
  // `by_field`, the even and odd rows are scaled apart.
  absl::Status Scale(const Frame& from, WritableFrame& to, bool by_field = false);

  // The row kernels that make the same conversion, one after another, faster and more exactly.
  // There are none where only Scale() can do it. The result lasts until the next call.
  const std::vector<Kernel>& Kernels(const FrameShape& from, const ColorSpace& from_color,
                                     const FrameShape& to, const ColorSpace& to_color);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

// Changes the sample format, rate and channel layout of a stream of sound.
class FGRAPH_EXPORT Resampler {
 public:
  // Gives memory for so many samples of the target format.
  using Allocate = std::function<absl::StatusOr<WritableFrame>(int sample_count)>;

  Resampler();
  ~Resampler();

  // Sets one of libswresample's options, such as "async". An unknown name is NotFound.
  absl::Status SetOption(std::string_view name, std::string_view value);

  // Gets ready for a stream, dropping whatever is held of an earlier one.
  absl::Status Open(const StreamFormat& from, const StreamFormat& to);

  // Takes a frame and returns the samples that are ready, timed in the target's time base, or an
  // empty frame if none are.
  absl::StatusOr<Frame> Convert(const Frame& frame, const Allocate& allocate);

  // Where options such as "async" fill gaps in the timestamps, Convert() makes all the silence at
  // once. To bound the memory, first call this with the frame's time until the result is empty:
  // it returns a long gap a piece at a time. The sound is the same either way.
  absl::StatusOr<Frame> FillGap(std::int64_t pts, const Allocate& allocate);

  // At the end of the stream, returns the samples still held. Call it until the frame is empty.
  absl::StatusOr<Frame> Drain(const Allocate& allocate);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fgraph
