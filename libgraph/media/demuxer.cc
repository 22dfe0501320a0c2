#include "media/demuxer.h"

#include <algorithm>
#include <limits>

#include "graph/node.h"
#include "media/packet.h"

namespace fgraph::internal {
namespace {

// In a format that may be spliced, a step in time beyond these is a splice. In microseconds.
constexpr std::int64_t kLargestGap = 10'000'000;
constexpr std::int64_t kLargestStepBack = 500'000;

bool MayBeSpliced(const AVFormatContext& file) {
  return (file.iformat->flags & AVFMT_TS_DISCONT) != 0;
}

}  // namespace

Demuxer::Demuxer(FormatPtr file, std::string url) : file_(std::move(file)), url_(std::move(url)) {
  for (AVStream* stream : std::span(file_->streams, file_->nb_streams)) {
    stream->discard = AVDISCARD_ALL;
  }
  Node::Of(*this).role.may_block = file_->pb == nullptr || file_->pb->seekable == 0;
}

int Demuxer::AddStream(AVStream& stream) {
  stream.discard = AVDISCARD_DEFAULT;
  lanes_.push_back({&stream});
  AddOutput({.type = MediaType::kData});
  return output_count() - 1;
}

absl::Status Demuxer::Configure() {
  std::int64_t earliest = std::numeric_limits<std::int64_t>::max();
  for (int i = 0; i < output_count(); ++i) {
    const AVStream& stream = *lanes_[i].stream;
    output(i).mutable_format().time_base = FromAV(stream.time_base);
    earliest =
        std::min(earliest, Rescale(stream.start_time, FromAV(stream.time_base), kMicroseconds));
  }
  // A broadcast's streams start wherever the recording did, so only those in use count.
  const std::int64_t start =
      MayBeSpliced(*file_) ? std::max(earliest, file_->start_time) : file_->start_time;
  offset_ = start == kNoTime ? 0 : -start;
  return absl::OkStatus();
}

absl::StatusOr<Flow> Demuxer::RequestFrame(int /*output*/) {
  for (int i = 0; i < output_count(); ++i) {
    if (!output(i).open()) lanes_[i].stream->discard = AVDISCARD_ALL;
  }
  PacketPtr packet(av_packet_alloc());
  if (packet == nullptr) return OutOfMemory();
  while (!cancelled()) {
    const int code = av_read_frame(file_.get(), packet.get());
    if (code == AVERROR(EAGAIN)) return Flow::kTryAgain;
    if (code == AVERROR_INVALIDDATA && !started_) {
      return Failed(
          "cannot read '", url_, "': ",
          Node::Of(*this).role.may_block
              ? "it is damaged, or must be read from a file, as an MP4 without faststart must"
              : "it is damaged");
    }
    if (code == AVERROR_INVALIDDATA) {
      Log(LogLevel::kWarning, "the rest of the file is damaged, and is left out");
    } else if (code != AVERROR_EOF) {
      FGRAPH_RETURN_IF_ERROR(CheckAV(code, Cat("cannot read '", url_, "'")));
    }
    if (code < 0) break;

    const auto lane =
        std::ranges::find(lanes_, file_->streams[packet->stream_index], &Lane::stream);
    const int index = static_cast<int>(lane - lanes_.begin());
    if (lane != lanes_.end() && output(index).open()) {
      started_ = true;
      Retime(*packet, *lane);
      output(index).Push(FromPacket(std::move(packet)));
      return Flow::kProgress;
    }
    av_packet_unref(packet.get());
  }
  for (int i = 0; i < output_count(); ++i) output(i).End();
  return Flow::kEnd;
}

void Demuxer::Retime(AVPacket& packet, Lane& lane) {
  const Rational time_base = FromAV(lane.stream->time_base);
  const std::int64_t dts = Rescale(packet.dts, time_base, kMicroseconds);
  if (MayBeSpliced(*file_) && dts != kNoTime) {
    const std::int64_t step = lane.next_dts == kNoTime ? 0 : dts + offset_ - lane.next_dts;
    if (step > kLargestGap || step < -kLargestStepBack) offset_ -= step;
    lane.next_dts = dts + offset_ + Rescale(packet.duration, time_base, kMicroseconds);
  }
  const std::int64_t offset = Rescale(offset_, kMicroseconds, time_base);
  for (std::int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time != kNoTime && __builtin_add_overflow(*time, offset, time)) *time = kNoTime;
  }
}

}  // namespace fgraph::internal
