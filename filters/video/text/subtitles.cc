// subtitles and ass.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <limits>
#include <memory>
#include <span>
#include <utility>

#include <dirent.h>

#include "absl/strings/ascii.h"
#include "fgraph/registry.h"
#include "fgraph/text_file.h"
#include "video/text/stencil_filter.h"
#include "video/text/subtitle_file.h"

extern "C" {
#include <ass/ass.h>
#include <libavutil/avstring.h>
}

namespace fgraph {
namespace {

enum class Reading : std::uint8_t { kAnyFormat, kAssScript };
// The numbers are ffmpeg's.
enum class Switch : std::int8_t { kAuto = -1, kOff, kOn };

// What force_style can set, of a style or of the script.
constexpr std::string_view kStyleFields =
    "FontName|FontSize|PrimaryColour|SecondaryColour|OutlineColour|BackColour|AlphaLevel|Bold|"
    "Italic|Underline|StrikeOut|ScaleX|ScaleY|Spacing|Angle|BorderStyle|Outline|Shadow|Blur|"
    "Alignment|Justify|MarginL|MarginR|MarginV|Encoding|PlayResX|PlayResY|LayoutResX|LayoutResY|"
    "Timer|WrapStyle|ScaledBorderAndShadow|Kerning|YCbCr Matrix";

using CodeRange = std::pair<std::int32_t, std::int32_t>;
// Combining accents, joiners, and the scripts whose letters join or change places.
constexpr std::array<CodeRange, 6> kShaped = {{{0x300, 0x36F},
                                               {0x590, 0x1CFF},
                                               {0x200C, 0x200D},
                                               {0xA800, 0xABFF},
                                               {0xFB1D, 0xFDFF},
                                               {0x10000, 0x1FAFF}}};
// Chinese and Japanese, which have no spaces to break lines at.
constexpr std::array<CodeRange, 2> kUnspaced = {{{0x2E80, 0x9FFF}, {0x20000, 0x3FFFF}}};

bool HasAny(const ASS_Track& track, std::span<const CodeRange> ranges) {
  for (const ASS_Event& event : std::span(track.events, track.n_events)) {
    const std::string_view text = event.Text != nullptr ? event.Text : "";
    const auto* next = reinterpret_cast<const std::uint8_t*>(text.data());
    for (const std::uint8_t* end = next + text.size(); next < end;) {
      std::int32_t code = 0;
      if (av_utf8_decode(&code, &next, end, AV_UTF8_FLAG_ACCEPT_ALL) < 0) continue;
      const auto holds = [&](CodeRange range) {
        return code >= range.first && code <= range.second;
      };
      if (std::ranges::any_of(ranges, holds)) return true;
    }
  }
  return false;
}

struct Release {
  void operator()(ASS_Library* library) const { ass_library_done(library); }
  void operator()(ASS_Renderer* renderer) const { ass_renderer_done(renderer); }
  void operator()(ASS_Track* track) const { ass_free_track(track); }
};

class BurnSubtitles final : public StencilFilter {
 public:
  explicit BurnSubtitles(Reading reading) : reading_(reading) {
    const bool script = reading == Reading::kAssScript;
    options()
        .Add("filename|f", &source_.url,
             script ? "The ASS or SSA script."
                    : "A file of subtitles, such as .srt, .vtt or .ass, or a container with some.")
        .OpensFile();
    options().Add("original_size", &original_size_,
                  "The size of picture that they were made for, if that had another shape.");
    options()
        .Add("fontsdir", &fonts_folder_, "A folder of fonts, besides those installed.")
        .OpensFile();
    options().Add("alpha", &alpha_, "Draw on the picture's alpha too, as a transparent one needs.");
    options().Add("charenc", &source_.encoding,
                  "The text's encoding, such as CP1251 or SHIFT_JIS, if it is not Unicode.");
    if (!script) {
      options()
          .Add("stream_index|si", &source_.stream_index,
               "Which of the file's subtitle streams, from 0; -1 is its default.")
          .Range(-1, std::numeric_limits<int>::max());
    }
    options().Add("force_style", &force_style_,
                  "Fields that override those of the ASS styles, as in "
                  "'FontName=DejaVu Serif,FontSize=24,PrimaryColour=&H00FFFF'.");
    options().AddChoice("wrap_unicode", &wrap_unicode_,
                        {{"auto", Switch::kAuto, "For Chinese and Japanese, unless in ASS."},
                         {"false", Switch::kOff},
                         {"true", Switch::kOn}},
                        "Break lines where Unicode allows, and not only at spaces. libass must "
                        "have been built with libunibreak.");
    options().AddChoice(
        "shaping", &shaping_,
        {{"auto", Switch::kAuto, script ? "Complex." : "Complex if any of the text needs it."},
         {"simple", Switch::kOff, "A glyph for each character."},
         {"complex", Switch::kOn, "With ligatures, and as each script requires."}},
        "How characters become glyphs.");
    if (script)
      options().SetPositional({"filename", "original_size", "fontsdir", "alpha", "shaping"});
    SetReach({});
  }

