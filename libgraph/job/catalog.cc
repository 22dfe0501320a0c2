#include "job/catalog.h"

#include <string_view>
#include <vector>

#include "base/suggest.h"

namespace fgraph::internal {
namespace {

// "no KIND 'name'", with the nearest of what `iterate` lists and `keep` passes.
template <class Iterate, class Keep>
absl::Status Unknown(std::string_view kind, const std::string& name, Iterate iterate, Keep keep) {
  std::vector<std::string> known;
  void* state = nullptr;
  while (const auto* each = iterate(&state)) {
    if (keep(each)) known.emplace_back(each->name);
  }
  return Invalid("no ", kind, " ", Quote(name), DidYouMean(name, known));
}

absl::StatusOr<const AVCodec*> FindCodec(const std::string& name, AVMediaType type, bool encoder) {
  const AVCodec* codec =
      (encoder ? avcodec_find_encoder_by_name : avcodec_find_decoder_by_name)(name.c_str());
  const AVCodecDescriptor* descriptor = avcodec_descriptor_get_by_name(name.c_str());
  if (codec == nullptr && descriptor != nullptr) {
    codec = (encoder ? avcodec_find_encoder : avcodec_find_decoder)(descriptor->id);
  }
  if (codec != nullptr && codec->type == type) return codec;
  return Unknown(Cat(av_get_media_type_string(type), encoder ? " encoder" : " decoder"), name,
                 av_codec_iterate, [&](const AVCodec* each) {
                   return each->type == type && (av_codec_is_encoder(each) != 0) == encoder;
                 });
}

}  // namespace

absl::StatusOr<const AVCodec*> FindEncoder(const std::string& name, AVMediaType type) {
  return FindCodec(name, type, /*encoder=*/true);
}

absl::StatusOr<const AVCodec*> FindDecoder(const std::string& name, AVMediaType type) {
  return FindCodec(name, type, /*encoder=*/false);
}

absl::StatusOr<const AVInputFormat*> FindDemuxer(const std::string& name) {
  if (const AVInputFormat* format = av_find_input_format(name.c_str())) return format;
  return Unknown("input format", name, av_demuxer_iterate, [](const auto*) { return true; });
}

absl::StatusOr<const AVOutputFormat*> FindMuxer(const std::string& name) {
  if (const AVOutputFormat* format = av_guess_format(name.c_str(), nullptr, nullptr)) return format;
  return Unknown("output format", name, av_muxer_iterate, [](const auto*) { return true; });
}

std::string ResolveUrl(const std::string& url) {
  if (url == "-") return "pipe:";
  // A name such as "10:30.mp4" starts with no protocol that there is.
  const bool stray_colon =
      avio_find_protocol_name(url.c_str()) == nullptr && url.find("://") == std::string::npos;
  return stray_colon ? "file:" + url : url;
}

std::string LocalPath(const std::string& url) {
  constexpr std::string_view kPrefix = "file:";
  const std::string resolved = ResolveUrl(url);
  const char* protocol = avio_find_protocol_name(resolved.c_str());
  if (protocol == nullptr || std::string_view(protocol) != "file") return "";
  return resolved.starts_with(kPrefix) ? resolved.substr(kPrefix.size()) : resolved;
}

}  // namespace fgraph::internal
