#include "video/text/font_set.h"

#include <fontconfig/fontconfig.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace fgraph {
namespace {

struct Destroy {
  void operator()(FcConfig* config) const { FcConfigDestroy(config); }
  void operator()(FcPattern* pattern) const { FcPatternDestroy(pattern); }
  void operator()(FcFontSet* fonts) const { FcFontSetDestroy(fonts); }
};
template <class T>
using FcOwned = std::unique_ptr<T, Destroy>;

FcOwned<FcPattern> ParsePattern(const std::string& text) {
  return FcOwned<FcPattern>(FcNameParse(reinterpret_cast<const FcChar8*>(text.c_str())));
}

std::string PathOf(const FcPattern* font) {
  FcChar8* path = nullptr;
  FcPatternGetString(font, FC_FILE, 0, &path);
  return path != nullptr ? reinterpret_cast<const char*>(path) : "";
}

absl::StatusOr<std::unique_ptr<Font>> OpenInstalled(const FcPattern* font, unsigned load_flags) {
  int index = 0;
  FcPatternGetInteger(font, FC_INDEX, 0, &index);
  return Font::Open(PathOf(font), index, load_flags);
}

bool CanStandIn(const FcPattern* font, std::u32string_view characters) {
  FcBool outline = FcFalse;
  FcBool color = FcFalse;
  FcCharSet* has = nullptr;
  FcPatternGetBool(font, FC_OUTLINE, 0, &outline);
  FcPatternGetBool(font, FC_COLOR, 0, &color);
  FcPatternGetCharSet(font, FC_CHARSET, 0, &has);
  return outline != FcFalse && color == FcFalse && has != nullptr &&
         std::ranges::all_of(characters, [&](char32_t c) { return FcCharSetHasChar(has, c); });
}

}  // namespace

struct InstalledFonts::List {
  FcOwned<FcConfig> config;
};

absl::StatusOr<std::shared_ptr<InstalledFonts::List>> InstalledFonts::Get() {
  const std::lock_guard lock(mutex_);
  if (std::shared_ptr<List> list = list_.lock()) return list;
  auto list = std::make_shared<List>();
  list->config.reset(FcInitLoadConfigAndFonts());
  if (list->config == nullptr) return Failed("Fontconfig cannot start; give a fontfile");
  list_ = list;
  return list;
}

// The installed fonts by their likeness to a pattern.
struct FontSet::Ranking {
  std::shared_ptr<InstalledFonts::List> list;
  FcOwned<FcPattern> pattern;
  FcOwned<FcFontSet> order;                     // Sorted when first needed.
  std::map<int, std::unique_ptr<Font>> opened;  // By place in the order; null if it failed.
};

FontSet::FontSet(FontChoice choice, InstalledFonts& installed)
    : choice_(std::move(choice)), installed_(&installed) {}
FontSet::~FontSet() = default;

absl::StatusOr<std::unique_ptr<FontSet>> FontSet::Open(const FontChoice& choice,
                                                       InstalledFonts& installed) {
  auto fonts = std::make_unique<FontSet>(choice, installed);
  if (access(choice.file.c_str(), F_OK) == 0) {
    fonts->path_ = choice.file;
    FGRAPH_ASSIGN_OR_RETURN(fonts->chosen_, Font::Open(choice.file, 0, choice.load_flags));
  } else {
    FGRAPH_RETURN_IF_ERROR(fonts->Rank(choice.file));
    FGRAPH_RETURN_IF_ERROR(fonts->OpenBest());
  }
  return fonts;
}

absl::Status FontSet::Rank(const std::string& pattern) {
  auto ranking = std::make_unique<Ranking>();
  FGRAPH_ASSIGN_OR_RETURN(ranking->list, installed_->Get());
  // A family is taken as it is, hyphens and all; but properties may follow it, as in "Sans:bold".
  const std::size_t colon = std::min(choice_.family.find(':'), choice_.family.size());
  const std::string whole = pattern + choice_.family.substr(colon);
  ranking->pattern = ParsePattern(whole);
  if (ranking->pattern == nullptr) {
    return Invalid("'", whole, "' is neither a file nor a Fontconfig pattern such as 'Sans:bold'");
  }
  FcPatternAddString(ranking->pattern.get(), FC_FAMILY,
                     reinterpret_cast<const FcChar8*>(choice_.family.substr(0, colon).c_str()));
  FcConfigSubstitute(ranking->list->config.get(), ranking->pattern.get(), FcMatchPattern);
  FcDefaultSubstitute(ranking->pattern.get());
  ranking_ = std::move(ranking);
  return absl::OkStatus();
}

absl::Status FontSet::OpenBest() {
  FcResult result = FcResultNoMatch;
  const FcOwned<FcPattern> best(
      FcFontMatch(ranking_->list->config.get(), ranking_->pattern.get(), &result));
  if (best == nullptr) return Failed("no font is installed; install one, or give a fontfile");
  double size = default_size_;
  FcPatternGetDouble(best.get(), FC_SIZE, 0, &size);
  default_size_ = static_cast<int>(std::lround(std::clamp<double>(size, 1, kMaxFontSize)));
  path_ = PathOf(best.get());
  FGRAPH_ASSIGN_OR_RETURN(chosen_, OpenInstalled(best.get(), choice_.load_flags));
  return absl::OkStatus();
}

absl::Status FontSet::SetSize(int size) {
  size_ = size;
  return chosen_->SetSize(size);
}

Font* FontSet::FontFor(std::u32string_view characters) {
  if (std::ranges::all_of(characters, [&](char32_t c) { return chosen_->GlyphOf(c) != 0; })) {
    return chosen_.get();
  }
  if (ranking_ == nullptr && !Rank("").ok()) return nullptr;
  Ranking& ranking = *ranking_;
  if (ranking.order == nullptr) {
    FcResult result = FcResultNoMatch;
    ranking.order.reset(FcFontSort(ranking.list->config.get(), ranking.pattern.get(),
                                   /*trim=*/FcFalse, nullptr, &result));
  }
  for (int i = 0; ranking.order != nullptr && i < ranking.order->nfont; ++i) {
    const FcPattern* candidate = ranking.order->fonts[i];
    if (!CanStandIn(candidate, characters)) continue;
    const auto [entry, is_new] = ranking.opened.try_emplace(i);
    std::unique_ptr<Font>& font = entry->second;
    if (is_new) font = OpenInstalled(candidate, choice_.load_flags).value_or(nullptr);
    if (font != nullptr && font->SetSize(size_).ok()) return font.get();
  }
  return nullptr;
}

}  // namespace fgraph
