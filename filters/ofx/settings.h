// The options of the ofx filter itself.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/options.h"
#include "ofxhost/types.h"

namespace fgraph::openfx {

struct Settings {
  static constexpr int kAuto = -1;

  // Binds the options to this.
  void Declare(Options& options);
  // The contexts to try, the best first.
  std::vector<ofxhost::Context> Contexts(bool has_inputs) const;

  std::string plugin;
  std::string version;
  std::vector<std::string> path;
  int context = kAuto;
  std::vector<std::string> clips;

  std::optional<Size> size;
  std::optional<FrameRate> rate;
  std::optional<Duration> duration;
  std::optional<Size> project_extent;
  std::optional<Size> project_size;
  std::vector<double> project_offset;
  bool frame_is_region = false;

  double scale = 1;
  int depth = kAuto;
  std::optional<Size> tile;
  bool draft = false;
  bool interactive = false;
  bool premultiply = false;
  bool positive_rows = false;
  bool isolate = false;
  int margin = 2;
  std::optional<std::int64_t> window_bytes;
};

}  // namespace fgraph::openfx
