#include "media/packet_reader.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace fgraph::internal {
namespace {

constexpr std::int64_t kMostBytesAhead = std::int64_t{32} << 20;
// A file that seeks by decoding time must go back this far for a picture shown later. It is
// ffmpeg's figure, so that a copied stream starts where ffmpeg's does.
constexpr std::int64_t kReorderingMicroseconds = 3'000'000 / 23;

int ReadFrom(AVFormatContext& file, PacketPtr& packet) {
  packet.reset(av_packet_alloc());
  return packet == nullptr ? AVERROR(ENOMEM) : av_read_frame(&file, packet.get());
}

}  // namespace

int PacketReader::Read(PacketPtr& packet) {
  if (ahead_.empty())
    return code_ahead_ < 0 ? std::exchange(code_ahead_, 0) : ReadFrom(*file_, packet);
  packet = std::move(ahead_.front());
  ahead_.pop_front();
  return 0;
}

const AVPacket* PacketReader::PeekKeyFrame(const AVStream& stream) {
  std::int64_t bytes = 0;
  for (std::size_t i = 0; bytes < kMostBytesAhead; ++i) {
    if (i == ahead_.size()) {
      PacketPtr packet;
      if (code_ahead_ >= 0) code_ahead_ = ReadFrom(*file_, packet);
      if (code_ahead_ < 0) break;
      ahead_.push_back(std::move(packet));
    }
    const AVPacket& packet = *ahead_[i];
    if (packet.stream_index == stream.index && (packet.flags & AV_PKT_FLAG_KEY) != 0)
      return &packet;
    bytes += packet.size + static_cast<std::int64_t>(sizeof(packet));
  }
  return nullptr;
}

// The first packet may be due for decoding before the file's start.
std::int64_t PacketReader::BeforeAnyPacket() const {
  const bool by_decoding_time = (file_->iformat->flags & AVFMT_TS_DISCONT) != 0;
  return av_sat_sub64(start_time(), by_decoding_time ? kMicroseconds.den : 0);
}

int PacketReader::SeekOnce(std::int64_t microseconds) {
  int code = avformat_seek_file(file_.get(), -1, INT64_MIN, microseconds, microseconds, 0);
  // There may be nothing so early.
  if (code < 0 && microseconds <= start_time()) {
    code = avformat_seek_file(file_.get(), -1, INT64_MIN, start_time(), INT64_MAX, 0);
  }
  if (code < 0) return code;
  ahead_.clear();
  code_ahead_ = 0;
  return 0;
}

void PacketReader::Seek(std::int64_t microseconds) {
  if (!seekable() || microseconds <= start_time()) return;
  // A copy, as reading may add streams and so move the file's own list.
  const std::vector<AVStream*> streams(file_->streams, file_->streams + file_->nb_streams);
  const bool reorders = (file_->iformat->flags & AVFMT_SEEK_TO_PTS) == 0 &&
                        std::ranges::any_of(streams, [](const AVStream* stream) {
                          return stream->codecpar->video_delay != 0;
                        });
  const auto lands_late = [&](const AVStream* stream) {
    if (TypeOf(*stream) != MediaType::kVideo || IsCover(*stream)) return false;
    const Rational tick = FromAV(stream->time_base);
    if (Rescale(stream->start_time, tick, kMicroseconds) > microseconds) return false;
    const AVPacket* key = PeekKeyFrame(*stream);
    if (key != nullptr) return key->pts > Rescale(microseconds, kMicroseconds, tick);
    // A file with an index has gone to a key frame, or else is past this stream's end.
    return avformat_index_get_entries_count(stream) == 0 ||
           (file_->iformat->flags & AVFMT_TS_DISCONT) != 0;
  };

  // A file without an index lands on any packet, and an index may serve one stream alone.
  std::int64_t target = av_sat_sub64(microseconds, reorders ? kReorderingMicroseconds : 0);
  if (file_->duration > 0) target = std::min(target, av_sat_add64(start_time(), file_->duration));
  for (std::int64_t back = kMicroseconds.den; SeekOnce(target) == 0;
       back = av_sat_add64(back, back)) {
    if (target <= BeforeAnyPacket() || std::ranges::none_of(streams, lands_late)) return;
    target = av_sat_sub64(target, back);
  }
}

int PacketReader::Rewind() { return SeekOnce(BeforeAnyPacket()); }

}  // namespace fgraph::internal
