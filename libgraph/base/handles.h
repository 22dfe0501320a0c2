// Owners of libavformat's and libavcodec's objects.
#pragma once

#include <array>
#include <memory>

#include "base/libav.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

namespace fgraph::internal {

struct FreeAV {
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFormatContext* format) const {
    if (format->iformat != nullptr) {
      avformat_close_input(&format);
    } else {
      avio_closep(&format->pb);
      avformat_free_context(format);
    }
  }
};
using PacketPtr = std::unique_ptr<AVPacket, FreeAV>;
using CodecPtr = std::unique_ptr<AVCodecContext, FreeAV>;
using FormatPtr = std::unique_ptr<AVFormatContext, FreeAV>;

// Options for a libav* call, which takes out those that it uses.
class Dictionary {
 public:
  Dictionary() = default;
  Dictionary(const Dictionary&) = delete;
  Dictionary& operator=(const Dictionary&) = delete;
  ~Dictionary() { av_dict_free(&entries_); }

  void Set(const std::string& key, const std::string& value) {
    av_dict_set(&entries_, key.c_str(), value.c_str(), 0);
  }
  bool has(const std::string& key) const {
    return av_dict_get(entries_, key.c_str(), nullptr, AV_DICT_MATCH_CASE) != nullptr;
  }
  // Any one key, or null if there is none.
  const char* first_key() const {
    const AVDictionaryEntry* entry = av_dict_get(entries_, "", nullptr, AV_DICT_IGNORE_SUFFIX);
    return entry != nullptr ? entry->key : nullptr;
  }
  AVDictionary** address() { return &entries_; }

 private:
  AVDictionary* entries_ = nullptr;
};

inline absl::Status OutOfMemory() { return absl::ResourceExhaustedError("out of memory"); }

// kData for subtitles, attachments and all else that no filter takes.
inline MediaType TypeOf(const AVStream& stream) {
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO) return MediaType::kVideo;
  return stream.codecpar->codec_type == AVMEDIA_TYPE_AUDIO ? MediaType::kAudio : MediaType::kData;
}

// Whether its packets may come at any distance apart, or never.
inline bool IsSparse(const AVStream& stream) { return TypeOf(stream) == MediaType::kData; }

inline bool IsCover(const AVStream& stream) {
  return (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

// What an HDR display needs to know, as a frame's side data and as a packet's or a stream's.
struct HdrData {
  AVFrameSideDataType of_frame;
  AVPacketSideDataType of_packet;
};
inline constexpr std::array<HdrData, 2> kHdrData = {
    {{AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_PKT_DATA_MASTERING_DISPLAY_METADATA},
     {AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, AV_PKT_DATA_CONTENT_LIGHT_LEVEL}}};

inline AVMediaType ToAV(MediaType type) {
  return type == MediaType::kVideo ? AVMEDIA_TYPE_VIDEO : AVMEDIA_TYPE_AUDIO;
}

}  // namespace fgraph::internal
