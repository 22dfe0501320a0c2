#include "media/demuxer.h"

#include <algorithm>
#include <limits>

#include "frame/packet.h"
#include "graph/node.h"

namespace fgraph::internal {
namespace {

// In a format that may be spliced, a step in time beyond these is a splice. In microseconds.
constexpr std::int64_t kLargestGap = 10'000'000;
constexpr std::int64_t kLargestStepBack = 500'000;
// A whole file's packets may end this long before its header says.
constexpr std::int64_t kLargestShortfall = 500'000;

bool MayBeSpliced(const AVFormatContext& file) {
  return (file.iformat->flags & AVFMT_TS_DISCONT) != 0;
}

}  // namespace

Demuxer::Demuxer(PacketReader reader, std::string url, const Settings& settings)
    : reader_(std::move(reader)), url_(std::move(url)), settings_(settings) {
  const AVFormatContext& file = reader_.file();
  for (AVStream* stream : std::span(file.streams, file.nb_streams)) stream->discard = AVDISCARD_ALL;
  Node::Of(*this).role.may_block = file.pb == nullptr || file.pb->seekable == 0;
}

int Demuxer::AddStream(AVStream& stream) {
  stream.discard = AVDISCARD_DEFAULT;
  lanes_.push_back({&stream});
  AddOutput({.type = MediaType::kData});
  return output_count() - 1;
}

absl::Status Demuxer::Configure() {
  std::int64_t first_used = std::numeric_limits<std::int64_t>::max();
  for (int i = 0; i < output_count(); ++i) {
    const AVStream& stream = *lanes_[i].stream;
    StreamFormat& format = output(i).mutable_format();
    format.time_base = FromAV(stream.time_base);
    format.endless = (settings_.endless || settings_.repeats < 0) && !IsCover(stream);
    first_used = std::min(first_used, Rescale(stream.start_time, format.time_base, kMicroseconds));
  }
  // A broadcast's streams start wherever the recording did, so only those in use count.
  earliest_ = reader_.start_time();
  const std::int64_t start =
      MayBeSpliced(reader_.file()) ? std::max(first_used, earliest_) : earliest_;
  offset_ = av_sat_sub64(settings_.delay, settings_.origin.value_or(start));
  return absl::OkStatus();
}

void Demuxer::DropUnwantedStreams() {
  // When all the rest have stopped, the subtitles that go with them have been read. Looking for
  // the next one would read the whole file.
  int dense = 0;
  int open = 0;
  for (int i = 0; i < output_count(); ++i) {
    if (IsSparse(*lanes_[i].stream) || IsCover(*lanes_[i].stream)) continue;
    ++dense;
    open += output(i).open() ? 1 : 0;
  }
  for (int i = 0; i < output_count(); ++i) {
    if (dense > 0 && open == 0 && IsSparse(*lanes_[i].stream)) output(i).End();
    if (!output(i).open()) lanes_[i].stream->discard = AVDISCARD_ALL;
  }
}

absl::StatusOr<Flow> Demuxer::RequestFrame(int wanted) {
  DropUnwantedStreams();
  while (output(wanted).open() && !cancelled()) {
    PacketPtr packet;
    const int code = reader_.Read(packet);
    if (code == AVERROR(EAGAIN)) return Flow::kTryAgain;
    if (code < 0) {
      FGRAPH_RETURN_IF_ERROR(ExplainEnd(code));
      if (settings_.repeats != 0 && started_) {
        FGRAPH_RETURN_IF_ERROR(Repeat());
        return Flow::kProgress;
      }
      for (int i = 0; i < output_count(); ++i) output(i).End();
      break;
    }
    const auto lane =
        std::ranges::find(lanes_, reader_.file().streams[packet->stream_index], &Lane::stream);
    const int index = static_cast<int>(lane - lanes_.begin());
    if (lane == lanes_.end() || !output(index).open()) continue;
    FGRAPH_RETURN_IF_ERROR(Send(std::move(packet), index));
    return Flow::kProgress;
  }
  return Flow::kEnd;
}

absl::Status Demuxer::Send(PacketPtr packet, int index) {
  Lane& lane = lanes_[index];
  started_ = true;
  // Raw sound ends with a short packet as a matter of course.
  const bool raw_sound = av_get_exact_bits_per_sample(lane.stream->codecpar->codec_id) > 0;
  if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && !raw_sound) {
    FGRAPH_RETURN_IF_ERROR(Damaged("a packet is damaged or cut off"));
  }
  Retime(*packet, lane);
  output(index).Push(FromPacket(std::move(packet)));
  if (IsCover(*lane.stream)) output(index).End();
  return absl::OkStatus();
}

