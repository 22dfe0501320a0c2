#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"
#include "video/temporal/scene_score.h"

namespace fgraph {
namespace {

// The values of the named constants, which a Scope wants by address.
constexpr std::array<double, 8> kNumbers = {0, 1, 2, 3, 4, 5, 6, 7};
// FrameInfo::picture_type, in the order of ffmpeg's numbers.
constexpr std::string_view kPictureTypes = "?IPBSipb";

double PictureTypeNumber(char type) {
  const std::size_t number = kPictureTypes.find(type);
  return number == std::string_view::npos ? 0 : static_cast<double>(number);
}

// The concat demuxer marks frames with the part of their file that its list asks for. This is -1
// inside that part, 0 outside it, and NaN without the marks.
double InListedPart(const FrameInfo& info, Rational time_base) {
  const auto mark = [&](std::string_view key) {
    const std::string* text = info.FindMetadata(key);
    std::int64_t microseconds = 0;
    return text != nullptr && absl::SimpleAtoi(*text, &microseconds) ? microseconds : kNoTime;
  };
  const std::int64_t start = mark("lavf.concatdec.start_time");
  if (start == kNoTime) return NAN;
  const std::int64_t end = AddTicks(start, mark("lavf.concatdec.duration"));
  const std::int64_t now = Rescale(info.pts, time_base, kMicroseconds);
  return now >= start && (end == kNoTime || now < end) ? -1 : 0;
}

class Select final : public Filter {
 public:
  explicit Select(MediaType type) {
    AddInput({.type = type});
    options().Add("expr|e", &expression_,
                  "Where a frame goes: nowhere if this is 0; to the first output if it is up to 1, "
                  "negative or NaN; to the second if it is up to 2; and so on.");
    options().Add("outputs|n", &outputs_, "How many outputs.").Range(1, kMaxPads);
  }

 private:
  // A time, as expressions see it.
  struct Moment {
    double ticks = NAN;
    double seconds = NAN;
  };

