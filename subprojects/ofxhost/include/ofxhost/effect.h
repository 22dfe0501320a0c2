// An instance of a plugin, in this process or in one of its own.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "ofxhost/coordinates.h"
#include "ofxhost/picture.h"
#include "ofxhost/types.h"

namespace ofxhost {

enum class Severity : std::uint8_t { kError, kWarning, kInfo, kDetail };

// What the application does for an effect. Any thread may call any method, during a call of the
// effect's.
class Environment {
 public:
  virtual ~Environment() = default;

  // A frame of Setup::sources[source], in the format of Preferences::sources, with its bottom left
  // corner at the origin; or nothing. The plugin takes nothing as transparent black.
  virtual std::optional<Picture> Fetch(int source, std::int64_t frame) = 0;
  // The value at an effect time of a ParamValue::Number that has a formula.
  virtual double Evaluate(int formula, double time) = 0;
  virtual void Log(Severity severity, const std::string& message) = 0;
  virtual bool Aborted() = 0;

  virtual int ThreadCount() = 0;
  virtual void ParallelFor(int count, absl::FunctionRef<void(int)> body) = 0;
  // Memory aligned to 64 bytes, or null.
  virtual std::shared_ptr<void> Allocate(std::size_t bytes) = 0;
  // The plugin is about to be given that action.
  virtual void Entering(const char* /*action*/) {}
};

struct ParamValue {
  struct Number {
    double constant = 0;
    int formula = -1;  // If not negative, it names the value for Environment::Evaluate().
  };

  std::string name;
  std::vector<Number> numbers = {};  // One for each dimension.
  std::string text = {};
  std::vector<std::vector<Point>> curves = {};  // An empty one stays as it is.
};

// What feeds an input clip.
struct Source {
  std::string clip;
  PixelFormat format = {};
  Premultiplication premultiplication = Premultiplication::kUnpremultiplied;
  int width = 0;  // In pixels, at the render scale.
  int height = 0;
  double pixel_aspect = 1;
  double frame_rate = 25;
  double start = 0;  // The effect time of its first frame.
  Field field_order = Field::kNone;
  // While it is not known, the plugin is told of a clip that lasts for days.
  std::optional<std::int64_t> frame_count = std::nullopt;
};

struct Setup {
  PluginId plugin;
  Context context = Context::kGeneral;
  Project project = {};
  double frame_rate = 25;
  std::optional<double> duration = std::nullopt;  // In frames.
  std::vector<Source> sources = {};
  std::vector<ParamValue> params = {};
  PixelFormat output = {};  // What would suit the application.
  // A depth for every clip. By default, the plugin's nearest that loses nothing.
  std::optional<Depth> depth = std::nullopt;

  double scale = 1;
  bool draft = false;
  bool interactive = false;
  // Render in tiles no larger than this, if the plugin allows; 0 for no limit.
  int tile_width = 0;
  int tile_height = 0;
};

// What the plugin has chosen.
struct Preferences {
  std::vector<PixelFormat> sources;
  PixelFormat output;
  Premultiplication premultiplication = Premultiplication::kOpaque;
  double pixel_aspect = 1;
  double frame_rate = 25;
  Field field_order = Field::kNone;
  std::optional<Range> time_domain;
  // 1: frames must be rendered in order. 2: they are best so.
  int sequential = 0;
};

// What one output frame takes.
struct Plan {
  struct Identity {
    int source = 0;
    std::int64_t frame = 0;
  };

  RectD region;  // Of definition.
  // The output is this frame, whole and unchanged.
  std::optional<Identity> identity;
};

// Call it from one thread at a time, but for Render() where concurrent() allows. An error is final.
class Effect {
 public:
  // `environment` must outlive the effect. An isolated one runs in a child process, where a crash
  // is an error. A plugin that is loaded into this process stays until it exits.
  static absl::StatusOr<std::unique_ptr<Effect>> Create(const Setup& setup,
                                                        Environment& environment, bool isolated);

  // Ends the sequence, if it is not ended, and destroys the instance.
  virtual ~Effect() = default;

  // SetParam() and SetSources() may change them.
  virtual const Preferences& preferences() const = 0;
  virtual absl::Status SetParam(const ParamValue& value, double time) = 0;
  // For a field order or a length that has become known.
  virtual absl::Status SetSources(const std::vector<Source>& sources) = 0;

  // For each source, the positions in it that the frame at `time` needs.
  virtual absl::StatusOr<std::vector<std::vector<Range>>> FramesNeeded(double time) = 0;
  // `frame` is the pixels that the application will ask for.
  virtual absl::StatusOr<Plan> PlanFrame(double time, const RectI& frame) = 0;

  // Fills `output`, which has the preferred format. The first call begins the sequence.
  virtual absl::Status Render(double time, const Picture& output) = 0;
  // Whether to render several frames at once: the plugin allows it, and has shown that it leaves
  // the other threads idle.
  virtual bool concurrent() const = 0;
  virtual absl::Status EndSequence() = 0;
};

}  // namespace ofxhost
