#include "farm/tape.h"

#include <new>

#include "base/handles.h"
#include "fgraph/av_frame.h"

extern "C" {
#include <libavutil/intreadwrite.h>
#include <libavutil/pixdesc.h>
}

namespace fgraph::internal {
namespace {

std::string_view HdrBytes(const FrameInfo& info, const HdrData& kind) {
  const std::span bytes = FindSideData(info, kind.of_frame).bytes;
  return AsChars(bytes.data(), bytes.size());
}

void SetHdrBytes(FrameInfo& info, const HdrData& kind, std::string_view bytes) {
  if (bytes == HdrBytes(info, kind)) return;
  if (bytes.empty()) return RemoveSideData(info, kind.of_frame);
  if (!ReplaceSideData(info, kind.of_frame, std::as_bytes(std::span(bytes))).ok())
    throw std::bad_alloc();
}

// Most frames are like the one before in this.
bool LooksAlike(const Tape::Entry& a, const Tape::Entry& b) {
  return a.shape == b.shape && a.info.color == b.info.color && a.info.side_data == b.info.side_data;
}

void Write(const Tape::Entry& entry, const Tape::Entry& previous, ByteWriter& out) {
  const FrameInfo& info = entry.info;
  for (const std::int64_t number : std::initializer_list<std::int64_t>{
           info.pts, info.duration, entry.digest, static_cast<int>(info.field_order),
           info.key_frame ? 1 : 0, info.picture_type, std::ssize(info.metadata)}) {
    out.Number(number);
  }
  for (const auto& [key, value] : info.metadata) {
    out.String(key);
    out.String(value);
  }
  out.Number(LooksAlike(entry, previous) ? 0 : 1);
  if (LooksAlike(entry, previous)) return;
  // Unlike the numbers of colour spaces, which a standard gives, those of formats may change.
  const FrameShape& shape = entry.shape;
  out.String(shape.pixel_format == AV_PIX_FMT_NONE ? "" : fgraph::ToString(shape.pixel_format));
  for (const int number : std::initializer_list<int>{
           shape.width, shape.height, shape.sample_count, info.color.matrix, info.color.range,
           info.color.primaries, info.color.transfer, info.color.chroma_location}) {
    out.Number(number);
  }
  for (const HdrData& kind : kHdrData) out.String(HdrBytes(info, kind));
}

// `entry` starts as the previous one.
void Read(ByteReader& in, Tape::Entry& entry) {
  FrameInfo& info = entry.info;
  info.pts = in.Number();
  info.duration = in.Number();
  entry.digest = in.Number();
  info.field_order = in.As<FieldOrder>();
  info.key_frame = in.As<bool>();
  info.picture_type = in.As<char>();
  info.metadata.clear();
  for (std::int64_t count = in.Number(); count > 0 && in.ok(); --count) {
    const std::string_view key = in.String();
    info.metadata.emplace_back(key, in.String());
  }
  if (in.Number() == 0) return;
  entry.shape = {.pixel_format = av_get_pix_fmt(std::string(in.String()).c_str()),
                 .width = in.As<int>(),
                 .height = in.As<int>(),
                 .sample_count = in.As<int>()};
  info.color = {in.As<AVColorSpace>(), in.As<AVColorRange>(), in.As<AVColorPrimaries>(),
                in.As<AVColorTransferCharacteristic>(), in.As<AVChromaLocation>()};
  for (const HdrData& kind : kHdrData) SetHdrBytes(info, kind, in.String());
}

}  // namespace

std::int64_t DigestOf(const Frame& picture) {
  Checksum sum;
  for (int p = 0; p < picture.plane_count(); ++p) {
    const ConstPlane plane = picture.plane(p);
    for (int y = 0; y < plane.height; ++y) sum.Add(AsChars(plane.row(y), plane.row_bytes));
  }
  const std::span palette = picture.palette();
  sum.Add({reinterpret_cast<const char*>(palette.data()), palette.size_bytes()});
  const std::span captions = FindSideData(picture.info(), AV_FRAME_DATA_A53_CC).bytes;
  sum.Add(AsChars(captions.data(), captions.size()));
  return static_cast<std::int64_t>(AV_RL64(sum.Bytes().data()));
}

void Tape::Add(const Frame& frame) {
  const FrameShape& shape = frame.shape();
  Entry& entry = entries.emplace_back(Entry{frame.info(),
                                            {.pixel_format = shape.pixel_format,
                                             .width = shape.width,
                                             .height = shape.height,
                                             .sample_count = shape.sample_count}});
  // Frames in a row share it.
  entry.info.side_data = entries.size() > 1 ? entries[entries.size() - 2].info.side_data : nullptr;
  for (const HdrData& kind : kHdrData) SetHdrBytes(entry.info, kind, HdrBytes(frame.info(), kind));
  if (frame.type() == MediaType::kVideo) entry.digest = DigestOf(frame);
}

absl::Status SaveTapes(const Tapes& tapes, PartWriter& part) {
  const Tape::Entry none;
  for (const auto& [name, tape] : tapes) {
    ByteWriter out;
    out.String(name);
    out.Number(tape.end_time);
    const Tape::Entry* previous = &none;
    for (const Tape::Entry& entry : tape.entries)
      Write(entry, *std::exchange(previous, &entry), out);
    FGRAPH_RETURN_IF_ERROR(part.Write(Record::Kind::kTape, 0, out.bytes()));
  }
  return absl::OkStatus();
}

absl::StatusOr<Tapes> LoadTapes(const PartName& name) {
  FGRAPH_ASSIGN_OR_RETURN(PartReader part, PartReader::Open(name));
  for (Tapes tapes;;) {
    FGRAPH_ASSIGN_OR_RETURN(const std::optional<Record> record, part.Next(Record::Kind::kTape));
    if (!record) return tapes;
    ByteReader in(record->bytes);
    Tape& tape = tapes[std::string(in.String())];
    tape.end_time = in.Number();
    for (Tape::Entry entry; in.more() && in.ok(); tape.entries.push_back(entry)) Read(in, entry);
    if (!in.ok()) return absl::DataLossError(Cat("'", name.path, "' is damaged"));
  }
}

}  // namespace fgraph::internal
