#include "fgraph/av_frame.h"

#include <algorithm>

#include "base/libav.h"
#include "base/shield.h"
#include "frame/buffer.h"
#include "frame/huge_pages.h"
#include "frame/pool.h"

extern "C" {
#include <libavutil/dict.h>
#include <libavutil/mem.h>
}

namespace fgraph {

struct internal::SideData {
  struct Piece {
    AVFrameSideDataType type;
    std::shared_ptr<AVBufferRef> bytes;
  };
  std::vector<Piece> pieces;
};

using internal::CheckAV;
using internal::FrameAccess;
using internal::SideData;

namespace {

absl::Status OutOfMemory() { return CheckAV(AVERROR(ENOMEM), "cannot describe a frame"); }

// Takes over `bytes`, which is null if it could not be allocated.
absl::Status Attach(SideData& data, AVFrameSideDataType type, AVBufferRef* bytes) {
  if (bytes == nullptr) return OutOfMemory();
  std::shared_ptr<AVBufferRef> owner(bytes, [](AVBufferRef* each) { av_buffer_unref(&each); });
  data.pieces.push_back({type, std::move(owner)});
  return absl::OkStatus();
}

std::span<const SideData::Piece> PiecesOf(const FrameInfo& info) {
  if (info.side_data == nullptr) return {};
  return info.side_data->pieces;
}

SideDataView ViewOf(const SideData::Piece& piece) {
  return {piece.type, {piece.bytes->data, piece.bytes->size}};
}

SideData Without(const FrameInfo& info, AVFrameSideDataType type) {
  SideData rest;
  for (const SideData::Piece& piece : PiecesOf(info)) {
    if (piece.type != type) rest.pieces.push_back(piece);
  }
  return rest;
}

void Store(SideData data, FrameInfo& info) {
  info.side_data = data.pieces.empty() ? nullptr : std::make_shared<SideData>(std::move(data));
}

class AVFrameBuffer final : public internal::Buffer {
 public:
  explicit AVFrameBuffer(AVFramePtr frame) : frame_(std::move(frame)) {
    // Only what libavcodec and libavutil allocate is padded, and that is also aligned.
    padded = frame_->linesize[0] % kAlignment == 0;
    for (const AVBufferRef* part : frame_->buf) {
      if (part != nullptr) bytes += internal::Footprint(part->size);
    }
  }

  // A decoder may let go of its own reference at any time.
  Perms UniquePerms() const override {
    return av_frame_is_writable(frame_.get()) != 0 ? internal::kOrdinaryPerms
                                                   : internal::kOrdinaryPerms & ~Perms::kWrite;
  }

