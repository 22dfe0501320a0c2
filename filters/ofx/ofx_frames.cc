// Reads as far as the plugin needs, and has it render.
#include <algorithm>
#include <chrono>
#include <climits>
#include <cmath>

#include "fgraph/limits.h"
#include "ofx/layouts.h"
#include "ofx/ofx_filter.h"
#include "timing/frame_clock.h"

namespace fgraph::openfx {
namespace {

using ofxhost::AlphaChange;
using ofxhost::Picture;

// A quicker render gains nothing from waiting for other frames to share the threads with.
constexpr auto kSlowRender = std::chrono::milliseconds(1);
// A time domain that reaches this far was worked out from a length that was not known.
constexpr double kEndlessDomain = 1e6;
// In a window of no more frames, each is likely to be fetched again and again.
constexpr int kShortWindow = 16;
// The default of host.window for an input that never ends, and so could fill any disk.
constexpr std::int64_t kEndlessWindowBytes = std::int64_t{2} << 30;

// The first plane of `frame`, which it keeps alive.
std::shared_ptr<void> MemoryOf(Frame frame) {
  const auto owner = std::make_shared<Frame>(std::move(frame));
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): OpenFX has no read-only images.
  return {owner, const_cast<std::uint8_t*>(owner->plane(0).data)};
}

}  // namespace

// ---- What the effect calls, from any thread.

double OfxFilter::Evaluate(int formula, double time) {
  return parameters_->Evaluate(formula, time, frames_per_second_);
}

void OfxFilter::Log(ofxhost::Severity severity, const std::string& message) {
  const std::lock_guard lock(mutex_);
  const bool detail = severity == ofxhost::Severity::kDetail;
  if (!detail && std::exchange(last_message_, message) == message) return;
  const LogLevel level =
      severity == ofxhost::Severity::kInfo ? LogLevel::kInfo : LogLevel::kWarning;
  Filter::Log(detail ? LogLevel::kVerbose : level, message);
}

// The pool deals in pictures. Rows of this length have no padding, so they make one block.
absl::StatusOr<WritableFrame> OfxFilter::NewBlock(std::size_t bytes) const {
  constexpr std::size_t kRowPixels = 4096;
  constexpr std::size_t kRowBytes = kRowPixels * 4;
  const auto rows =
      static_cast<int>(std::min<std::size_t>((bytes / kRowBytes) + 1, kMaxPictureSide + 1));
  return output().NewFrame({AV_PIX_FMT_RGBA, kRowPixels, rows});
}

std::shared_ptr<void> OfxFilter::Allocate(std::size_t bytes) {
  absl::StatusOr<WritableFrame> block = NewBlock(bytes);
  return block.ok() ? MemoryOf(*std::move(block)) : nullptr;
}

// The first input is as long as it is. The others hold their last frame, as an overlay does.
FrameWindow::Slot* OfxFilter::Resolve(int source, std::int64_t frame) {
  if (source < 0 || source >= input_count() || frame < 0) return nullptr;
  Lane& lane = lanes_[source];
  if (frame >= lane.window.count() && input(source).ended()) {
    return source == 0 ? nullptr : lane.window.Find(lane.window.count() - 1);
  }
  if (FrameWindow::Slot* slot = lane.window.Find(frame)) return slot;
  const std::lock_guard lock(mutex_);
  std::int64_t& missed = frame >= lane.window.count() ? lane.missed_ahead : lane.missed_behind;
  missed = std::max(missed, frame);
  return nullptr;
}

std::optional<Picture> OfxFilter::Fetch(int source, std::int64_t frame) {
  FrameWindow::Slot* slot = effect_ != nullptr ? Resolve(source, frame) : nullptr;
  if (slot == nullptr) return std::nullopt;
  const ofxhost::PixelFormat format = effect_->preferences().sources[source];
  const std::lock_guard lock(slot->mutex);
  if (slot->lent.format != format) slot->converted = Frame();
  Picture picture = slot->lent;
  picture.owner = slot->lent_memory.lock();
  if (picture.owner != nullptr && picture.format == format) return picture;

  const absl::StatusOr<Picture> loaded = Load(source, *slot, format);
  if (!loaded.ok()) {
    const std::lock_guard report(mutex_);
    failure_.Update(loaded.status());
    return std::nullopt;
  }
  slot->lent = *loaded;
  slot->lent_memory = std::exchange(slot->lent.owner, nullptr);
  return *loaded;
}

