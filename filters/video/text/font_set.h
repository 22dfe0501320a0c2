// The font that the user chose, and those that stand in for the characters that it lacks.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "fgraph/status.h"
#include "video/text/font.h"

namespace fgraph {

// Fontconfig's list of the installed fonts. Reading it is slow, and a graph of captions may have
// hundreds of filters, so they share one for as long as any of them needs it. It is thread-safe.
class InstalledFonts {
 public:
  struct List;

  absl::StatusOr<std::shared_ptr<List>> Get();

 private:
  std::mutex mutex_;
  std::weak_ptr<List> list_;
};

struct FontChoice {
  std::string file;  // Or, if there is no such file, a Fontconfig pattern.
  std::string family = "Sans";
  unsigned load_flags = 0;

  friend bool operator==(const FontChoice&, const FontChoice&) = default;
};

class FontSet {
 public:
  // `installed` must outlive the set.
  static absl::StatusOr<std::unique_ptr<FontSet>> Open(const FontChoice& choice,
                                                       InstalledFonts& installed);
  FontSet(FontChoice choice, InstalledFonts& installed);
  ~FontSet();

  const FontChoice& choice() const { return choice_; }
  // The file of the chosen font.
  const std::string& path() const { return path_; }
  // The size to use if none is given.
  int default_size() const { return default_size_; }

  Font& chosen() { return *chosen_; }
  absl::Status SetSize(int size);

  // The chosen font if it has all these characters, or else the installed one most like it that
  // does, at the same size; or null.
  Font* FontFor(std::u32string_view characters);

 private:
  struct Ranking;

  absl::Status Rank(const std::string& pattern);
  absl::Status OpenBest();

  FontChoice choice_;
  InstalledFonts* installed_;
  std::string path_;
  int default_size_ = 16;
  int size_ = 0;
  std::unique_ptr<Font> chosen_;
  std::unique_ptr<Ranking> ranking_;
};

}  // namespace fgraph
