#include "job/orientation.h"

#include <cmath>
#include <cstring>
#include <span>

#include "fgraph/av_frame.h"

extern "C" {
#include <libavutil/display.h>
}

namespace fgraph::internal {
namespace {

std::optional<DisplayMatrix> MatrixIn(std::span<const std::uint8_t> bytes) {
  DisplayMatrix matrix = {};
  if (bytes.size() < sizeof(matrix)) return std::nullopt;
  std::memcpy(matrix.data(), bytes.data(), sizeof(matrix));
  return matrix;
}

// Only the decoder reads Exif.
std::optional<DisplayMatrix> ExifOrientation(const AVStream& stream, const AVPacket& packet) {
  constexpr std::string_view kMark = "Exif";
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data), packet.size);
  if (bytes.find(kMark) == std::string_view::npos) return std::nullopt;
  const CodecPtr codec(avcodec_alloc_context3(avcodec_find_decoder(stream.codecpar->codec_id)));
  const AVFramePtr frame(av_frame_alloc());
  if (codec == nullptr || frame == nullptr || codec->codec == nullptr) return std::nullopt;
  codec->lowres = codec->codec->max_lowres;
  if (avcodec_open2(codec.get(), nullptr, nullptr) < 0 ||
      avcodec_send_packet(codec.get(), &packet) < 0 ||
      avcodec_receive_frame(codec.get(), frame.get()) < 0) {
    return std::nullopt;
  }
  const AVFrameSideData* data = av_frame_get_side_data(frame.get(), AV_FRAME_DATA_DISPLAYMATRIX);
  return data != nullptr ? MatrixIn({data->data, data->size}) : std::nullopt;
}

}  // namespace

std::optional<DisplayMatrix> OrientationOf(const AVStream& stream, PacketReader& reader) {
  if (auto matrix = MatrixIn(SideDataOf(stream, AV_PKT_DATA_DISPLAYMATRIX))) return matrix;
  if (stream.codecpar->codec_id != AV_CODEC_ID_MJPEG) return std::nullopt;
  const AVPacket* first = reader.PeekKeyFrame(stream);
  return first != nullptr ? ExifOrientation(stream, *first) : std::nullopt;
}

std::string TurningGraph(const DisplayMatrix& matrix, const Registry::Turner& turner) {
  const double anticlockwise = av_display_rotation_get(matrix.data());
  if (std::isnan(anticlockwise)) return "";
  const int degrees = static_cast<int>(720 - std::lround(anticlockwise)) % 360;
  // Where the input's x and y axes point tells a turn from a reflection.
  const bool mirrored =
      (std::int64_t{matrix[0]} * matrix[4]) < (std::int64_t{matrix[1]} * matrix[3]);
  return turner(degrees, mirrored);
}

absl::Status SetOrientation(AVStream& stream, const DisplayMatrix& matrix) {
  return SetSideData(stream, AV_PKT_DATA_DISPLAYMATRIX,
                     {reinterpret_cast<const std::uint8_t*>(matrix.data()), sizeof(matrix)});
}

DisplayMatrix Rotation(double degrees) {
  DisplayMatrix matrix = {};
  av_display_rotation_set(matrix.data(), -degrees);
  return matrix;
}

}  // namespace fgraph::internal