// The picture owns its memory, which the slot need not.
absl::StatusOr<Picture> OfxFilter::Load(int source, FrameWindow::Slot& slot,
                                        ofxhost::PixelFormat format) {
  const InputPad pad = input(source);
  const ofxhost::RectI bounds = {0, 0, slot.frame.width(), slot.frame.height()};
  if (slot.converted) {
    FGRAPH_ASSIGN_OR_RETURN(Frame block, pad.MakeReadable(slot.converted.Share()));
    return ofxhost::Lay(format, bounds, MemoryOf(std::move(block)));
  }

  FGRAPH_ASSIGN_OR_RETURN(Frame from, pad.MakeReadable(slot.frame.Share()));
  const bool multiply = settings_.premultiply && !lanes_[source].opaque && from.layout().alpha;
  if (IsInterleaved(from.shape().pixel_format) && !multiply) {
    Picture view = ViewOf(from);
    if (view.format == format && (view.row_bytes > 0 || !settings_.positive_rows)) {
      view.owner = MemoryOf(std::move(from));
      return view;
    }
  }

  FGRAPH_ASSIGN_OR_RETURN(Frame block, NewBlock(ofxhost::BytesFor(format, bounds)));
  Frame kept = block.Share();
  const Picture picture = ofxhost::Lay(format, bounds, MemoryOf(std::move(block)));
  ParallelRows(from.height(), picture.row_bytes, [&](int begin, int end) {
    ToPicture(from, picture, multiply ? AlphaChange::kPremultiply : AlphaChange::kNone, begin, end);
  });
  pad.CountCopy();
  // A plugin that holds a whole clip may well fetch each frame just once.
  const bool again = std::exchange(slot.ever_converted, true);
  if (slot.frame.Has(Perms::kRead)) {
    slot.converted = std::move(kept);
  } else if (again || lanes_[source].window.held() <= kShortWindow) {
    FGRAPH_ASSIGN_OR_RETURN(slot.converted, pad.Park(std::move(kept)));
  }
  return picture;
}

// ---- Reading.

// Whether each output frame stands for a frame of the first input, and lasts as long as that does.
bool OfxFilter::follows_source() const {
  return effect_ != nullptr && !lanes_.empty() && setup_.context != ofxhost::Context::kRetimer &&
         !effect_->preferences().time_domain;
}

std::int64_t OfxFilter::SourceFrame(int source, std::int64_t number) const {
  return ofxhost::Timing{0, setup_.sources[source].frame_rate, rate_.value()}.FrameAt(
      static_cast<double>(number));
}

absl::Status OfxFilter::FilterFrame(int input_index, Frame frame) {
  Lane& lane = lanes_[input_index];
  if (input_index == 0 && lane.window.count() == 0 && frame.info().pts != kNoTime) {
    origin_ = Rescale(frame.info().pts, input().format().time_base, output().format().time_base);
  }
  const ofxhost::PixelFormat own = LayoutOf(frame.shape().pixel_format);
  const ofxhost::PixelFormat taken = effect_->preferences().sources[input_index];
  const std::int64_t bytes = std::int64_t{frame.width()} * frame.height() *
                             (own.pixel_bytes() + (taken != own ? taken.pixel_bytes() : 0));
  if (input_index == 0)
    rows_downward_ = own == taken && frame.plane(0).stride > 0 && !settings_.positive_rows;
  // Those that are being rendered are only passing through.
  if (lane.window.held() > std::ssize(needs_)) {
    FGRAPH_ASSIGN_OR_RETURN(frame, input(input_index).Park(std::move(frame)));
  }
  lane.window.Add(std::move(frame));
  const std::int64_t limit = settings_.window_bytes.value_or(
      input(input_index).format().endless ? kEndlessWindowBytes : INT64_MAX);
  if (lane.window.held() <= 2 || lane.window.held() * bytes <= limit) return absl::OkStatus();
  return Failed("for frame ", next_, ", the plugin needs more than ", lane.window.held() - 1,
                " frames of '", lane.clip->name, "' at once, which is over host.window=", limit);
}

// Whether a frame with that reach is the first to come to the input's end. The plugin hears of the
// end then and no sooner, however far the threads have had the filter read.
bool OfxFilter::FindsEnd(int source, const Needs& reach) const {
  return input(source).ended() && !setup_.sources[source].frame_count &&
         lanes_[source].window.count() <= reach.read_to;
}