 private:
  absl::Status Init() override {
    if (source_.url.empty()) return Invalid("give the filename of the subtitles");
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    library_.reset(ass_library_init());
    if (library_ == nullptr) return OutOfMemory();
    ass_set_message_cb(library_.get(), OnMessage, this);
    ass_set_extract_fonts(library_.get(), 1);
    SetFontsFolder();
    ForceStyle();
    FGRAPH_RETURN_IF_ERROR(reading_ == Reading::kAssScript ? LoadScript() : LoadAnyFormat());
    if (track_->n_events == 0) Log(LogLevel::kWarning, Cat("'", source_.url, "' has no cues"));
    SetWrapping();
    return StartRenderer();
  }

  bool draws_alpha() const override { return alpha_; }

  void SetFontsFolder() {
    if (fonts_folder_.empty()) return;
    if (DIR* folder = opendir(fonts_folder_.c_str())) {
      closedir(folder);
      ass_set_fonts_dir(library_.get(), fonts_folder_.c_str());
    } else {
      Log(LogLevel::kWarning, Cat("the fontsdir '", fonts_folder_, "' is not a folder that can be ",
                                  "read; using the installed fonts"));
    }
  }

  void ForceStyle() {
    std::vector<std::string> known;
    for (const std::string_view field : SplitList(kStyleFields)) known.emplace_back(field);
    std::vector<std::string> overrides;
    for (const std::string_view item : SplitList(force_style_, ",")) {
      // It may start with the name of a style: "Default.Bold=1".
      std::string field(item.substr(0, item.find('=')));
      field.erase(0, field.rfind('.') + 1);
      const auto same = [&](const std::string& name) {
        return absl::AsciiStrToLower(name) == absl::AsciiStrToLower(field);
      };
      if (item.find('=') == std::string_view::npos || std::ranges::none_of(known, same)) {
        Log(LogLevel::kWarning, Cat("force_style: '", item, "' does not set a field of a style, ",
                                    "and is left out", DidYouMean(field, known)));
      }
      overrides.emplace_back(item);
    }
    std::vector<char*> list(overrides.size() + 1);
    std::ranges::transform(overrides, list.begin(), [](std::string& item) { return item.data(); });
    ass_set_style_overrides(library_.get(), list.data());
  }

  absl::Status LoadScript() {
    absl::StatusOr<Prose> script = ReadProseFile(source_.url, source_.encoding, kMaxSubtitleBytes);
    if (absl::IsInvalidArgument(script.status())) {
      return InvalidOption("filename", std::string(script.status().message()));
    }
    FGRAPH_RETURN_IF_ERROR(script.status());
    if (!script->doubt.empty()) Log(LogLevel::kWarning, script->doubt);
    track_.reset(
        ass_read_memory(library_.get(), script->text.data(), script->text.size(), nullptr));
    if (track_ != nullptr) return absl::OkStatus();
    return InvalidOption("filename", Cat("'", source_.url, "' is not an ASS script; the filter ",
                                         "subtitles reads other formats"));
  }

  absl::Status LoadAnyFormat() {
    FGRAPH_ASSIGN_OR_RETURN(Subtitles read, ReadSubtitles(source_, [this] { return cancelled(); }));
    for (const std::string& warning : read.warnings) Log(LogLevel::kWarning, warning);
    const auto size = [](const std::string& bytes) { return static_cast<int>(bytes.size()); };
    for (Subtitles::AttachedFont& font : read.fonts) {
      ass_add_font(library_.get(), font.name.data(), font.bytes.data(), size(font.bytes));
    }
    track_.reset(ass_new_track(library_.get()));
    if (track_ == nullptr) return OutOfMemory();
    ass_process_codec_private(track_.get(), read.header.data(), size(read.header));
    for (Subtitles::Cue& cue : read.cues) {
      ass_process_chunk(track_.get(), cue.event.data(), size(cue.event), cue.start_ms,
                        cue.duration_ms);
    }
    native_ = read.native;
#if LIBASS_VERSION >= 0x01700000
    // Only an ASS script counts on brackets falling as an old renderer put them.
    if (!native_) ass_track_set_feature(track_.get(), ASS_FEATURE_BIDI_BRACKETS, 1);
#endif
    return absl::OkStatus();
  }

