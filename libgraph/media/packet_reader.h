// An open file's packets, with a look ahead and with seeking that never lands too late.
#pragma once

#include <cstdint>
#include <deque>

#include "base/handles.h"

namespace fgraph::internal {

class PacketReader {
 public:
  explicit PacketReader(FormatPtr file) : file_(std::move(file)) {}

  AVFormatContext& file() const { return *file_; }
  bool seekable() const { return file_->pb == nullptr || file_->pb->seekable != 0; }
  // On the file's own clock, in microseconds.
  std::int64_t start_time() const { return file_->start_time == kNoTime ? 0 : file_->start_time; }

  // The next packet, or libavformat's error code.
  int Read(PacketPtr& packet);
  // The stream's next key frame, which Read() will still give; null if none comes soon.
  const AVPacket* PeekKeyFrame(const AVStream& stream);

  // Goes to where the picture at that time on the file's clock can be decoded from. If the file
  // cannot seek, it stays where it is.
  void Seek(std::int64_t microseconds);
  // Gives libavformat's error code.
  int Rewind();

 private:
  std::int64_t BeforeAnyPacket() const;
  int SeekOnce(std::int64_t microseconds);

  FormatPtr file_;
  std::deque<PacketPtr> ahead_;
  int code_ahead_ = 0;  // An error that stands behind those.
};

}  // namespace fgraph::internal