  absl::Status Init() override {
    for (int i = 0; i < outputs_; ++i)
      AddOutput({.type = input().type(), .name = Cat("output", i)});
    scores_scenes_ = expression_.Uses(&scene_);
    if (!scores_scenes_) {
      SetReach({});
      // What is dropped need never be rendered.
      if (outputs_ == 1) input().spec().min_perms = Perms::kNone;
    } else if (input().type() == MediaType::kVideo) {
      NeedWholeStream("the frames that it keeps depend on their scene scores");
      input().spec().min_perms = Perms::kRead | Perms::kPreserve | Perms::kReuse;
    } else {
      return InvalidOption("expr", "sound has no scene score; use it in select, on the video");
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    if (scores_scenes_) query.SetAll(SceneScore::Formats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const StreamFormat& format = input().format();
    time_base_ = format.time_base.value();
    if (format.type() == MediaType::kAudio) {
      sample_rate_ = format.sample_rate;
      selected_samples_ = 0;
    } else {
      width_ = format.width;
      height_ = format.height;
    }
    if (outputs_ == 1 && !scores_scenes_) input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    Observe(frame);
    if (scores_scenes_) {
      scene_ = scene_score_.Next(frame.Share());
      frame.info().SetMetadata("lavfi.scene_score", absl::StrFormat("%f", scene_));
    }
    const double choice = expression_.Eval();
    previous_ = now_;
    if (choice == 0) return absl::OkStatus();

    previous_selected_ = now_;
    previous_selected_n_ = n_;
    ++selected_n_;
    selected_samples_ += samples_;
    const double place = choice > 0 ? std::min<double>(std::ceil(choice), outputs_) : 1;
    const OutputPad chosen = output(static_cast<int>(place) - 1);
    if (chosen.open()) chosen.Push(std::move(frame));
    return absl::OkStatus();
  }

  void Observe(const Frame& frame) {
    const FrameInfo& info = frame.info();
    n_ = static_cast<double>(input().frame_count() - 1);
    now_.ticks = info.pts == kNoTime ? NAN : static_cast<double>(info.pts);
    now_.seconds = now_.ticks * time_base_;
    if (std::isnan(first_.ticks)) first_ = now_;
    listed_ = InListedPart(info, input().format().time_base);
    if (frame.type() == MediaType::kAudio) {
      samples_ = frame.sample_count();
    } else {
      key_ = info.key_frame ? 1 : 0;
      picture_type_ = PictureTypeNumber(info.picture_type);
      field_order_ = static_cast<double>(info.field_order);
    }
  }

  Moment now_;
  Moment first_;
  Moment previous_;
  Moment previous_selected_;
  double n_ = 0;
  double selected_n_ = 0;
  double previous_selected_n_ = 0;  // As in ffmpeg, whose manual says NaN.
  double time_base_ = NAN;
  double key_ = 1;
  double picture_type_ = NAN;
  double field_order_ = NAN;
  double width_ = NAN;
  double height_ = NAN;
  double scene_ = NAN;
  double samples_ = NAN;
  double selected_samples_ = NAN;
  double sample_rate_ = NAN;
  double listed_ = NAN;
  double file_position_ = NAN;  // Frames do not carry it.
  Scope scope_ = {{"n", &n_},
                  {"selected_n", &selected_n_},
                  {"prev_selected_n", &previous_selected_n_},
                  {"t", &now_.seconds},
                  {"start_t", &first_.seconds},
                  {"prev_t", &previous_.seconds},
                  {"prev_selected_t", &previous_selected_.seconds},
                  {"pts", &now_.ticks},
                  {"start_pts", &first_.ticks},
                  {"prev_pts", &previous_.ticks},
                  {"prev_selected_pts", &previous_selected_.ticks},
                  {"TB", &time_base_},
                  {"key", &key_},
                  {"pict_type", &picture_type_},
                  {"I|PICT_TYPE_I", &kNumbers[1]},
                  {"P|PICT_TYPE_P", &kNumbers[2]},
                  {"B|PICT_TYPE_B", &kNumbers[3]},
                  {"S|PICT_TYPE_S", &kNumbers[4]},
                  {"SI|PICT_TYPE_SI", &kNumbers[5]},
                  {"SP|PICT_TYPE_SP", &kNumbers[6]},
                  {"BI|PICT_TYPE_BI", &kNumbers[7]},
                  {"interlace_type", &field_order_},
                  {"PROGRESSIVE", &kNumbers[static_cast<int>(FieldOrder::kProgressive)]},
                  {"TOPFIRST", &kNumbers[static_cast<int>(FieldOrder::kTopFirst)]},
                  {"BOTTOMFIRST", &kNumbers[static_cast<int>(FieldOrder::kBottomFirst)]},
                  {"iw", &width_},
                  {"ih", &height_},
                  {"scene", &scene_},
                  {"samples_n", &samples_},
                  {"consumed_samples_n", &selected_samples_},
                  {"sample_rate", &sample_rate_},
                  {"concatdec_select", &listed_},
                  {"pos", &file_position_}};

  Expression expression_ = {scope_, "1"};
  int outputs_ = 1;
  bool scores_scenes_ = false;
  SceneScore scene_score_;
};

}  // namespace

void RegisterSelect(Registry& registry) {
  registry
      .Add<Select>("select", "Keep, drop or route each picture, as an expression says.",
                   MediaType::kVideo)
      .Example("select='between(t,0.1,0.3)+between(t,0.6,0.9)',setpts=N/FRAME_RATE/TB",
               "Keeps two sections, and closes the gap between them.")
      .Example("select='eq(n,0)+gt(scene,0.4)'",
               "Keeps the first picture of each shot. The score, from 0 to 1, is also put in the "
               "metadata lavfi.scene_score.")
      .Example("select='1+mod(n,2)':outputs=2", "Deals the pictures to two outputs in turn.");
  registry
      .Add<Select>("aselect", "Keep, drop or route each frame of sound, as an expression says.",
                   MediaType::kAudio)
      .Example("aselect='not(between(t,0.3,0.6))',asetpts=N/SR/TB",
               "Cuts out a section, in whole frames; atrim cuts to the sample.");
}

}  // namespace fgraph
