#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/str_format.h"
#include "fgraph/registry.h"
#include "fgraph/text_file.h"
#include "video/text/drawtext_options.h"
#include "video/text/rects.h"
#include "video/text/stencil_filter.h"
#include "video/text/text_mask.h"

extern "C" {
#include <libavutil/timecode.h>
}

namespace fgraph {
namespace {

Rect Grown(Rect rect, Margins by) {
  return {rect.x - by.left, rect.y - by.top, rect.width + by.left + by.right,
          rect.height + by.top + by.bottom};
}

// The place nearest to `start` where `length` and its margins fit in `side`.
int Confined(int start, int length, int before, int after, int side) {
  start = std::max(start, before);
  return start + length + after > side ? std::max(side - length - after, 0) : start;
}

absl::Status Blame(std::string_view option, const absl::Status& status) {
  if (!absl::IsInvalidArgument(status)) return status;
  return InvalidOption(option, std::string(status.message()));
}

class DrawText final : public StencilFilter {
 public:
  explicit DrawText(std::shared_ptr<InstalledFonts> installed) : installed_(std::move(installed)) {
    given_.scope.Define("rand", [this](double min, double max) {
      return min + ((max - min) * static_cast<double>(random_() >> 11) * 0x1p-53);
    });
    given_.AddTo(options());
  }

 private:
  // A text as it was last set, and what has been drawn of it.
  struct Setting {
    std::string text;
    int size = 0;
    TextLayout layout;
    TextMask glyphs = {};
    TextMask border = {};
    TextMask shadow = {};
  };

  absl::Status Init() override {
    if (!given_.text && given_.text_file.empty() && given_.timecode.empty()) {
      return Invalid("there is nothing to draw; give text, textfile or timecode");
    }
    if (!given_.text.value_or("").empty() && !given_.text_file.empty()) {
      return InvalidOption("textfile", "give either text or textfile, not both");
    }
    // The same in every run and on every machine of a farm, but not in every filter.
    std::seed_seq seed(name().begin(), name().end());
    random_.seed(seed);
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    values_.picture = PictureVariables::Of(input().format(), input().format().size());
    given_.style.by_font = options().given("text_align") || options().given("y_align") ||
                           options().given("boxw") || options().given("boxh");
    if (given_.reload > 0 && given_.text_file.empty()) {
      Log(LogLevel::kWarning, "reload does nothing without a textfile");
    }
    setting_.reset();
    from_file_ = !given_.text_file.empty();
    if (from_file_) given_.text.reset();
    FGRAPH_RETURN_IF_ERROR(OpenFonts());
    FGRAPH_RETURN_IF_ERROR(ReadText());
    FGRAPH_RETURN_IF_ERROR(ReadTimecode());
    auto color = TextTemplate::Parse(given_.color_template, Expansion::kNormal, given_.scope);
    FGRAPH_RETURN_IF_ERROR(Blame("fontcolor_expr", color.status()));
    color_ = *std::move(color);

    if (reloads()) {
      NeedWholeStream("it reloads its text file");
    } else if (text_.reads_clock() || color_.reads_clock()) {
      NeedWholeStream("it shows the time of day");
    } else {
      SetReach({});
    }
    return absl::OkStatus();
  }

  // Of text and textfile, the later holds.
  absl::Status OptionsChanged() override {
    if (from_file_ && given_.text) given_.text_file.clear();
    return Configure();
  }

  bool draws_alpha() const override { return true; }
  bool reloads() const { return given_.reload > 0 && !given_.text_file.empty(); }

  absl::Status OpenFonts() {
    const FontChoice& choice = given_.font;
    if (fonts_ != nullptr && fonts_->choice() == choice) return absl::OkStatus();
    auto fonts = FontSet::Open(choice, *installed_);
    FGRAPH_RETURN_IF_ERROR(Blame(choice.file.empty() ? "font" : "fontfile", fonts.status()));
    fonts_ = *std::move(fonts);
    if (fonts_->path() != choice.file && choice.file.find_first_of("/\\.") != std::string::npos) {
      Log(LogLevel::kWarning,
          Cat("there is no font file '", choice.file, "'; using '", fonts_->path(), "'"));
    } else {
      Log(LogLevel::kVerbose, Cat("using the font '", fonts_->path(), "'"));
    }
    return absl::OkStatus();
  }