void Demuxer::Retime(AVPacket& packet, Lane& lane) {
  const Rational time_base = FromAV(lane.stream->time_base);
  const std::int64_t dts = Rescale(packet.dts, time_base, kMicroseconds);
  const std::int64_t pts =
      packet.pts == kNoTime ? dts : Rescale(packet.pts, time_base, kMicroseconds);
  std::int64_t length = Rescale(packet.duration, time_base, kMicroseconds);
  if (const Rational rate = FromAV(lane.stream->avg_frame_rate); length <= 0 && rate.known()) {
    length = Rescale(1, rate.inverse(), kMicroseconds);
  }
  if (settings_.mends_jumps && MayBeSpliced(reader_.file()) && dts != kNoTime &&
      !IsSparse(*lane.stream)) {
    const std::int64_t step = lane.next_dts == kNoTime ? 0 : dts + offset_ - lane.next_dts;
    if (step > kLargestGap || step < -kLargestStepBack) {
      offset_ -= step;
      lane.end = kNoTime;
    }
    lane.next_dts = dts + offset_ + length;
  }
  if (pts != kNoTime) {
    earliest_ = std::min(earliest_, pts);
    lane.end = std::max(lane.end, av_sat_add64(pts, length));
    position_ = std::max<std::int64_t>(position_, av_sat_add64(pts, offset_));
  }
  const std::int64_t offset = Rescale(offset_, kMicroseconds, time_base);
  for (std::int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time != kNoTime && __builtin_add_overflow(*time, offset, time)) *time = kNoTime;
  }
}

absl::Status Demuxer::ExplainEnd(int code) {
  const AVFormatContext& file = reader_.file();
  // Some demuxers take any failure to read for the end of the file.
  if (file.pb != nullptr && file.pb->error < 0 && file.pb->error != AVERROR_EOF)
    code = file.pb->error;
  if (code == AVERROR_INVALIDDATA && position_ == kNoTime) {
    return Failed("cannot read '", url_, "': it is damaged",
                  reader_.seekable()
                      ? ""
                      : ", or must be read from a file, as an MP4 without faststart must");
  }
  if (code == AVERROR_INVALIDDATA) return Damaged("the rest of the file is damaged");
  if (code != AVERROR_EOF) return CheckAV(code, Cat("cannot read '", url_, "'"));

  // A length that was measured from the file, or that a pipe's writer had to guess, shows nothing.
  if (!started_ || !reader_.seekable() ||
      file.duration_estimation_method != AVFMT_DURATION_FROM_STREAM) {
    return absl::OkStatus();
  }
  std::int64_t read_to = kNoTime;
  std::int64_t promised = kNoTime;
  for (int i = 0; i < output_count(); ++i) {
    const AVStream& stream = *lanes_[i].stream;
    if (!output(i).open()) continue;
    read_to = std::max(read_to, lanes_[i].end);
    if (IsSparse(stream)) continue;
    const bool whole_file = std::cmp_equal(lanes_.size(), file.nb_streams) &&
                            std::ranges::none_of(lanes_, [](const Lane& lane) {
                              return lane.stream->discard == AVDISCARD_ALL;
                            });
    promised =
        std::max({promised, Rescale(stream.duration, FromAV(stream.time_base), kMicroseconds),
                  whole_file ? file.duration : kNoTime});
  }
  if (read_to == kNoTime || av_sat_add64(read_to, kLargestShortfall) >= promised)
    return absl::OkStatus();
  return Damaged(Cat("the file is cut off at ", Duration{read_to / 10'000 * 10'000}, " s of ",
                     Duration{promised / 10'000 * 10'000}));
}

absl::Status Demuxer::Damaged(std::string_view what) {
  if (settings_.strict) return Failed("cannot read '", url_, "': ", what);
  if (!std::exchange(warned_, true))
    Log(LogLevel::kWarning, Cat(what, "; what can be read is used"));
  return absl::OkStatus();
}

absl::Status Demuxer::Repeat() {
  FGRAPH_RETURN_IF_ERROR(
      CheckAV(reader_.Rewind(), Cat("cannot go back to the start of '", url_, "'")));
  if (settings_.repeats > 0) --settings_.repeats;
  started_ = false;
  std::int64_t end = earliest_;
  for (int i = 0; i < output_count(); ++i) {
    end = std::max(end, std::exchange(lanes_[i].end, kNoTime));
    lanes_[i].next_dts = kNoTime;
    if (!output(i).open()) continue;
    PacketPtr restart(av_packet_alloc());
    if (restart == nullptr) return OutOfMemory();
    restart->flags = kRestartFlag;
    output(i).Push(FromPacket(std::move(restart)));
  }
  offset_ = av_sat_add64(offset_, av_sat_sub64(end, earliest_));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
