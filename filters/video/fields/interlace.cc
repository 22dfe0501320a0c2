#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "fgraph/row_kernel.h"
#include "video/fields/kernels/flicker.h"

namespace fgraph {
namespace {

// The number of each is how many rows it reads on either side.
enum class LowPass : std::uint8_t { kOff, kLinear, kComplex };

// Takes one field from its input, and the other from the frame that follows.
class Interlacer final : public RowKernel {
 public:
  Interlacer(LowPass low_pass, bool bottom_first, int depth)
      : RowKernel({.halo = static_cast<int>(low_pass)}),
        low_pass_(low_pass),
        first_parity_(bottom_first ? 1 : 0),
        depth_(depth) {}

  void Run(const Strip& strip) const override {
    for (int p = 0; p < 4; ++p) {
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        const InputRows& in = y % 2 == first_parity_ ? strip.in[p] : strip.others[0][p];
        MakeRow(in, y, strip.out[p].row(y));
      }
    }
  }

 private:
  void MakeRow(const InputRows& in, int y, std::uint8_t* out) const {
    if (low_pass_ == LowPass::kOff) {
      std::memcpy(out, in.row(y), in.row_bytes);
      return;
    }
    // Near an end of its field, a row stands in for its own neighbours on that side.
    const int margin = 2 * traits().halo;
    const int up = y < margin ? 0 : 1;
    const int down = up == 1 && y >= in.height - margin ? 0 : 1;
    const auto row = [&](int offset) { return in.row(y + offset); };
    const kernels::FlickerRows rows = {
        {row(-2 * up), row(-up), row(0), row(down), row(2 * down)}, out, in.width, depth_};
    low_pass_ == LowPass::kLinear ? kernels::BlurFlicker(rows) : kernels::BlurFlickerSharply(rows);
  }

  LowPass low_pass_;
  int first_parity_;
  int depth_;
};

class Interlace final : public Filter {
 public:
  Interlace() {
    AddInput({.min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse});
    AddOutput({.yield = Yield::kPending});
    SetReach({.before = 1});
    options().AddChoice("scan", &bottom_first_,
                        {{"tff", false, "The top field."}, {"bff", true, "The bottom field."}},
                        "Which field comes from the earlier frame of each pair.");
    options().AddChoice("lowpass", &low_pass_,
                        {{"off", LowPass::kOff, "None."},
                         {"linear", LowPass::kLinear, "Over three rows."},
                         {"complex", LowPass::kComplex, "Over five rows, keeping more detail."}},
                        "The vertical blur that keeps thin lines from flickering.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(
        [](const PixelLayout& layout) { return layout.plain && layout.planar && !layout.rgb; }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    StreamFormat& format = output().mutable_format();
    format.frame_rate = format.frame_rate * Rational{1, 2};
    // ffmpeg lengthens the tick only where that makes it a frame of television.
    const Rational doubled = format.time_base * Rational{2, 1};
    for (const Rational tick : {Rational{1, 25}, Rational{1, 30}, Rational{1001, 30000}}) {
      if (doubled == tick) format.time_base = tick;
    }
    kernel_ = std::make_shared<Interlacer>(low_pass_, bottom_first_, input().layout().depth);
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    if (first_) {
      std::vector<Frame> second;
      second.push_back(std::move(frame));
      Frame both = Apply(kernel_, std::exchange(first_, Frame()), std::move(second));
      both.info().field_order = bottom_first_ ? FieldOrder::kBottomFirst : FieldOrder::kTopFirst;
      Push(std::move(both), /*frames=*/2);
    } else if (frame.info().field_order == FieldOrder::kProgressive) {
      first_ = std::move(frame);
    } else {
      if (!std::exchange(warned_, true)) {
        Log(LogLevel::kWarning,
            "frames that are marked as interlaced pass unchanged; if the mark is wrong, put "
            "setfield=prog before it");
      }
      Push(std::move(frame), /*frames=*/1);
    }
    return absl::OkStatus();
  }

  // `frame` lasts as long as so many of the input's.
  void Push(Frame frame, int frames) {
    const Rational from = input().format().time_base;
    const Rational to = output().format().time_base;
    FrameInfo& info = frame.info();
    info.pts = Rescale(info.pts, from, to);
    info.duration = Rescale(info.duration, from * Rational{frames, 1}, to);
    output().Push(std::move(frame));
  }

  bool bottom_first_ = false;
  LowPass low_pass_ = LowPass::kLinear;

  Kernel kernel_;
  Frame first_;  // Of a pair.
  bool warned_ = false;
};

}  // namespace

void RegisterInterlace(Registry& registry) {
  registry
      .Add<Interlace>("interlace",
                      "Make an interlaced frame of each two progressive ones, at the same height.")
      .Example("fps=50,interlace=lowpass=complex", "Make 25 interlaced frames a second.");
}

}  // namespace fgraph
