#include "analysis/side_data_text.h"

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "fgraph/av_frame.h"

extern "C" {
#include <libavutil/channel_layout.h>
#include <libavutil/display.h>
#include <libavutil/downmix_info.h>
#include <libavutil/mastering_display_metadata.h>
#include <libavutil/stereo3d.h>
#include <libavutil/timecode.h>
}

namespace fgraph {
namespace {

constexpr std::size_t kUuidBytes = 16;

using DisplayMatrix = std::array<std::int32_t, 9>;

std::string NameAt(std::initializer_list<const char*> names, std::size_t index) {
  return index < names.size() ? names.begin()[index] : "unknown";
}

std::string Words(const AVMasteringDisplayMetadata& display) {
  const auto point = [](const AVRational* xy, const char* between) {
    return absl::StrFormat("(%.4f%s%.4f)", av_q2d(xy[0]), between, av_q2d(xy[1]));
  };
  const auto& primaries = display.display_primaries;
  return absl::StrFormat(
      "mastering display: has_primaries:%d has_luminance:%d r%s g%s b%s wp%s min_luminance=%f, "
      "max_luminance=%f",
      display.has_primaries, display.has_luminance, point(primaries[0], ","),
      point(primaries[1], ","), point(primaries[2], " "), point(display.white_point, ", "),
      av_q2d(display.min_luminance), av_q2d(display.max_luminance));
}

std::string Words(const AVContentLightMetadata& light) {
  return Cat("Content Light Level information: MaxCLL=", light.MaxCLL, ", MaxFALL=", light.MaxFALL);
}

std::string Words(const AVStereo3D& stereo) {
  return Cat("stereoscopic information: type - ", av_stereo3d_type_name(stereo.type),
             (stereo.flags & AV_STEREO3D_FLAG_INVERT) != 0 ? " (inverted)" : "");
}

std::string Words(const DisplayMatrix& matrix) {
  return absl::StrFormat("displaymatrix: rotation of %.2f degrees",
                         av_display_rotation_get(matrix.data()));
}

std::string Words(const AVMatrixEncoding& encoding) {
  return Cat("matrix encoding: ",
             NameAt({"none", "Dolby Surround", "Dolby Pro Logic II", "Dolby Pro Logic IIx",
                     "Dolby Pro Logic IIz", "Dolby EX", "Dolby Headphone"},
                    encoding));
}

std::string Words(const AVDownmixInfo& mix) {
  return absl::StrFormat(
      "downmix: preferred downmix type - %s Mix levels: center %f (%f ltrt) - surround %f (%f "
      "ltrt) - lfe %f",
      NameAt({"unknown", "Lo/Ro", "Lt/Rt", "Dolby Pro Logic II"}, mix.preferred_downmix_type),
      mix.center_mix_level, mix.center_mix_level_ltrt, mix.surround_mix_level,
      mix.surround_mix_level_ltrt, mix.lfe_mix_level);
}

// Nothing if the bytes are too few to be a T.
template <class T>
std::optional<std::string> WordsAs(const SideDataView& data) {
  const T* value = data.As<T>();
  return value != nullptr ? std::optional(Words(*value)) : std::nullopt;
}

std::optional<std::string> KnownWords(const SideDataView& data) {
  switch (data.type) {
    case AV_FRAME_DATA_PANSCAN:
      return "pan/scan";
    case AV_FRAME_DATA_A53_CC:
      return Cat("A/53 closed captions (", data.bytes.size(), " bytes)");
    case AV_FRAME_DATA_SEI_UNREGISTERED:
      return "User Data Unregistered:";
    case AV_FRAME_DATA_MASTERING_DISPLAY_METADATA:
      return WordsAs<AVMasteringDisplayMetadata>(data);
    case AV_FRAME_DATA_CONTENT_LIGHT_LEVEL:
      return WordsAs<AVContentLightMetadata>(data);
    case AV_FRAME_DATA_STEREO3D:
      return WordsAs<AVStereo3D>(data);
    case AV_FRAME_DATA_DISPLAYMATRIX:
      return WordsAs<DisplayMatrix>(data);
    case AV_FRAME_DATA_MATRIXENCODING:
      return WordsAs<AVMatrixEncoding>(data);
    case AV_FRAME_DATA_DOWNMIX_INFO:
      return WordsAs<AVDownmixInfo>(data);
    case AV_FRAME_DATA_AFD:
      if (data.bytes.empty()) return std::nullopt;
      return Cat("afd: value of ", int{data.bytes[0]});
    case AV_FRAME_DATA_GOP_TIMECODE: {
      const auto* code = data.As<std::int64_t>();
      if (code == nullptr) return std::nullopt;
      std::array<char, AV_TIMECODE_STR_SIZE> text = {};
      return Cat("GOP timecode - ", av_timecode_make_mpeg_tc_string(text.data(), *code));
    }
    default:
      return std::nullopt;
  }
}

std::string UuidText(std::span<const std::uint8_t> bytes) {
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const bool new_group = i == 4 || i == 6 || i == 8 || i == 10;
    absl::StrAppendFormat(&text, "%s%02x", new_group ? "-" : "", bytes[i]);
  }
  return text;
}

std::string PayloadText(std::span<const std::uint8_t> bytes, bool as_text) {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (as_text && absl::ascii_isprint(byte)) {
      text += static_cast<char>(byte);
    } else {
      absl::StrAppendFormat(&text, "%s%02x", as_text ? "\\x" : "", byte);
    }
  }
  return text;
}

}  // namespace

std::vector<std::string> DescribeSideData(const FrameInfo& info, bool user_data_as_text) {
  std::vector<std::string> lines;
  for (const SideDataView& data : ListSideData(info)) {
    const char* name = av_frame_side_data_name(data.type);
    const std::string otherwise =
        Cat(name != nullptr ? name : "unknown", " (", data.bytes.size(), " bytes)");
    lines.push_back(Cat("  side data - ", KnownWords(data).value_or(otherwise)));
    if (data.type == AV_FRAME_DATA_SEI_UNREGISTERED && data.bytes.size() >= kUuidBytes) {
      lines.push_back(Cat("UUID=", UuidText(data.bytes.first(kUuidBytes))));
      lines.push_back(
          Cat("User Data=", PayloadText(data.bytes.subspan(kUuidBytes), user_data_as_text)));
      lines.emplace_back();
    }
  }
  return lines;
}

}  // namespace fgraph