  void SetWrapping() {
    if (wrap_unicode_ == Switch::kOff) return;
    if (wrap_unicode_ == Switch::kAuto && (native_ || !HasAny(*track_, kUnspaced))) return;
#if LIBASS_VERSION >= 0x01700000
    if (ass_track_set_feature(track_.get(), ASS_FEATURE_WRAP_UNICODE, 1) == 0) return;
#endif
    Log(wrap_unicode_ == Switch::kOn ? LogLevel::kWarning : LogLevel::kVerbose,
        "wrap_unicode needs libass 0.17 or later, built with libunibreak; lines break at spaces");
  }

  absl::Status StartRenderer() {
    renderer_.reset(ass_renderer_init(library_.get()));
    if (renderer_ == nullptr) return OutOfMemory();
    ASS_Renderer* renderer = renderer_.get();
    const Size size = input().format().size();
    const Size original = original_size_.value_or(size);
    const auto aspect = [](Size of) { return static_cast<double>(of.width) / of.height; };
    ass_set_frame_size(renderer, size.width, size.height);
    ass_set_storage_size(renderer, original.width, original.height);
    if (original_size_) ass_set_pixel_aspect(renderer, aspect(size) / aspect(original));
    // ffmpeg's `subtitles` shapes simply, which for European text only means no ligatures.
    const bool complex = shaping_ == Switch::kAuto
                             ? reading_ == Reading::kAssScript || HasAny(*track_, kShaped)
                             : shaping_ == Switch::kOn;
    ass_set_shaper(renderer, complex ? ASS_SHAPING_COMPLEX : ASS_SHAPING_SIMPLE);
    ass_set_fonts(renderer, nullptr, nullptr, ASS_FONTPROVIDER_AUTODETECT, nullptr, 1);
    return absl::OkStatus();
  }

  // It renders even while skimming: where a cue goes depends on those that were there before it.
  absl::StatusOr<std::vector<Stencil>> Compose(const FrameInfo& info) override {
    if (info.pts == kNoTime) {
      return Failed("frame ", frame_number(), " has no time; give it one with setpts");
    }
    // Truncated as in ffmpeg, so that cues start and end on the same frames.
    const double ms = static_cast<double>(info.pts) * input().format().time_base.value() * 1000;
    const auto now = static_cast<std::int64_t>(std::clamp(ms, -1e18, 1e18));
    std::vector<Stencil> layers;
    for (const ASS_Image* image = ass_render_frame(renderer_.get(), track_.get(), now, nullptr);
         image != nullptr; image = image->next) {
      // Its last byte is transparency.
      const auto byte = [&](int shift) { return static_cast<std::uint8_t>(image->color >> shift); };
      layers.push_back({{byte(24), byte(16), byte(8), static_cast<std::uint8_t>(255 - byte(0))},
                        {image->dst_x, image->dst_y, image->w, image->h},
                        image->bitmap,
                        image->stride});
    }
    return layers;
  }

  // libass repeats a complaint for every frame, so each is passed on once, and only the first few.
  static void OnMessage(int level, const char* format, va_list arguments, void* filter) noexcept {
    constexpr int kWarning = 2;
    constexpr int kInformation = 4;
    constexpr std::size_t kMostMessages = 100;
    auto& self = *static_cast<BurnSubtitles*>(filter);
    if (level > kInformation) return;
    std::array<char, 512> text = {};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    std::vector<std::string>& said = self.said_[level <= kWarning ? 0 : 1];
    try {
      if (said.size() >= kMostMessages || std::ranges::count(said, text.data()) > 0) return;
      self.Log(level <= kWarning ? LogLevel::kWarning : LogLevel::kVerbose,
               Cat("libass: ", said.emplace_back(text.data())));
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): it must not unwind libass.
    }
  }

  Reading reading_;
  SubtitleSource source_;
  std::optional<Size> original_size_;
  std::string fonts_folder_;
  bool alpha_ = false;
  std::string force_style_;
  Switch wrap_unicode_ = Switch::kAuto;
  Switch shaping_ = Switch::kAuto;

  std::array<std::vector<std::string>, 2> said_;  // Warnings, and the rest.
  bool native_ = true;
  std::unique_ptr<ASS_Library, Release> library_;
  std::unique_ptr<ASS_Renderer, Release> renderer_;
  std::unique_ptr<ASS_Track, Release> track_;
};

}  // namespace

void RegisterSubtitles(Registry& registry) {
  registry
      .Add<BurnSubtitles>("subtitles", "Draw subtitles from a text file or a container.",
                          Reading::kAnyFormat)
      .Example("subtitles=subs.srt", "Burns the subtitles into the picture.")
      .Example("subtitles=subs.srt:force_style='FontSize=28,PrimaryColour=&H00FFFF,BorderStyle=3'",
               "Makes them large and yellow, on a box.");
  registry.Add<BurnSubtitles>("ass", "Draw the subtitles of an ASS script.", Reading::kAssScript)
      .Example("ass=subs.ass", "Burns the script into the picture, in its own styles.");
}

}  // namespace fgraph
