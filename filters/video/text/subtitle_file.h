// Reading subtitles, from a text file of any kind or from a container, as ASS.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "fgraph/status.h"

namespace fgraph {

// Typeset karaoke runs to tens of megabytes.
inline constexpr std::size_t kMaxSubtitleBytes = std::size_t{256} << 20;

struct Subtitles {
  struct Cue {
    std::string event;  // In Matroska's form of ASS.
    std::int64_t start_ms = 0;
    std::int64_t duration_ms = 0;
  };
  struct AttachedFont {
    std::string name;
    std::string bytes;
  };

  std::string header;
  std::vector<Cue> cues;
  std::vector<AttachedFont> fonts;
  bool native = false;  // They were written as ASS.
  std::vector<std::string> warnings;
};

struct SubtitleSource {
  std::string url;
  std::string encoding;   // See DecodeProse().
  int stream_index = -1;  // Among the subtitle streams; -1 for the best.
};

inline absl::Status OutOfMemory() { return absl::ResourceExhaustedError("out of memory"); }

// It gives up once `cancelled` says so.
absl::StatusOr<Subtitles> ReadSubtitles(const SubtitleSource& source,
                                        std::function<bool()> cancelled);

}  // namespace fgraph