  absl::Status ReadText() {
    Prose prose = {given_.text.value_or(""), ""};
    if (!given_.text_file.empty()) {
      auto read = ReadProseFile(given_.text_file, given_.encoding);
      FGRAPH_RETURN_IF_ERROR(Blame("textfile", read.status()));
      prose = *std::move(read);
      if (prose.text.ends_with('\n')) prose.text.pop_back();
    }
    if (!prose.doubt.empty() && !std::exchange(warned_of_encoding_, true)) {
      Log(LogLevel::kWarning, prose.doubt);
    }
    auto text = TextTemplate::Parse(prose.text, given_.expansion, given_.scope, given_.base_time);
    FGRAPH_RETURN_IF_ERROR(Blame(given_.text_file.empty() ? "text" : "textfile", text.status()));
    text_ = *std::move(text);
    return absl::OkStatus();
  }

  absl::Status ReadTimecode() {
    timecode_.reset();
    if (given_.timecode.empty()) return absl::OkStatus();
    const Rational rate =
        given_.timecode_rate.known() ? given_.timecode_rate : input().format().frame_rate;
    if (!rate.known()) return InvalidOption("timecode", "the stream has no frame rate; give rate");
    if (av_timecode_init_from_string(&timecode_.emplace(), {rate.num, rate.den},
                                     given_.timecode.c_str(), nullptr) < 0) {
      return InvalidOption("timecode",
                           "write it '01\\:02\\:03\\:04'; drop-frame, with a ';' or "
                           "'.' last, needs a rate of 30000/1001 or a multiple");
    }
    if (given_.timecode_wraps) timecode_->flags |= AV_TIMECODE_FLAG_24HOURSMAX;
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<Stencil>> Compose(const FrameInfo& info) override {
    if (reloads() && frame_number() % given_.reload == 0) FGRAPH_RETURN_IF_ERROR(ReadText());
    const TextTemplate::Moment moment = {frame_time(), frame_number() + given_.start_number, &info};
    values_.n = static_cast<double>(moment.number);
    values_.t = moment.time;
    values_.duration = Seconds(info.duration, input().format().time_base);
    // libavutil's numbers, from 1; and 0 for what is not found.
    values_.picture_type =
        static_cast<double>(std::string_view("IPBSipb").find(info.picture_type) + 1);

    std::string text = text_.Expand(moment) + Timecode();
    ink_ = given_.color;
    if (!given_.color_template.empty()) {
      FGRAPH_RETURN_IF_ERROR(Blame("fontcolor_expr", ParseValue(color_.Expand(moment), &ink_)));
    }
    FGRAPH_RETURN_IF_ERROR(Set(std::move(text)));
    // Either may depend on the other.
    values_.x = given_.x.Eval();
    values_.y = given_.y.Eval();
    values_.x = given_.x.Eval();
    if (const double alpha = given_.alpha.Eval(); !std::isnan(alpha)) {
      opacity_ = static_cast<int>(std::clamp<double>(256 * alpha, 0, 255));
    }
    const bool hidden = std::isnan(values_.x) || std::isnan(values_.y) || opacity_ == 0;
    if (hidden || setting_->text.empty() || skimming()) return std::vector<Stencil>();
    return Layers();
  }

  std::string Timecode() const {
    std::array<char, AV_TIMECODE_STR_SIZE> text = {};
    if (!timecode_) return "";
    return av_timecode_make_string(&*timecode_, text.data(), static_cast<int>(frame_number()));
  }

  // Lays `text` out at this frame's size, unless that has been done.
  absl::Status Set(std::string text) {
    const double wanted = std::round(given_.font_size.Eval());
    if (wanted > kMaxFontSize || wanted < 0) {
      return InvalidOption("fontsize", Cat(wanted, " is outside the range of 0 to ", kMaxFontSize));
    }
    const int size =
        std::isnan(wanted) ? fonts_->default_size() : std::max(static_cast<int>(wanted), 1);
    if (setting_ && setting_->size == size && setting_->text == text) return absl::OkStatus();
    FGRAPH_RETURN_IF_ERROR(fonts_->SetSize(size));
    FGRAPH_ASSIGN_OR_RETURN(TextLayout layout, LayOut(text, *fonts_, given_.style));
    if (layout.missing && !std::exchange(warned_of_glyph_, true)) {
      Log(LogLevel::kWarning,
          absl::StrFormat("no installed font has an outline for U+%04X, so a box is drawn; install "
                          "one that does, or give it as fontfile",
                          static_cast<unsigned>(*layout.missing)));
    }
    values_.text_width = layout.size.width;
    values_.text_height = layout.size.height;
    values_.line_height = layout.line_height;
    values_.ascent = -layout.glyph_bounds.y;
    values_.descent = values_.ascent - layout.glyph_bounds.height;
    values_.glyph_width = layout.glyph_bounds.width;
    values_.glyph_height = layout.glyph_bounds.height;
    values_.font_ascent = fonts_->chosen().ascent();
    values_.font_descent = fonts_->chosen().descent();
    values_.first_ascent = layout.first_ascent;
    values_.last_descent = layout.last_descent;
    setting_ = {std::move(text), size, std::move(layout)};
    return absl::OkStatus();
  }

  // How far the outline and the shadow reach past the glyphs, or the box does if that is further.
  Margins Surround() const {
    const Margins box = given_.box ? given_.box_border : Margins();
    return {std::max({box.top, given_.border, -given_.shadow_y}),
            std::max({box.right, given_.border, given_.shadow_x}),
            std::max({box.bottom, given_.border, given_.shadow_y}),
            std::max({box.left, given_.border, -given_.shadow_x})};
  }

  // Where the layout's box goes in the picture.
  Rect PlaceBox() const {
    const auto whole = [](double place) {
      return static_cast<int>(std::clamp<double>(place, -2 * kMaxTextSide, 2 * kMaxTextSide));
    };
    Rect box = Moved(setting_->layout.box, whole(values_.x), whole(values_.y));
    if (given_.fix_bounds) {
      const Margins margins = Surround();
      const Size picture = input().format().size();
      box.x = Confined(box.x, box.width, margins.left, margins.right, picture.width);
      box.y = Confined(box.y, box.height, margins.top, margins.bottom, picture.height);
    }
    return box;
  }

  absl::StatusOr<std::vector<Stencil>> Layers() {
    const Rect box = PlaceBox();
    const Rect limit = Grown(box, Surround());
    Rect view = {0, 0, input().format().width, input().format().height};
    if (given_.style.box.width > 0)
      view = Intersection(view, {limit.x, 0, limit.width, view.height});
    if (given_.style.box.height > 0) {
      view = Intersection(view, {view.x, limit.y, view.width, limit.height});
    }

    std::vector<Stencil> layers;
    const auto faded = [&](Rgba color) {
      color.alpha = color.alpha * opacity_ / 255;
      return color;
    };
    const auto add = [&](TextMask& mask, int border, Rgba color, int right, int down) {
      const int x = box.x + right;
      const int y = box.y - setting_->layout.box.y + down;
      FGRAPH_ASSIGN_OR_RETURN(const Stencil part,
                              mask.Within(Moved(view, -x, -y), setting_->layout, border));
      layers.push_back({faded(color), Moved(part.area, x, y), part.coverage, part.stride});
      return absl::OkStatus();
    };
    if (IsEmpty(view)) return layers;
    if (given_.box) layers.push_back({faded(given_.box_color), Grown(box, given_.box_border)});
    if (given_.shadow_x != 0 || given_.shadow_y != 0) {
      // The outline casts a shadow only from ffmpeg 6.1.
      FGRAPH_RETURN_IF_ERROR(add(setting_->shadow, given_.style.by_font ? given_.border : 0,
                                 given_.shadow_color, given_.shadow_x, given_.shadow_y));
    }
    if (given_.border > 0) {
      FGRAPH_RETURN_IF_ERROR(add(setting_->border, given_.border, given_.border_color, 0, 0));
    }
    FGRAPH_RETURN_IF_ERROR(add(setting_->glyphs, 0, ink_, 0, 0));
    return layers;
  }

  std::shared_ptr<InstalledFonts> installed_;
  DrawTextVariables values_;
  DrawTextOptions given_{values_};
  std::mt19937_64 random_;

  std::unique_ptr<FontSet> fonts_;
  bool from_file_ = false;
  TextTemplate text_;
  TextTemplate color_;
  std::optional<AVTimecode> timecode_;
  std::optional<Setting> setting_;
  Rgba ink_;
  int opacity_ = 255;
  bool warned_of_encoding_ = false;
  bool warned_of_glyph_ = false;
};

}  // namespace

void RegisterDrawtext(Registry& registry) {
  registry.Add<DrawText>("drawtext", "Draw text.", std::make_shared<InstalledFonts>())
      .Example("drawtext=text=Preview:fontsize=h/8:fontcolor=white:borderw=2:x=(w-tw)/2:y=(h-th)/2",
               "Centres a word, with an outline.")
      .Example("drawtext=text='%{pts\\:hms}':fontsize=20:box=1:boxborderw=4:x=8:y=h-th-8",
               "Shows each frame's time in a box.")
      .Example("drawtext=textfile=caption.txt:expansion=none:fontsize=20:x=w-100*t:y=20",
               "Scrolls a file's text across, just as it is written.");
}

}  // namespace fgraph
