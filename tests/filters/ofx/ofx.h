// Descriptions that use the plugins and probes of this build.
#pragma once

#include <string>
#include <string_view>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {

inline std::string Bundles(std::string_view name) {
  return Built(Cat("subprojects/ofx-plugins/bundles/", name));
}

// Ofx("Blur", "sigma=2") is the filter for that plugin, with those options.
inline std::string Ofx(std::string_view plugin, std::string_view options = "") {
  return Cat("ofx=", plugin, ":host.path=", Bundles("fgraph"), "|", Bundles("probes"), ":",
             options);
}

inline Clip Rgba(int count = 1, int width = 32, int height = 24, unsigned seed = 1) {
  return NoiseClip(Video(AV_PIX_FMT_RGBA, width, height), count, seed);
}

// How often `words` stand in `text`.
inline int Count(std::string_view text, std::string_view words) {
  int count = 0;
  for (std::size_t at = text.find(words); at != std::string_view::npos;
       at = text.find(words, at + 1))
    ++count;
  return count;
}

}  // namespace fgraph::testing
