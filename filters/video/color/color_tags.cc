#include "video/color/color_tags.h"

#include "fgraph/av_frame.h"

extern "C" {
#include <libavutil/mastering_display_metadata.h>
}

namespace fgraph {
namespace {

template <class Tag>
void Replace(Tag& tag, int value) {
  if (value != kSameTag) tag = static_cast<Tag>(value);
}

}  // namespace

ColorSpace ColorTags::Over(ColorSpace color) const {
  Replace(color.matrix, matrix);
  Replace(color.range, range);
  Replace(color.primaries, primaries);
  Replace(color.transfer, transfer);
  Replace(color.chroma_location, chroma_location);
  return color;
}

void AddMatrixOption(Options& options, std::string_view names, int* value, std::string_view help) {
  options.AddChoice(names, value,
                    {{"auto", kSameTag, "As the input is tagged."},
                     {"input", kSameTag},
                     {"gbr", AVCOL_SPC_RGB, "None: the samples are RGB."},
                     {"bt709", AVCOL_SPC_BT709, "HD television."},
                     {"709", AVCOL_SPC_BT709},
                     {"unknown", AVCOL_SPC_UNSPECIFIED},
                     {"unspecified", AVCOL_SPC_UNSPECIFIED},
                     {"fcc", AVCOL_SPC_FCC},
                     {"bt470bg", AVCOL_SPC_BT470BG, "BT.601, as PAL names it."},
                     {"470bg", AVCOL_SPC_BT470BG},
                     {"smpte170m", AVCOL_SPC_SMPTE170M, "BT.601, as NTSC names it."},
                     {"170m", AVCOL_SPC_SMPTE170M},
                     {"smpte240m", AVCOL_SPC_SMPTE240M},
                     {"smpte2400m", AVCOL_SPC_SMPTE240M},
                     {"ycgco", AVCOL_SPC_YCGCO},
                     {"bt2020nc", AVCOL_SPC_BT2020_NCL, "UHD and HDR television."},
                     {"2020_ncl", AVCOL_SPC_BT2020_NCL},
                     {"bt2020c", AVCOL_SPC_BT2020_CL, "BT.2020 with constant luminance."},
                     {"2020_cl", AVCOL_SPC_BT2020_CL},
                     {"smpte2085", AVCOL_SPC_SMPTE2085},
                     {"chroma-derived-nc", AVCOL_SPC_CHROMA_DERIVED_NCL},
                     {"chroma-derived-c", AVCOL_SPC_CHROMA_DERIVED_CL},
                     {"ictcp", AVCOL_SPC_ICTCP}},
                    help);
}

void AddPrimariesOption(Options& options, std::string_view names, int* value,
                        std::string_view help) {
  options.AddChoice(names, value,
                    {{"auto", kSameTag, "As the input is tagged."},
                     {"input", kSameTag},
                     {"bt709", AVCOL_PRI_BT709, "HD television and sRGB."},
                     {"709", AVCOL_PRI_BT709},
                     {"unknown", AVCOL_PRI_UNSPECIFIED},
                     {"unspecified", AVCOL_PRI_UNSPECIFIED},
                     {"bt470m", AVCOL_PRI_BT470M},
                     {"bt470bg", AVCOL_PRI_BT470BG, "PAL."},
                     {"smpte170m", AVCOL_PRI_SMPTE170M, "NTSC."},
                     {"170m", AVCOL_PRI_SMPTE170M},
                     {"smpte240m", AVCOL_PRI_SMPTE240M},
                     {"240m", AVCOL_PRI_SMPTE240M},
                     {"film", AVCOL_PRI_FILM},
                     {"bt2020", AVCOL_PRI_BT2020, "UHD and HDR television."},
                     {"2020", AVCOL_PRI_BT2020},
                     {"smpte428", AVCOL_PRI_SMPTE428, "CIE XYZ."},
                     {"smpte431", AVCOL_PRI_SMPTE431, "DCI-P3."},
                     {"smpte432", AVCOL_PRI_SMPTE432, "Display P3."},
                     {"jedec-p22", AVCOL_PRI_EBU3213},
                     {"ebu3213", AVCOL_PRI_EBU3213}},
                    help);
}

void AddTransferOption(Options& options, std::string_view names, int* value,
                       std::string_view help) {
  options.AddChoice(names, value,
                    {{"auto", kSameTag, "As the input is tagged."},
                     {"input", kSameTag},
                     {"bt709", AVCOL_TRC_BT709, "HD television."},
                     {"709", AVCOL_TRC_BT709},
                     {"unknown", AVCOL_TRC_UNSPECIFIED},
                     {"unspecified", AVCOL_TRC_UNSPECIFIED},
                     {"bt470m", AVCOL_TRC_GAMMA22, "A gamma of 2.2."},
                     {"bt470bg", AVCOL_TRC_GAMMA28, "A gamma of 2.8."},
                     {"smpte170m", AVCOL_TRC_SMPTE170M, "SD television."},
                     {"601", AVCOL_TRC_SMPTE170M},
                     {"smpte240m", AVCOL_TRC_SMPTE240M},
                     {"linear", AVCOL_TRC_LINEAR, "Samples are proportional to light."},
                     {"log100", AVCOL_TRC_LOG},
                     {"log316", AVCOL_TRC_LOG_SQRT},
                     {"iec61966-2-4", AVCOL_TRC_IEC61966_2_4, "xvYCC."},
                     {"bt1361e", AVCOL_TRC_BT1361_ECG},
                     {"iec61966-2-1", AVCOL_TRC_IEC61966_2_1, "sRGB."},
                     {"bt2020-10", AVCOL_TRC_BT2020_10},
                     {"2020_10", AVCOL_TRC_BT2020_10},
                     {"bt2020-12", AVCOL_TRC_BT2020_12},
                     {"2020_12", AVCOL_TRC_BT2020_12},
                     {"smpte2084", AVCOL_TRC_SMPTE2084, "PQ, the curve of HDR10."},
                     {"smpte428", AVCOL_TRC_SMPTE428},
                     {"arib-std-b67", AVCOL_TRC_ARIB_STD_B67, "HLG."}},
                    help);
}

const LumaWeights* WeightsOf(AVColorSpace matrix) {
  static constexpr LumaWeights kBt709 = {0.2126, 0.7152, 0.0722};
  static constexpr LumaWeights kFcc = {0.30, 0.59, 0.11};
  static constexpr LumaWeights kBt601 = {0.299, 0.587, 0.114};
  static constexpr LumaWeights kSmpte240 = {0.212, 0.701, 0.087};
  static constexpr LumaWeights kBt2020 = {0.2627, 0.6780, 0.0593};
  switch (matrix) {
    case AVCOL_SPC_BT709:
      return &kBt709;
    case AVCOL_SPC_FCC:
      return &kFcc;
    case AVCOL_SPC_BT470BG:
    case AVCOL_SPC_SMPTE170M:
      return &kBt601;
    case AVCOL_SPC_SMPTE240M:
      return &kSmpte240;
    case AVCOL_SPC_BT2020_NCL:
    case AVCOL_SPC_BT2020_CL:
      return &kBt2020;
    default:
      return nullptr;
  }
}

double PeakLuminance(const FrameInfo& info) {
  const auto* content =
      FindSideData(info, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL).As<AVContentLightMetadata>();
  if (content != nullptr && content->MaxCLL > 0) return content->MaxCLL;
  const auto* display =
      FindSideData(info, AV_FRAME_DATA_MASTERING_DISPLAY_METADATA).As<AVMasteringDisplayMetadata>();
  if (display == nullptr || display->has_luminance == 0) return 0;
  const Rational most = {display->max_luminance.num, display->max_luminance.den};
  return most.known() ? most.value() : 0;
}

void ForgetHdr(FrameInfo& info) {
  for (const AVFrameSideDataType type :
       {AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL,
        AV_FRAME_DATA_DYNAMIC_HDR_PLUS, AV_FRAME_DATA_DYNAMIC_HDR_VIVID,
        AV_FRAME_DATA_DOVI_RPU_BUFFER, AV_FRAME_DATA_DOVI_METADATA}) {
    RemoveSideData(info, type);
  }
}

}  // namespace fgraph
