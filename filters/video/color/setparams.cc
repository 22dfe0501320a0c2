#include <cstdint>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/color/color_tags.h"
#include "video/fields/field_mode.h"

namespace fgraph {
namespace {

enum class Settable : std::uint8_t { kRange, kEverything };

class SetParams final : public Filter {
 public:
  explicit SetParams(Settable settable) {
    AddInput({.min_perms = Perms::kNone});
    AddOutput();
    SetReach({});
    if (settable == Settable::kRange) {
      AddRange();
      return;
    }
    AddFieldModeOption(options(), "field_mode", &fields_);
    AddRange();
    AddPrimariesOption(options(), "color_primaries", &tags_.primaries,
                       "The red, green and blue that the samples refer to.");
    AddTransferOption(options(), "color_trc", &tags_.transfer,
                      "The curve that relates samples to light.");
    AddMatrixOption(options(), "colorspace", &tags_.matrix, "The matrix between RGB and YUV.");
    options().AddChoice("chroma_location", &tags_.chroma_location,
                        {{"auto", kSameTag, "As the input is tagged."},
                         {"unspecified", AVCHROMA_LOC_UNSPECIFIED},
                         {"unknown", AVCHROMA_LOC_UNSPECIFIED},
                         {"left", AVCHROMA_LOC_LEFT},
                         {"center", AVCHROMA_LOC_CENTER},
                         {"topleft", AVCHROMA_LOC_TOPLEFT},
                         {"top", AVCHROMA_LOC_TOP},
                         {"bottomleft", AVCHROMA_LOC_BOTTOMLEFT},
                         {"bottom", AVCHROMA_LOC_BOTTOM}},
                        "Where a chroma sample lies among the pixels that share it.");
    options().Refuse("alpha_mode", "frames have no such tag; use overlay's option alpha");
  }

 private:
  void AddRange() {
    options().AddChoice("range", &tags_.range,
                        {{"auto", kSameTag, "As the input is tagged."},
                         {"unspecified", AVCOL_RANGE_UNSPECIFIED},
                         {"unknown", AVCOL_RANGE_UNSPECIFIED},
                         {"limited", AVCOL_RANGE_MPEG, "Black is 16 and white 235, at 8 bits."},
                         {"tv", AVCOL_RANGE_MPEG},
                         {"mpeg", AVCOL_RANGE_MPEG},
                         {"full", AVCOL_RANGE_JPEG, "Black is 0 and white 255, at 8 bits."},
                         {"pc", AVCOL_RANGE_JPEG},
                         {"jpeg", AVCOL_RANGE_JPEG}},
                        "The range that the samples span.");
  }

  absl::Status Configure() override {
    // The matrix and range of RGB are those of the YUV to be made from it. Saying what is true of
    // all RGB should not choose them.
    if (input().layout().rgb) {
      if (tags_.matrix == AVCOL_SPC_RGB) tags_.matrix = kSameTag;
      if (tags_.range == AVCOL_RANGE_JPEG) tags_.range = AVCOL_RANGE_UNSPECIFIED;
    }
    output().mutable_format().color = tags_.Over(input().format().color);
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FrameInfo& info = frame.info();
    info.color = tags_.Over(info.color);
    MarkFields(fields_, info);
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  FieldMode fields_ = FieldMode::kKeep;
  ColorTags tags_;
};

}  // namespace

void RegisterSetparams(Registry& registry) {
  registry
      .Add<SetParams>("setparams", "Change the colour and field tags, but not the samples.",
                      Settable::kEverything)
      .Example("setparams=range=tv:color_primaries=bt709:color_trc=bt709:colorspace=bt709",
               "Tags the video as HD television, for the filters that follow and in the file.");
  registry
      .Add<SetParams>("setrange", "Change the range tag, but not the samples.", Settable::kRange)
      .Example("setrange=full,scale=out_range=tv",
               "Converts full-range video that lacks its tag to limited range.");
}

}  // namespace fgraph
