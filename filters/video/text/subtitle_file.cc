#include "video/text/subtitle_file.h"

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "fgraph/options.h"
#include "fgraph/text_file.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
}

namespace fgraph {
namespace {

constexpr int kBlockBytes = 4096;

struct Free {
  void operator()(AVIOContext* file) const { avio_close(file); }
  void operator()(AVFormatContext* demuxer) const { avformat_close_input(&demuxer); }
  void operator()(AVCodecContext* decoder) const { avcodec_free_context(&decoder); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVSubtitle* subtitle) const { avsubtitle_free(subtitle); }
};
template <class T>
using Owned = std::unique_ptr<T, Free>;

struct FreeMemoryFile {
  void operator()(AVIOContext* file) const {
    av_free(file->buffer);
    avio_context_free(&file);
  }
};

int ReadMemory(void* unread, std::uint8_t* to, int size) {
  auto& rest = *static_cast<std::string_view*>(unread);
  const std::size_t count = rest.copy(reinterpret_cast<char*>(to), size);
  rest.remove_prefix(count);
  return count > 0 ? static_cast<int>(count) : AVERROR_EOF;
}

std::string Tag(const AVStream& stream, const char* key) {
  const AVDictionaryEntry* entry = av_dict_get(stream.metadata, key, nullptr, 0);
  return entry != nullptr ? entry->value : "";
}

bool IsFont(const AVStream& stream) {
  const std::string type = absl::AsciiStrToLower(Tag(stream, "mimetype"));
  const std::string name = absl::AsciiStrToLower(Tag(stream, "filename"));
  return stream.codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT &&
         (type.find("font") != std::string::npos || type.ends_with("opentype") ||
          name.ends_with(".ttf") || name.ends_with(".otf") || name.ends_with(".ttc"));
}

class Reader {
 public:
  Reader(SubtitleSource source, std::function<bool()> cancelled)
      : source_(std::move(source)), cancelled_(std::move(cancelled)) {}

  absl::StatusOr<Subtitles> Read() && {
    FGRAPH_RETURN_IF_ERROR(OpenFile());
    FGRAPH_RETURN_IF_ERROR(OpenDemuxer());
    FGRAPH_ASSIGN_OR_RETURN(const AVStream* stream, ChooseStream());
    FGRAPH_RETURN_IF_ERROR(OpenDecoder(*stream));
    for (AVStream* other : streams()) {
      if (other != stream) other->discard = AVDISCARD_ALL;
      if (!IsFont(*other)) continue;
      const AVCodecParameters& font = *other->codecpar;
      result_.fonts.push_back({Tag(*other, "filename"),
                               std::string(font.extradata, font.extradata + font.extradata_size)});
    }
    FGRAPH_RETURN_IF_ERROR(ReadCues(*stream));
    return std::move(result_);
  }

 private:
  std::span<AVStream*> streams() const { return {demuxer_->streams, demuxer_->nb_streams}; }

  absl::Status Check(int code) const {
    if (code >= 0) return absl::OkStatus();
    if (code == AVERROR(ENOMEM)) return OutOfMemory();
    if (cancelled_()) return absl::CancelledError("");
    std::array<char, AV_ERROR_MAX_STRING_SIZE> reason = {};
    av_strerror(code, reason.data(), reason.size());
    return Failed("cannot read '", source_.url, "': ", reason.data());
  }

  template <class... Parts>
  absl::Status Unusable(const Parts&... why) const {
    return InvalidOption("filename", Cat("'", source_.url, "' ", why...));
  }

  // Appends to `bytes` until it has `size`, or the file ends.
  absl::Status ReadUpTo(std::size_t size, std::string& bytes) const {
    std::array<unsigned char, kBlockBytes> block = {};
    while (bytes.size() < size) {
      const int count = avio_read(file_.get(), block.data(), kBlockBytes);
      if (count <= 0) return Check(count == AVERROR_EOF ? 0 : count);
      bytes.append(block.begin(), block.begin() + count);
    }
    return absl::OkStatus();
  }

