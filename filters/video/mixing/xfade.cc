#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <variant>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "timing/frame_clock.h"
#include "video/mixing/transitions.h"
#include "video/mixing/two_pictures.h"

namespace fgraph {
namespace {

using transitions::Displacement;
using transitions::Layers;
using transitions::Moment;
using transitions::Pattern;

using MakeKernel = Kernel (*)(const Moment&);
using MakeLayers = Layers (*)(const Moment&);
enum class Special : std::uint8_t { kCustom, kPixelize, kZoom };

struct Transition {
  std::string_view name;
  std::variant<MakeKernel, MakeLayers, Pattern, Special> method;
  int way_x = 0;  // See Moment.
  int way_y = 0;
};

// In the order of ffmpeg's numbers, which start at kCustom.
constexpr int kCustom = -1;
constexpr Transition kTransitions[] = {
    {"custom", Special::kCustom},
    {"fade", transitions::Fade},
    {"wipeleft", transitions::Wipe, -1, 0},
    {"wiperight", transitions::Wipe, 1, 0},
    {"wipeup", transitions::Wipe, 0, -1},
    {"wipedown", transitions::Wipe, 0, 1},
    {"slideleft", transitions::Slide, -1, 0},
    {"slideright", transitions::Slide, 1, 0},
    {"slideup", transitions::Slide, 0, -1},
    {"slidedown", transitions::Slide, 0, 1},
    {"circlecrop", transitions::CropToCircle},
    {"rectcrop", transitions::CropToRectangle},
    {"distance", transitions::FadeByDistance},
    {"fadeblack", transitions::FadeThroughBlack},
    {"fadewhite", transitions::FadeThroughWhite},
    {"radial", Pattern::kAngle},
    {"smoothleft", transitions::SmoothWipe, -1, 0},
    {"smoothright", transitions::SmoothWipe, 1, 0},
    {"smoothup", transitions::SmoothWipe, 0, -1},
    {"smoothdown", transitions::SmoothWipe, 0, 1},
    {"circleopen", Pattern::kRadius, 1, 1},
    {"circleclose", Pattern::kRadius, -1, -1},
    {"vertopen", transitions::Doors, 1, 0},
    {"vertclose", transitions::Doors, -1, 0},
    {"horzopen", transitions::Doors, 0, 1},
    {"horzclose", transitions::Doors, 0, -1},
    {"dissolve", Pattern::kNoise},
    {"pixelize", Special::kPixelize},
    {"diagtl", transitions::SmoothWipe, -1, -1},
    {"diagtr", transitions::SmoothWipe, 1, -1},
    {"diagbl", transitions::SmoothWipe, -1, 1},
    {"diagbr", transitions::SmoothWipe, 1, 1},
    {"hlslice", transitions::Slices, -1, 0},
    {"hrslice", transitions::Slices, 1, 0},
    {"vuslice", transitions::Slices, 0, -1},
    {"vdslice", transitions::Slices, 0, 1},
    {"hblur", transitions::FadeBlurred},
    {"fadegrays", transitions::FadeThroughGray},
    {"wipetl", transitions::Wipe, -1, -1},
    {"wipetr", transitions::Wipe, 1, -1},
    {"wipebl", transitions::Wipe, -1, 1},
    {"wipebr", transitions::Wipe, 1, 1},
    {"squeezeh", transitions::Squeeze, 0, -1},
    {"squeezev", transitions::Squeeze, -1, 0},
    {"zoomin", Special::kZoom},
    {"fadefast", transitions::FadeFast},
    {"fadeslow", transitions::FadeSlow},
    {"hlwind", transitions::Wind, -1, 0},
    {"hrwind", transitions::Wind, 1, 0},
    {"vuwind", transitions::Wind, 0, -1},
    {"vdwind", transitions::Wind, 0, 1},
    {"coverleft", transitions::Cover, -1, 0},
    {"coverright", transitions::Cover, 1, 0},
    {"coverup", transitions::Cover, 0, -1},
    {"coverdown", transitions::Cover, 0, 1},
    {"revealleft", transitions::Reveal, -1, 0},
    {"revealright", transitions::Reveal, 1, 0},
    {"revealup", transitions::Reveal, 0, -1},
    {"revealdown", transitions::Reveal, 0, 1},
};

Frame Mix(Kernel kernel, Frame a, Frame b) {
  std::vector<Frame> others;
  others.push_back(std::move(b));
  return Apply(std::move(kernel), std::move(a), std::move(others));
}

// The sample nearest to (x, y), in the last plane if there is no such `plane`.
double SampleAt(const Frame& frame, int plane, double x, double y) {
  const ConstPlane samples = frame.plane(std::min(plane, frame.plane_count() - 1));
  const auto index = [](double place, int length) {
    return place > 0 ? static_cast<int>(std::min(place, length - 1.0)) : 0;
  };
  const int column = index(x, samples.width);
  const int row = index(y, samples.height);
  return samples.row_bytes == samples.width ? samples.row(row)[column]
                                            : samples.row<std::uint16_t>(row)[column];
}

// Passes the first input, then pairs its frames one to one with the second's, and then passes the
// second. It holds one frame at most. Times are in the first input's time base.
class Xfade final : public Filter {
 public:
  Xfade() {
    const InputPad first = AddInput({.name = "main", .min_perms = Perms::kRead | Perms::kPreserve});
    AddInput({.name = "xfade"}).MatchColor(first);
    AddOutput({.yield = Yield::kPending});
    [this]<int... kIndex>(std::integer_sequence<int, kIndex...>) {
      options().AddChoice("transition", &number_,
                          {{kTransitions[kIndex].name, kIndex + kCustom}...},
                          "How the second video takes over from the first.");
    }(std::make_integer_sequence<int, std::size(kTransitions)>());
    options().Add("duration", &duration_, "How long the transition lasts.").Range(0, 60);
    options().Add("offset", &offset_, "When it starts, counted from the first video's start.");

    for (int p = 0; p < 4; ++p) {
      functions_[Cat("a", p)] = [this, p](double x, double y) { return SampleAt(a_, p, x, y); };
      functions_[Cat("b", p)] = [this, p](double x, double y) { return SampleAt(b_, p, x, y); };
    }
    for (const auto& [name, function] : functions_) scope_.Define(name, function);
    options().Add("expr", &expression_,
                  "Each sample of a custom transition, in which P falls from 1 to 0. a0(x,y) to "
                  "a3(x,y) read the first picture's planes, and b0(x,y) to b3(x,y) the second's.");
  }