// Tells the effect of the commands that are due, and of what has become known of its inputs.
absl::Status OfxFilter::CatchUp() {
  bool changed = false;
  for (int i = 0; i < input_count(); ++i) {
    ofxhost::Source& source = setup_.sources[i];
    const FrameWindow::Slot* first = next_ == 0 ? lanes_[i].window.Find(0) : nullptr;
    const ofxhost::Field order = first != nullptr
                                     ? FieldOf(first->frame.info().field_order, source.height - 1)
                                     : source.field_order;
    changed |= std::exchange(source.field_order, order) != order;
    if (!needs_.empty() && FindsEnd(i, needs_[0][i])) {
      source.frame_count = lanes_[i].window.count();
      changed = true;
    }
  }
  if (changed) FGRAPH_RETURN_IF_ERROR(effect_->SetSources(setup_.sources));
  for (; !changes_.empty() && changes_.front().frame <= next_; changes_.pop_front()) {
    const ofxhost::Preferences before = effect_->preferences();
    const ofxhost::ParamValue& value = changes_.front().value;
    FGRAPH_RETURN_IF_ERROR(effect_->SetParam(value, static_cast<double>(next_)));
    if (effect_->preferences().frame_rate != before.frame_rate ||
        effect_->preferences().pixel_aspect != before.pixel_aspect) {
      return Invalid("'", value.name,
                     "' would change the output's rate or shape, which a command cannot do");
    }
    std::ranges::replace(setup_.params, value.name, value, &ofxhost::ParamValue::name);
    changed = true;
  }
  if (changed) needs_.clear();
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Needs>> OfxFilter::NeedsOf(std::int64_t number) {
  const auto time = static_cast<double>(number);
  FGRAPH_ASSIGN_OR_RETURN(const auto now, effect_->FramesNeeded(time));
  FGRAPH_ASSIGN_OR_RETURN(const auto next, effect_->FramesNeeded(time + 1));
  if (now.size() != lanes_.size() || next.size() != lanes_.size())
    return Failed("the plugin's process is garbled");
  const int margin = description_.temporal || options().given("host.margin") ? settings_.margin : 0;
  std::vector<Needs> reaches;
  for (int i = 0; i < input_count(); ++i) {
    Needs& reach = reaches.emplace_back(Needs::Of(now[i], next[i], margin));
    if (setup_.sources[i].frame_count &&
        static_cast<double>(reach.read_to - *setup_.sources[i].frame_count) > kEndlessDomain) {
      return Invalid(
          "the plugin asks for frames up to ", reach.read_to - margin, " of '",
          lanes_[i].clip->name, "', which has ", *setup_.sources[i].frame_count,
          "; it took the clip's length before that was known, so give it the frame numbers");
    }
    if (follows_source() || options().given("enable")) reach.Follow(SourceFrame(i, number), margin);
  }
  return reaches;
}

// The frames that it needs have been read.
bool OfxFilter::Exists(std::int64_t number) {
  const auto time = static_cast<double>(number);
  if (setup_.duration) return time < *setup_.duration;
  if (lanes_.empty()) return true;
  const std::int64_t count = lanes_[0].window.count();
  if (count == 0) return false;
  const std::optional<ofxhost::Range>& domain = effect_->preferences().time_domain;
  if (domain && domain->max < kEndlessDomain) return number <= ofxhost::FloorFrame(domain->max);
  // A domain may lack an end only because another input has yet to show its own.
  for (int i = 1; domain && i < input_count(); ++i) {
    if (!setup_.sources[i].frame_count && needs_[number - next_][i].read_to >= 0) return true;
  }
  if (setup_.context != ofxhost::Context::kRetimer)
    return SourceFrame(0, number) < count || !input().ended();
  const auto& when =
      std::ranges::find(setup_.params, ofx::kRetimerParam, &ofxhost::ParamValue::name)->numbers[0];
  const auto source_time = [&](double at) {
    return when.formula >= 0 ? Evaluate(when.formula, at) : when.constant;
  };
  const double position = source_time(time);
  // Before the clip, it goes on only while it is heading there.
  if (ofxhost::FloorFrame(position) < 0) return source_time(time + 1) > position;
  return -ofxhost::FloorFrame(-position) < count || !input().ended();
}

absl::StatusOr<Flow> OfxFilter::RequestFrame(int /*output*/) {
  // The first frames say whether the inputs have fields.
  for (int i = 0; i < input_count(); ++i) {
    if (lanes_[i].window.count() == 0 && !input(i).ended()) return input(i).Request();
  }
  FGRAPH_RETURN_IF_ERROR(CatchUp());
  // It keeps nothing of a frame but the frame, so whether to render depends on the output alone.
  DeclareReach(/*with_window=*/false);
  const int batch = slow_ && !skimming() && effect_->concurrent() ? thread_count() : 1;
  int count = 0;
  for (; count < batch && (changes_.empty() || next_ + count < changes_.front().frame); ++count) {
    if (std::ssize(needs_) == count) {
      FGRAPH_ASSIGN_OR_RETURN(std::vector<Needs> reach, NeedsOf(next_ + count));
      needs_.push_back(std::move(reach));
    }
    for (int i = 0; count == 0 && i < input_count(); ++i) lanes_[i].window.Retain(needs_[0][i]);
    const bool over = setup_.duration && !Exists(next_ + count);
    for (int i = 0; i < input_count() && !over; ++i) {
      if (lanes_[i].window.count() <= needs_[count][i].read_to && !input(i).ended())
        return input(i).Request();
    }
    bool news = false;
    for (int i = 0; i < input_count(); ++i) news = news || FindsEnd(i, needs_[count][i]);
    if (news && count == 0) return Flow::kProgress;
    if (news || !Exists(next_ + count)) break;
  }
  if (count == 0) {
    output().End();
    return Flow::kEnd;
  }
  FGRAPH_RETURN_IF_ERROR(Produce(count));
  return Flow::kProgress;
}

// ---- Rendering.

// Whether the plugin fetched a frame that had not been read, so that it must be asked again.
absl::StatusOr<bool> OfxFilter::CheckMisses(bool rendered) {
  FGRAPH_RETURN_IF_ERROR(failure_);
  bool again = false;
  for (int i = 0; i < input_count(); ++i) {
    Lane& lane = lanes_[i];
    const std::int64_t ahead = std::exchange(lane.missed_ahead, -1);
    // One that carries state from frame to frame cannot render a frame twice.
    const std::int64_t lost = rendered && effect_->preferences().sequential == 1
                                  ? std::max(ahead, lane.missed_behind)
                                  : lane.missed_behind;
    if (lost >= 0) {
      return Failed("for frame ", next_, ", the plugin fetched frame ", lost, " of '",
                    lane.clip->name,
                    "' without declaring it, and it is not held; set host.margin to ",
                    std::abs(lost - SourceFrame(i, next_)), " or more");
    }
    needs_[0][i].read_to = std::max(needs_[0][i].read_to, ahead);
    again = again || ahead >= 0;
  }
  return again;
}

bool OfxFilter::disabled(std::int64_t number) {
  const FrameWindow::Slot* slot =
      lanes_.empty() ? nullptr : lanes_[0].window.Find(SourceFrame(0, number));
  return slot != nullptr &&
         !Enabled(Seconds(slot->frame.info().pts, input().format().time_base), number);
}

absl::Status OfxFilter::Produce(int count) {
  for (Lane& lane : lanes_) lane.missed_ahead = lane.missed_behind = -1;
  std::vector<absl::StatusOr<Frame>> frames(count);
  std::vector<ofxhost::RectI> bounds(count, project_frame_);
  std::vector<int> to_render;
  for (int k = 0; k < count; ++k) {
    const auto time = static_cast<double>(next_ + k);
    ofxhost::Plan plan;
    if (disabled(next_ + k)) {
      plan.identity = {0, SourceFrame(0, next_ + k)};
    } else {
      FGRAPH_ASSIGN_OR_RETURN(plan, effect_->PlanFrame(time, project_frame_));
      FGRAPH_ASSIGN_OR_RETURN(bounds[k], FrameAt(time, plan.region));
    }
    FrameWindow::Slot* same =
        plan.identity ? Resolve(plan.identity->source, plan.identity->frame) : nullptr;
    if (same != nullptr && bounds[k] == project_frame_ &&
        same->frame.shape().pixel_format == output().format().pixel_format) {
      frames[k] = same->frame.Share();
    } else if (skimming()) {
      frames[k] = output().NewFrame(
          {output().format().pixel_format, bounds[k].width(), bounds[k].height()});
    } else {
      to_render.push_back(k);
    }
  }
  FGRAPH_ASSIGN_OR_RETURN(bool again, CheckMisses(/*rendered=*/false));
  if (again) return absl::OkStatus();

  const auto start = std::chrono::steady_clock::now();
  Filter::ParallelFor(static_cast<int>(to_render.size()), [&](int i) {
    frames[to_render[i]] = Render(next_ + to_render[i], bounds[to_render[i]]);
  });
  slow_ = std::chrono::steady_clock::now() - start > kSlowRender;
  FGRAPH_ASSIGN_OR_RETURN(again, CheckMisses(/*rendered=*/true));
  for (int k = 0; k < count && !again; ++k) {
    FGRAPH_RETURN_IF_ERROR(frames[k].status());
    Emit(*std::move(frames[k]), bounds[k].y2 - 1);
  }
  return absl::OkStatus();
}

absl::StatusOr<Frame> OfxFilter::Render(std::int64_t number, const ofxhost::RectI& bounds) {
  const ofxhost::Preferences& preferences = effect_->preferences();
  const FrameShape shape = {output().format().pixel_format, bounds.width(), bounds.height()};
  std::unique_lock lock(mutex_);
  const bool placed = output().renders_downstream() && shape == FrameShape::Of(output().format());
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame,
                          placed ? output().NewFrame() : output().NewFrame(shape));
  lock.unlock();

  Picture target;
  bool direct =
      IsInterleaved(shape.pixel_format) && LayoutOf(shape.pixel_format) == preferences.output;
  if (direct) {
    // Rows run upward in OpenFX, and memory of our own may as well; but some plugins need them to
    // run as the source's do.
    if (!placed && !rows_downward_) frame.FlipVertically();
    target = ViewOf(frame, bounds.x1, bounds.y1);
    direct = target.row_bytes > 0 || !settings_.positive_rows;
  }
  if (!direct) {
    std::shared_ptr<void> memory = Allocate(ofxhost::BytesFor(preferences.output, bounds));
    if (memory == nullptr)
      return absl::ResourceExhaustedError("out of memory for the plugin's output");
    target = ofxhost::Lay(preferences.output, bounds, std::move(memory));
  }
  FGRAPH_RETURN_IF_ERROR(effect_->Render(static_cast<double>(number), target));

  // Frames carry straight alpha. Without alpha, premultiplied colour is the picture over black.
  const bool divide = preferences.premultiplication == ofxhost::Premultiplication::kPremultiplied &&
                      preferences.output.components == ofxhost::Components::kRgba &&
                      frame.layout().alpha && !alpha_dropped_;
  if (divide || !direct) {
    ParallelRows(frame.height(), std::abs(target.row_bytes), [&](int begin, int end) {
      ToFrame(target, frame, divide ? AlphaChange::kUnpremultiply : AlphaChange::kNone, begin, end);
    });
  }
  return frame;
}