 private:
  AVFramePtr frame_;
};

FrameShape ShapeOf(const AVFrame& frame) {
  if (frame.nb_samples == 0) {
    return {.pixel_format = static_cast<AVPixelFormat>(frame.format),
            .width = frame.width,
            .height = frame.height};
  }
  return {.sample_format = static_cast<AVSampleFormat>(frame.format),
          .sample_rate = frame.sample_rate,
          .channel_layout = internal::FromAV(frame.ch_layout),
          .sample_count = frame.nb_samples};
}

absl::StatusOr<FrameInfo> InfoOf(const AVFrame& frame, const PixelLayout& layout) {
  FrameInfo info;
  internal::ReadTiming(frame, info);
  info.color = {.primaries = frame.color_primaries, .transfer = frame.color_trc};
  if (!layout.rgb) {
    info.color.matrix = frame.colorspace;
    info.color.range = frame.color_range;
    info.color.chroma_location = frame.chroma_location;
  }
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(frame.metadata, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    info.metadata.emplace_back(entry->key, entry->value);
  }
  SideData side_data;
  for (const AVFrameSideData* data : std::span(frame.side_data, frame.nb_side_data)) {
    // A pan-and-scan area is wrong as soon as a filter changes the picture's size.
    if (data->type == AV_FRAME_DATA_PANSCAN) continue;
    FGRAPH_RETURN_IF_ERROR(Attach(side_data, data->type, av_buffer_ref(data->buf)));
  }
  Store(std::move(side_data), info);
  return info;
}

absl::Status WriteInfo(const FrameInfo& info, const PixelLayout& layout, AVFrame& frame) {
  internal::WriteTiming(info, frame);
  frame.color_primaries = info.color.primaries;
  frame.color_trc = info.color.transfer;
  frame.colorspace = layout.rgb ? AVCOL_SPC_RGB : info.color.matrix;
  frame.color_range = layout.rgb ? AVCOL_RANGE_JPEG : info.color.range;
  if (!layout.rgb) frame.chroma_location = info.color.chroma_location;
  for (const auto& [key, value] : info.metadata) {
    if (av_dict_set(&frame.metadata, key.c_str(), value.c_str(), 0) < 0) return OutOfMemory();
  }
  for (const SideData::Piece& piece : PiecesOf(info)) {
    AVBufferRef* bytes = av_buffer_ref(piece.bytes.get());
    if (av_frame_new_side_data_from_buf(&frame, piece.type, bytes) == nullptr) {
      av_buffer_unref(&bytes);
      return OutOfMemory();
    }
  }
  return absl::OkStatus();
}

absl::Status WritePlanes(const Frame& from, AVFrame& frame) {
  const std::span<const PlanePointer> planes = FrameAccess::planes(from);
  if (planes.size() > AV_NUM_DATA_POINTERS) {
    void* pointers = av_calloc(planes.size(), sizeof(std::uint8_t*));
    if (pointers == nullptr) return OutOfMemory();
    frame.extended_data = static_cast<std::uint8_t**>(pointers);
  }
  for (std::size_t p = 0; p < planes.size(); ++p) {
    frame.extended_data[p] = planes[p].data;
    if (p >= AV_NUM_DATA_POINTERS) continue;
    frame.data[p] = planes[p].data;
    if (from.type() == MediaType::kVideo) frame.linesize[p] = static_cast<int>(planes[p].stride);
  }
  if (from.type() == MediaType::kAudio) {
    // Some encoders read whole vectors, and look here to see that they may.
    frame.linesize[0] =
        internal::RoundUp(from.plane(0).row_bytes, from.Has(Perms::kAlign) ? kAlignment : 1);
  }
  return absl::OkStatus();
}

}  // namespace

void AVFrameDeleter::operator()(AVFrame* frame) const { av_frame_free(&frame); }

absl::StatusOr<Frame> FromAVFrame(AVFramePtr frame) {
  return internal::Shielded([&]() -> absl::StatusOr<Frame> {
    if (frame == nullptr || frame->buf[0] == nullptr) {
      return Invalid("the AVFrame has no reference-counted samples");
    }
    const FrameShape shape = ShapeOf(*frame);
    FGRAPH_RETURN_IF_ERROR(internal::CheckShape(shape));
    FGRAPH_ASSIGN_OR_RETURN(FrameInfo info, InfoOf(*frame, PixelLayout::Of(shape.pixel_format)));

    absl::InlinedVector<PlanePointer, 4> planes(internal::PointerCount(shape));
    for (std::size_t p = 0; p < planes.size(); ++p) {
      planes[p] = {frame->extended_data[p], frame->linesize[shape.sample_count > 0 ? 0 : p]};
    }
    auto buffer = std::make_unique<AVFrameBuffer>(std::move(frame));
    const Perms perms = buffer->UniquePerms();
    Frame result = FrameAccess::Make(std::move(buffer), shape, planes, perms);
    // An AVFrame's buffers need not cover its planes.
    std::size_t& bytes = FrameAccess::buffer(result)->bytes;
    bytes = std::max(bytes, internal::VisibleBytes(result));
    result.info() = std::move(info);
    return result;
  });
}

absl::StatusOr<AVFramePtr> ToAVFrame(Frame frame) {
  return internal::Shielded([&]() -> absl::StatusOr<AVFramePtr> {
    if (!frame) return Invalid("the frame is empty");
    AVFramePtr result(av_frame_alloc());
    if (result == nullptr) return OutOfMemory();
    const FrameShape& shape = frame.shape();
    if (frame.type() == MediaType::kVideo) {
      result->format = shape.pixel_format;
      result->width = shape.width;
      result->height = shape.height;
    } else {
      result->format = shape.sample_format;
      result->sample_rate = shape.sample_rate;
      result->ch_layout = internal::ToAV(shape.channel_layout);
      result->nb_samples = shape.sample_count;
    }
    FGRAPH_RETURN_IF_ERROR(WritePlanes(frame, *result));
    FGRAPH_RETURN_IF_ERROR(WriteInfo(frame.info(), frame.layout(), *result));

    const bool writable = frame.Has(Perms::kWrite);
    if (writable) FrameAccess::buffer(frame)->OpenSeal();
    auto owner = std::make_unique<Frame>(std::move(frame));
    result->buf[0] = av_buffer_create(
        result->data[0], owner->plane(0).row_bytes,
        [](void* opaque, std::uint8_t* /*data*/) { delete static_cast<Frame*>(opaque); },
        owner.get(), writable ? 0 : AV_BUFFER_FLAG_READONLY);
    if (result->buf[0] == nullptr) return OutOfMemory();
    std::ignore = owner.release();
    return result;
  });
}

std::vector<SideDataView> ListSideData(const FrameInfo& info) {
  std::vector<SideDataView> views;
  for (const SideData::Piece& piece : PiecesOf(info)) views.push_back(ViewOf(piece));
  return views;
}

SideDataView FindSideData(const FrameInfo& info, AVFrameSideDataType type) {
  for (const SideData::Piece& piece : PiecesOf(info)) {
    if (piece.type == type) return ViewOf(piece);
  }
  return {type, {}};
}

absl::Status ReplaceSideData(FrameInfo& info, AVFrameSideDataType type,
                             std::span<const std::byte> bytes) {
  return internal::Shielded([&]() -> absl::Status {
    SideData data = Without(info, type);
    FGRAPH_RETURN_IF_ERROR(Attach(data, type, av_buffer_alloc(bytes.size())));
    std::ranges::copy(bytes, reinterpret_cast<std::byte*>(data.pieces.back().bytes->data));
    Store(std::move(data), info);
    return absl::OkStatus();
  });
}

void RemoveSideData(FrameInfo& info, AVFrameSideDataType type) {
  if (std::ranges::count(PiecesOf(info), type, &SideData::Piece::type) == 0) return;
  Store(Without(info, type), info);
}

}  // namespace fgraph