  // A text file is turned into UTF-8 first, since the demuxers know few encodings.
  absl::Status OpenFile() {
    // What is before a ':' in a file's name would be taken for a protocol.
    const bool is_url = avio_find_protocol_name(source_.url.c_str()) != nullptr;
    AVIOContext* file = nullptr;
    FGRAPH_RETURN_IF_ERROR(Check(avio_open2(&file, Cat(is_url ? "" : "file:", source_.url).c_str(),
                                            AVIO_FLAG_READ, &interrupt_, nullptr)));
    file_.reset(file);
    std::string bytes;
    FGRAPH_RETURN_IF_ERROR(ReadUpTo(kBlockBytes, bytes));
    if (!LooksLikeText(bytes)) return Check(static_cast<int>(avio_seek(file, 0, SEEK_SET)));

    FGRAPH_RETURN_IF_ERROR(ReadUpTo(kMaxSubtitleBytes + 1, bytes));
    if (bytes.size() > kMaxSubtitleBytes) return TooLong();
    FGRAPH_ASSIGN_OR_RETURN(text_, ToUtf8(std::move(bytes)));
    unread_ = text_;
    unread_.remove_prefix(std::min(unread_.find_first_not_of("\n\t "), unread_.size()));
    auto* buffer = static_cast<unsigned char*>(av_malloc(kBlockBytes));
    if (buffer == nullptr) return OutOfMemory();
    memory_.reset(
        avio_alloc_context(buffer, kBlockBytes, 0, &unread_, ReadMemory, nullptr, nullptr));
    if (memory_ != nullptr) return absl::OkStatus();
    av_free(buffer);
    return OutOfMemory();
  }

  absl::Status TooLong() const {
    return Unusable("is over the limit of ", kMaxSubtitleBytes, " bytes of subtitles");
  }

  absl::StatusOr<std::string> ToUtf8(std::string bytes) {
    absl::StatusOr<Prose> prose = DecodeProse(std::move(bytes), source_.encoding, source_.url);
    if (!prose.ok()) {
      return InvalidOption(source_.encoding.empty() ? "filename" : "charenc",
                           std::string(prose.status().message()));
    }
    if (!prose->doubt.empty() && !std::exchange(doubted_, true)) {
      result_.warnings.push_back(prose->doubt);
    }
    return std::move(prose->text);
  }

  absl::Status OpenDemuxer() {
    AVFormatContext* demuxer = avformat_alloc_context();
    if (demuxer == nullptr) return OutOfMemory();
    demuxer->pb = memory_ != nullptr ? memory_.get() : file_.get();
    demuxer->interrupt_callback = interrupt_;
    // A playlist may lead only where one that libavformat had opened itself could.
    if (file_->protocol_whitelist != nullptr) {
      av_opt_set(demuxer, "protocol_whitelist", file_->protocol_whitelist, 0);
    }
    const int code = avformat_open_input(&demuxer, source_.url.c_str(), nullptr, nullptr);
    if (code == AVERROR_INVALIDDATA) return NotSubtitles();
    FGRAPH_RETURN_IF_ERROR(Check(code));
    demuxer_.reset(demuxer);
    // Only such formats need it, and it would decode pictures.
    if ((demuxer->ctx_flags & AVFMTCTX_NOHEADER) == 0) return absl::OkStatus();
    return Check(avformat_find_stream_info(demuxer, nullptr));
  }

  absl::Status NotSubtitles() const {
    return Unusable("has no subtitles in a known form, such as SubRip, WebVTT or ASS",
                    memory_ != nullptr ? "; drawtext shows plain text" : "");
  }

  absl::StatusOr<const AVStream*> ChooseStream() const {
    std::vector<const AVStream*> all;
    for (const AVStream* stream : streams()) {
      if (stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE) all.push_back(stream);
    }
    if (all.empty()) return NotSubtitles();
    if (source_.stream_index >= std::ssize(all)) {
      return InvalidOption("stream_index", Cat("it counts subtitle streams alone, from 0, and '",
                                               source_.url, "' has ", all.size()));
    }
    if (source_.stream_index >= 0) return all[source_.stream_index];
    const int best = av_find_best_stream(demuxer_.get(), AVMEDIA_TYPE_SUBTITLE, -1, -1, nullptr, 0);
    return best >= 0 ? streams()[best] : all.front();
  }

