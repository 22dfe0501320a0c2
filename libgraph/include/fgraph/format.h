// What travels on a link, and how a pixel format lies in memory.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "fgraph/status.h"
#include "fgraph/values.h"

namespace fgraph {

// kData is coded packets, which pass between a file and its codecs. No filter sees them.
enum class MediaType : std::uint8_t { kVideo, kAudio, kData };

// What the numbers in a picture mean.
//
// RGB samples are always full range and need no matrix. There, `matrix` and `range` remember the
// YUV that the picture was converted from, so that converting back restores it.
struct ColorSpace {
  AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED;
  AVColorRange range = AVCOL_RANGE_UNSPECIFIED;
  AVColorPrimaries primaries = AVCOL_PRI_UNSPECIFIED;
  AVColorTransferCharacteristic transfer = AVCOL_TRC_UNSPECIFIED;
  AVChromaLocation chroma_location = AVCHROMA_LOC_UNSPECIFIED;

  friend bool operator==(const ColorSpace&, const ColorSpace&) = default;
};

// Whether samples of `format` tagged `color` span their whole range rather than video's 16-235.
// Untagged, RGB, grey and the yuvj formats do, and other YUV does not.
FGRAPH_EXPORT bool IsFullRange(AVPixelFormat format, const ColorSpace& color);

// The properties of a stream. Set the video fields or the audio fields.
struct FGRAPH_EXPORT StreamFormat {
  AVPixelFormat pixel_format = AV_PIX_FMT_NONE;
  int width = 0;
  int height = 0;
  Rational sample_aspect = {};  // 0/1 if unknown.
  Rational frame_rate = {};     // 0/1 if unknown or variable.
  ColorSpace color = {};

  AVSampleFormat sample_format = AV_SAMPLE_FMT_NONE;
  int sample_rate = 0;
  ChannelLayout channel_layout = {};

  // Seconds in a tick of the timestamps. Left unknown, it is one frame or one sample.
  Rational time_base = {};
  // It is known never to end, so a file made of it needs a limit.
  bool endless = false;

  MediaType type() const;
  Size size() const { return {width, height}; }
};

// Refuses a picture size that is not positive or is past the limits.
FGRAPH_EXPORT absl::Status CheckPictureSize(std::int64_t width, std::int64_t height);

// A pixel format's memory layout, digested from libavutil's descriptor.
struct FGRAPH_EXPORT PixelLayout {
  struct PlaneInfo {
    int step = 0;     // Bytes from one pixel to the next; meaningful if `whole_pixels`.
    int shift_x = 0;  // log2 of the plane's subsampling.
    int shift_y = 0;
  };
  struct Component {
    int plane = 0;
    int step = 0;    // Bytes from one sample to the next.
    int offset = 0;  // Bytes before the first sample of a row.
    int shift = 0;   // Unused low bits.
    int depth = 0;
  };

  // The layout lives as long as the program. An unknown or hardware format has no planes.
  static const PixelLayout& Of(AVPixelFormat format);

  AVPixelFormat format = AV_PIX_FMT_NONE;
  int plane_count = 0;  // A palette is not counted.
  std::array<PlaneInfo, 4> planes = {};
  int component_count = 0;
  // R, G, B or Y, U, V or just Y; then alpha.
  std::array<Component, 4> components = {};
  int depth = 0;  // Bits in the first component.
  int chroma_shift_x = 0;
  int chroma_shift_y = 0;

  bool rgb = false;
  bool alpha = false;
  bool palette = false;
  bool floating = false;
  // Every pixel of every plane has `step` bytes to itself, so pixels can be moved without being
  // understood. Not so for yuyv422, monow or Bayer mosaics.
  bool whole_pixels = false;
  // Besides, every sample is an integer in the low `depth` bits (8 to 16) of its own native
  // uint8_t or uint16_t, and means grey, YUV or RGB.
  bool plain = false;
  // Every component has a plane to itself.
  bool planar = false;

  bool gray() const { return component_count <= 2 && !palette; }
  int max_value() const { return static_cast<int>((std::int64_t{1} << depth) - 1); }

  // How many columns or rows of `plane` cover so many of the picture's.
  int PlaneWidth(int plane, int width) const { return -(-width >> planes[plane].shift_x); }
  int PlaneHeight(int plane, int height) const { return -(-height >> planes[plane].shift_y); }
  int RowBytes(int plane, int width) const;
};

FGRAPH_EXPORT std::string ToString(MediaType type);
// "1280x720 yuv420p" or "48000 Hz stereo fltp".
FGRAPH_EXPORT std::string ToString(const StreamFormat& format);

}  // namespace fgraph
