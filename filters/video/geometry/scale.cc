#include <cmath>
#include <cstdint>
#include <deque>
#include <utility>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/geometry/geometry.h"
#include "video/geometry/scale_conversion.h"
#include "video/geometry/scale_size.h"

namespace fgraph {
namespace {

using Basis = ScaleSize::Basis;

// The second input, where there is one, is a reference whose samples are never looked at. scale2ref
// passes it on. Only with eval=frame do its frames matter, and then each picture goes with the
// latest of them that is not later, or else with the first.
class Scale final : public Filter {
 public:
  explicit Scale(Basis basis)
      : size_(basis),
        conversion_(AddInput({.min_perms = Perms::kNone, .resizing = Resizing::kAny}),
                    AddOutput({.may_vary = true})) {
    if (basis == Basis::kReference) {
      AddInput({.name = "ref", .resizing = Resizing::kAny});
      AddOutput({.name = "ref", .may_vary = true});
    }
    size_.AddOptions(options());
    conversion_.AddOptions(options());
    options().Refuse("eof_action|shortest|repeatlast|ts_sync_mode",
                     "every picture is scaled, by the reference's latest frame; use trim to end "
                     "sooner");
    options().SetPositional(
        {"w", "h", "flags", "interl", "size", "in_color_matrix", "out_color_matrix", "in_range",
         "out_range", "in_v_chr_pos", "in_h_chr_pos", "out_v_chr_pos", "out_h_chr_pos",
         "force_original_aspect_ratio", "force_divisible_by", "param0", "param1", "eval"});
    SetReach({});
  }

 private:
  static constexpr int kReference = 1;

  absl::Status Init() override {
    FGRAPH_RETURN_IF_ERROR(size_.Init(options()));
    if (size_.uses_reference() && !has_reference())
      AddInput({.name = "ref", .resizing = Resizing::kAny});
    return conversion_.Init(options(), default_scaler_flags());
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    conversion_.QueryFormats(query);
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& in = input().format();
    main_ = {&in, in.size()};
    ColorSpace preferred = output().preferred_color();
    if (has_reference()) {
      const StreamFormat& reference = input(kReference).format();
      reference_ = {&reference, reference.size()};
      if (passes_reference()) {
        output(kReference).mutable_format() = reference;
        input(kReference).ForwardBuffers(output(kReference));
        // The picture is most likely to be laid over the reference.
        if (preferred == ColorSpace()) preferred = reference.color;
      }
    }
    FGRAPH_RETURN_IF_ERROR(Resize());
    StreamFormat& out = output().mutable_format();
    out.width = to_.width;
    out.height = to_.height;
    out.sample_aspect = size_.square_pixels() ? Rational{1, 1} : AspectToKeepShape(in, to_);
    conversion_.Configure(preferred, size_.every_frame());
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override {
    FGRAPH_RETURN_IF_ERROR(size_.ReadExpressions());
    if (size_.uses_reference() && !has_reference()) {
      return Invalid("a command cannot add a reference input; name rw or rh in the description");
    }
    return Resize();
  }

  absl::StatusOr<Flow> RequestFrame(int index) override {
    CloseUnusedInputs();
    if (index == kReference) {
      if (input(kReference).Request() != Flow::kEnd) return Flow::kProgress;
      output(kReference).End(input(kReference).end_time());
      return Flow::kEnd;
    }
    if (!waiting_) return input().Request();
    if (!FindReference()) return input(kReference).Request();
    FGRAPH_RETURN_IF_ERROR(Push(std::exchange(waiting_, Frame())));
    return Flow::kProgress;
  }

  // Else their frames might pile up behind a split.
  void CloseUnusedInputs() {
    if (!has_reference()) return;
    if (!output().open()) input().Close();
    if (!follows_reference() && !wants_reference_out()) input(kReference).Close();
  }

  absl::Status FilterFrame(int index, Frame frame) override {
    if (index == kReference) {
      if (follows_reference()) {
        coming_.push_back(
            Describe(frame, kReference, coming_.empty() ? reference_ : coming_.back()));
      }
      if (wants_reference_out()) output(kReference).Push(std::move(frame));
      return absl::OkStatus();
    }
    const Size before = std::exchange(main_, Describe(frame, 0, main_)).size;
    stale_ = size_.every_frame() || main_.size != before;
    if (!follows_reference()) return Push(std::move(frame));
    waiting_ = std::move(frame);
    return absl::OkStatus();
  }

  // A frame without a time has that of the one before.
  SizeSource Describe(const Frame& frame, int index, const SizeSource& before) const {
    const double time = Seconds(frame.info().pts, before.format->time_base);
    return {.format = before.format,
            .size = {frame.width(), frame.height()},
            .n = static_cast<double>(input(index).frame_count() - 1),
            .t = std::isnan(time) ? before.t : time};
  }

  // Moves on to the reference's frame for the picture that waits. False if a later one might be it.
  bool FindReference() {
    constexpr double kRoundingSeconds = 5e-7;
    while (!coming_.empty() &&
           (coming_.front().n == 0 || coming_.front().t <= main_.t + kRoundingSeconds)) {
      reference_ = coming_.front();
      coming_.pop_front();
    }
    return !coming_.empty() || input(kReference).ended();
  }

  absl::Status Push(Frame frame) {
    if (stale_) FGRAPH_RETURN_IF_ERROR(Resize());
    FGRAPH_ASSIGN_OR_RETURN(frame, conversion_.Convert(std::move(frame), to_, skimming()));
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  absl::Status Resize() {
    FGRAPH_ASSIGN_OR_RETURN(to_, size_.Evaluate(main_, reference_, output().format()));
    return absl::OkStatus();
  }

  bool has_reference() const { return input_count() > kReference; }
  bool passes_reference() const { return output_count() > kReference; }
  bool wants_reference_out() const { return passes_reference() && output(kReference).open(); }
  bool follows_reference() const {
    return has_reference() && size_.every_frame() && output().open();
  }

  ScaleSize size_;
  ScaleConversion conversion_;

  SizeSource main_;
  SizeSource reference_;
  std::deque<SizeSource> coming_;  // The reference's frames after that one.
  Frame waiting_;                  // For its frame of the reference.
  bool stale_ = false;             // The size must be worked out anew for the latest picture.
  Size to_;
};

}  // namespace

void RegisterScale(Registry& registry) {
  registry
      .Add<Scale>("scale",
                  "Change the size, pixel format, matrix and range; takes libswscale's options.",
                  Basis::kMain)
      .Example("scale=640:-2", "Makes it 640 wide, with an even height that keeps its shape.")
      .Example("scale=200:200:force_original_aspect_ratio=decrease:flags=lanczos",
               "Fits it inside a square, with a sharper filter.")
      .Example("[1:v][0:v]scale=rw/4:-2[small];[0:v][small]overlay=10:10",
               "Insets the second video, at a quarter of the width of the first.");
  registry
      .Add<Scale>("scale2ref", "Scale the first input by the size of the second, and pass both on.",
                  Basis::kReference)
      .Example("[1:v][0:v]scale2ref=oh*mdar:ih/4[small][large];[large][small]overlay=10:10",
               "Insets the second video in its own shape, at a quarter of the first's height.");
}

}  // namespace fgraph