  absl::Status OpenDecoder(const AVStream& stream) {
    const AVCodecID id = stream.codecpar->codec_id;
    const AVCodecDescriptor* about = avcodec_descriptor_get(id);
    if (about != nullptr && (about->props & AV_CODEC_PROP_BITMAP_SUB) != 0) {
      return Unusable(
          "has subtitles that are pictures (", about->name, "), and only text can be ",
          "drawn; choose another stream_index, or turn them into text with an OCR tool");
    }
    const AVCodec* codec = avcodec_find_decoder(id);
    if (codec == nullptr) return Unusable("has ", avcodec_get_name(id), ", which has no decoder");
    decoder_.reset(avcodec_alloc_context3(codec));
    if (decoder_ == nullptr) return OutOfMemory();
    FGRAPH_RETURN_IF_ERROR(Check(avcodec_parameters_to_context(decoder_.get(), stream.codecpar)));
    decoder_->pkt_timebase = stream.time_base;
    // It would drop the cues that are not in UTF-8.
    decoder_->sub_charenc_mode = FF_SUB_CHARENC_MODE_IGNORE;
    FGRAPH_RETURN_IF_ERROR(Check(avcodec_open2(decoder_.get(), codec, nullptr)));
    result_.header.assign(decoder_->subtitle_header,
                          decoder_->subtitle_header + decoder_->subtitle_header_size);
    result_.native = id == AV_CODEC_ID_ASS;
    return absl::OkStatus();
  }

  absl::Status ReadCues(const AVStream& stream) {
    const Owned<AVPacket> packet(av_packet_alloc());
    if (packet == nullptr) return OutOfMemory();
    int code = 0;
    for (; (code = av_read_frame(demuxer_.get(), packet.get())) >= 0;
         av_packet_unref(packet.get())) {
      if (packet->stream_index == stream.index) FGRAPH_RETURN_IF_ERROR(Decode(*packet));
    }
    // The packet is now empty, which brings out what the decoder has held back.
    FGRAPH_RETURN_IF_ERROR(Decode(*packet));
    if (code != AVERROR_INVALIDDATA) FGRAPH_RETURN_IF_ERROR(Check(code == AVERROR_EOF ? 0 : code));
    if (damaged_ || code == AVERROR_INVALIDDATA) {
      result_.warnings.push_back(Cat("'", source_.url, "' is damaged, so cues may be missing"));
    }
    return absl::OkStatus();
  }

  absl::Status Decode(AVPacket& packet) {
    AVSubtitle subtitle = {};
    const Owned<AVSubtitle> owner(&subtitle);
    int got = 0;
    if (avcodec_decode_subtitle2(decoder_.get(), &subtitle, &got, &packet) < 0) damaged_ = true;
    if (got == 0 || subtitle.pts == AV_NOPTS_VALUE) return absl::OkStatus();
    for (const AVSubtitleRect* part : std::span(subtitle.rects, subtitle.num_rects)) {
      if (part->ass == nullptr) continue;
      std::string event = part->ass;
      if (memory_ == nullptr) {
        FGRAPH_ASSIGN_OR_RETURN(event, ToUtf8(std::move(event)));
        cue_bytes_ += event.size();
        if (cue_bytes_ > kMaxSubtitleBytes) return TooLong();
      }
      result_.cues.push_back({std::move(event), Rescale(subtitle.pts, kMicroseconds, {1, 1000}),
                              subtitle.end_display_time});
    }
    return absl::OkStatus();
  }

  SubtitleSource source_;
  std::function<bool()> cancelled_;
  AVIOInterruptCB interrupt_ = {
      [](void* reader) { return static_cast<Reader*>(reader)->cancelled_() ? 1 : 0; }, this};
  Owned<AVIOContext> file_;
  // A text file, and what the demuxer reads it through.
  std::string text_;
  std::string_view unread_;
  std::unique_ptr<AVIOContext, FreeMemoryFile> memory_;
  Owned<AVFormatContext> demuxer_;
  Owned<AVCodecContext> decoder_;

  Subtitles result_;
  std::size_t cue_bytes_ = 0;
  bool doubted_ = false;
  bool damaged_ = false;
};

}  // namespace

absl::StatusOr<Subtitles> ReadSubtitles(const SubtitleSource& source,
                                        std::function<bool()> cancelled) {
  return Reader(source, std::move(cancelled)).Read();
}

}  // namespace fgraph