 private:
  absl::Status Init() override {
    if (number_ == kCustom && !options().given("expr")) {
      return InvalidOption("transition",
                           "a custom transition needs a formula, such as expr='A*P+B*(1-P)'");
    }
    if (number_ != kCustom && options().given("expr")) {
      return InvalidOption("expr", "only a custom transition has a formula; add transition=custom");
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return layout.plain && layout.planar && layout.chroma_shift_x == 0 &&
             layout.chroma_shift_y == 0;
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    FGRAPH_RETURN_IF_ERROR(CheckSameSize(input(0), input(1)));
    const Rational rate = input(0).format().frame_rate;
    const Rational other = input(1).format().frame_rate;
    if (rate.known() && other.known() && rate != other) {
      return Invalid("its second input has ", other, " frames a second but its first has ", rate,
                     "; put fps=", rate, " before the second");
    }
    for (int i = 0; i < 2; ++i) clocks_[i] = FrameClock(input(i).format(), time_base());
    output().mutable_format().endless = input(1).format().endless;
    remembers_ = number_ == kCustom && KeepsState({&expression_, &sample_, functions_});
    remembers_ ? NeedWholeStream(kKeepsState) : SetReach({});
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    if (!a_ && input(0).Request() != Flow::kEnd) return Flow::kProgress;
    if (input(1).Request() != Flow::kEnd) return Flow::kProgress;
    // If the second input ends during the transition, so does the output.
    const std::int64_t end =
        RescaleTicks(input(1).end_time(), input(1).format().time_base, time_base());
    output().End(a_ ? a_.info().pts : AddTicks(end, shift_));
    return Flow::kEnd;
  }

  absl::Status FilterFrame(int index, Frame frame) override {
    clocks_[index].Advance(frame);
    const std::int64_t time = clocks_[index].start();
    FrameInfo& info = frame.info();
    if (index == 0) {
      info.pts = time;
      if (start_ == kNoTime)
        start_ = AddTicks(time, RescaleTicks(offset_.microseconds, kMicroseconds, time_base()));
      if (time < start_) {
        output().Push(std::move(frame));
      } else {
        a_ = std::move(frame);
      }
      return absl::OkStatus();
    }

    // The second input follows on from the first if that ended before the transition.
    if (a_ || shift_ == kNoTime)
      shift_ = SubtractTicks(a_ ? a_.info().pts : clocks_[0].end(), time);
    if (a_) return Combine(std::move(frame));
    if (!remembers_) SetReach({.first_input = 1});
    info.pts = AddTicks(time, shift_);
    info.duration = RescaleTicks(info.duration, input(1).format().time_base, time_base());
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  absl::Status Combine(Frame b) {
    const std::int64_t elapsed = SubtractTicks(a_.info().pts, start_);
    const std::int64_t length = duration_.ticks(time_base());
    const float remaining =
        elapsed >= length ? 0 : 1 - (static_cast<float>(elapsed) / static_cast<float>(length));
    FGRAPH_ASSIGN_OR_RETURN(Frame out, Render(std::exchange(a_, Frame()), std::move(b), remaining));
    output().Push(std::move(out));
    // As in ffmpeg, the last pair is the first one past the end.
    if (elapsed > length) {
      input(0).Close();
      field_ = nullptr;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Render(Frame a, Frame b, float remaining) {
    const auto& [name, method, way_x, way_y] = kTransitions[number_ - kCustom];
    Moment now = {&input().layout(), input().format().size(), remaining, way_x, way_y};
    if (const auto* make = std::get_if<MakeKernel>(&method)) {
      return Mix((*make)(now), std::move(a), std::move(b));
    }
    if (const auto* pattern = std::get_if<Pattern>(&method)) {
      if (field_ == nullptr) MakeField(*pattern, now.size);
      return Mix(transitions::Sweep(now, field_), std::move(a), std::move(b));
    }
    if (const auto* make = std::get_if<MakeLayers>(&method)) {
      const Layers layers = (*make)(now);
      return Displaced({{&layers.b, &b}, {&layers.a, &a}}, a);
    }
    if (std::get<Special>(method) == Special::kZoom) {
      const Displacement zoom = transitions::Zoom(now);
      FGRAPH_ASSIGN_OR_RETURN(a, Displaced({{&zoom, &a}}, a));
      now.remaining = transitions::SmoothStep(0, 0.5F, remaining);
      return Mix(transitions::Fade(now), std::move(a), std::move(b));
    }
    if (std::get<Special>(method) == Special::kPixelize) {
      const Displacement blocks = transitions::Pixelize(now);
      FGRAPH_ASSIGN_OR_RETURN(
          a, input().MakeReadable(Mix(transitions::Fade(now), std::move(a), std::move(b))));
      return Displaced({{&blocks, &a}}, a);
    }
    return Evaluated(std::move(a), std::move(b), remaining);
  }

  void MakeField(Pattern pattern, Size size) {
    field_ = std::make_shared<transitions::Field>(pattern, size);
    constexpr int kBand = 16;
    ParallelFor((size.height + kBand - 1) / kBand, [&](int band) {
      field_->Fill(band * kBand, std::min((band + 1) * kBand, size.height));
    });
  }

  // A picture with the info of `like`, made of `layers` from the bottom up.
  absl::StatusOr<Frame> Displaced(
      std::initializer_list<std::pair<const Displacement*, const Frame*>> layers,
      const Frame& like) const {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(like));
    ParallelRows(out.height(), out.plane_count() * out.plane(0).row_bytes, [&](int begin, int end) {
      for (const auto& [how, from] : layers) transitions::Displace(*how, *from, out, begin, end);
    });
    return out;
  }

  absl::StatusOr<Frame> Evaluated(Frame a, Frame b, float remaining) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(a));
    a_ = std::move(a);
    b_ = std::move(b);
    width_ = out.width();
    height_ = out.height();
    remaining_ = remaining;
    for (int p = 0; p < out.plane_count(); ++p) {
      plane_ = p;
      EvaluatePlane({&expression_, &sample_, functions_}, out.layout(), a_.plane(p), b_.plane(p),
                    out.mutable_plane(p),
                    {std::bind_front(&Xfade::ParallelRows, this), [this] { return cancelled(); }});
    }
    a_ = Frame();
    b_ = Frame();
    return out;
  }

  Rational time_base() const { return input(0).format().time_base; }

  int number_ = 0;
  Duration duration_ = {1'000'000};
  Duration offset_;

  SampleVariables sample_;
  double width_ = 0, height_ = 0, plane_ = 0, remaining_ = 1;
  Scope scope_{{"X", &sample_.x}, {"Y", &sample_.y}, {"W", &width_},     {"H", &height_},
               {"A", &sample_.a}, {"B", &sample_.b}, {"PLANE", &plane_}, {"P", &remaining_}};
  BatchExpression::Functions functions_;
  Expression expression_{scope_, ""};

  bool remembers_ = false;
  std::array<FrameClock, 2> clocks_;
  std::int64_t start_ = kNoTime;
  std::int64_t shift_ = kNoTime;  // What is added to the second input's times.
  Frame a_;                       // The first input's frame, while it waits for its partner.
  Frame b_;                       // That partner, while an expression reads them.
  std::shared_ptr<transitions::Field> field_;
};

}  // namespace

void RegisterXfade(Registry& registry) {
  registry.Add<Xfade>("xfade", "Go from one video to another through a transition.")
      .Example("[0:v][1:v]xfade=transition=wipeleft:duration=0.5:offset=0.25",
               "Wipe to the second video, starting a quarter of a second in.");
}

}  // namespace fgraph