void OfxFilter::Emit(Frame frame, int top_line) {
  const Rational time_base = output().format().time_base;
  const auto time_of = [&](std::int64_t number) {
    return Rescale(number, rate_.inverse(), time_base);
  };
  const FrameWindow::Slot* slot =
      follows_source() ? lanes_[0].window.Find(SourceFrame(0, next_)) : nullptr;
  FrameInfo& info = frame.info();
  info = slot != nullptr ? slot->frame.info() : FrameInfo();
  // At the input's own rate its times are kept, however uneven.
  if (slot == nullptr || rate_.value() != setup_.sources[0].frame_rate) {
    info.pts = AddTicks(origin_, time_of(next_));
    info.duration = time_of(next_ + 1) - time_of(next_);
  }
  if (output().layout().gray()) info.color = {};
  info.field_order = OrderOf(effect_->preferences().field_order, top_line);
  DeclareReach(/*with_window=*/true);
  output().Push(std::move(frame));
  ++next_;
  needs_.pop_front();
}

// A plugin may fetch any frame that is held, declared or not.
void OfxFilter::DeclareReach(bool with_window) {
  if (effect_->preferences().sequential == 1) {
    return NeedWholeStream(
        Cat("the plugin ", description_.id.identifier, " must render its frames in order"));
  }
  std::int64_t depth = 0;
  for (const Lane& lane : lanes_) depth = std::max(depth, with_window ? lane.window.depth() : 0);
  SetReach({.before = static_cast<int>(std::min<std::int64_t>(depth, INT_MAX))});
}

absl::Status OfxFilter::Finish() { return effect_->EndSequence(); }

}  // namespace fgraph::openfx
