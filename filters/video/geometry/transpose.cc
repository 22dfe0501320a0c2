#include "video/geometry/kernels/transpose.h"

#include <utility>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Every direction is a plain transposition between views that may be upside down.
class Transpose final : public FrameFilter {
 public:
  Transpose() {
    SetReach({});
    options()
        .AddChoice("dir", &direction_,
                   {{"cclock_flip", 0, "Anticlockwise, then upside down."},
                    {"clock", kFlipInput, "Clockwise."},
                    {"cclock", kFlipOutput, "Anticlockwise."},
                    {"clock_flip", kFlipInput | kFlipOutput, "Clockwise, then upside down."}},
                   "Which way to turn. 4 to 7 are 0 to 3 with passthrough=landscape.")
        .Range(0, 7);
    options().AddChoice("passthrough", &keep_,
                        {{"none", Keep::kNone, "Always turn."},
                         {"landscape", Keep::kLandscape, "At least as wide as it is tall."},
                         {"portrait", Keep::kPortrait, "At least as tall as it is wide."}},
                        "The shape of picture to leave as it is.");
  }

 private:
  static constexpr int kFlipInput = 1;
  static constexpr int kFlipOutput = 2;
  static constexpr int kKeepLandscape = 4;
  enum class Keep : std::uint8_t { kNone, kLandscape, kPortrait };

  absl::Status Init() override {
    if ((direction_ & kKeepLandscape) == 0) return absl::OkStatus();
    if (keep_ == Keep::kPortrait) {
      return InvalidOption("dir", Cat(direction_, " implies passthrough=landscape; use dir=",
                                      direction_ - kKeepLandscape, " with passthrough=portrait"));
    }
    keep_ = Keep::kLandscape;
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return layout.whole_pixels && !layout.palette &&
             layout.chroma_shift_x == layout.chroma_shift_y;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& out = output().mutable_format();
    idle_ = (keep_ == Keep::kLandscape && out.width >= out.height) ||
            (keep_ == Keep::kPortrait && out.width <= out.height);
    if (idle_) {
      input().ForwardBuffers(output());
    } else {
      output().spec().yield = Yield::kNew;
      std::swap(out.width, out.height);
      if (out.sample_aspect.known()) out.sample_aspect = out.sample_aspect.inverse();
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame in) override {
    if (idle_) return in;
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(in));
    if ((direction_ & kFlipInput) != 0) in.FlipVertically();
    if ((direction_ & kFlipOutput) != 0) out.FlipVertically();

    const PixelLayout& layout = out.layout();
    ParallelRows(out.height(), out.plane(0).row_bytes, [&](int begin, int end) {
      for (int p = 0; p < layout.plane_count; ++p) {
        const ConstPlane from = in.plane(p);
        const Plane to = out.mutable_plane(p);
        const int step = layout.planes[p].step;
        const int top = layout.PlaneHeight(p, begin);
        kernels::Transpose(from.data + (top * step), from.stride, to.row(top), to.stride, to.width,
                           layout.PlaneHeight(p, end) - top, step);
      }
    });

    if ((direction_ & kFlipOutput) != 0) out.FlipVertically();
    return out;
  }

  int direction_ = 0;
  Keep keep_ = Keep::kNone;
  bool idle_ = false;
};

}  // namespace

void RegisterTranspose(Registry& registry) {
  registry.Add<Transpose>("transpose", "Turn the picture by a right angle, and perhaps flip it.")
      .Example("transpose=clock", "Turn a quarter turn clockwise.");
}

}  // namespace fgraph
