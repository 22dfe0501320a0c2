// The base of the sources that draw with Paint.
#pragma once

#include "fgraph/convert.h"
#include "fgraph/paint.h"
#include "fgraph/source.h"
#include "video/geometry/geometry.h"

namespace fgraph {

// It draws straight in the pixel format and colour space that suit the filters downstream. The
// size is cut down to whole chroma samples.
class PaintedSource : public VideoSource {
 protected:
  PaintedSource() { SetReach({}); }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(Paint::Supports));
    return absl::OkStatus();
  }

  Paint Mix(Rgba color) const { return {color, output().format()}; }

  // Memory to keep. What comes from downstream is for one frame only.
  absl::StatusOr<WritableFrame> NewKeptFrame() const {
    return output().NewFrame(FrameShape::Of(output().format()));
  }

 private:
  absl::Status Configure() final {
    StreamFormat& format = output().mutable_format();
    const Size whole = InWholeChroma(format.size(), output().layout());
    format.width = whole.width;
    format.height = whole.height;
    format.color =
        ConvertedColor(AV_PIX_FMT_RGBA, {}, format.pixel_format, output().preferred_color());
    return absl::OkStatus();
  }
};

}  // namespace fgraph
