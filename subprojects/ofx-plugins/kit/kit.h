// A small kit for writing plugins on the bare OpenFX interface.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "ofxhost/abi.h"

namespace kit {

using ofx::Handle;
using ofx::RectD;
using ofx::RectI;
using ofx::Status;

// Set when the first plugin of the binary is loaded.
struct Suites {
  ofx::Host* host = nullptr;
  const ofx::PropertySuite* properties = nullptr;
  const ofx::ImageEffectSuite* effects = nullptr;
  const ofx::ParameterSuite* params = nullptr;

  template <class Suite>
  const Suite* Fetch(const char* name, int version = 1) const {
    return static_cast<const Suite*>(host->fetch_suite(host->properties, name, version));
  }
};
extern Suites suites;

// A property set.
struct Props {
  Handle handle = nullptr;

  double Number(const std::string& name, int index = 0) const;
  int Integer(const std::string& name, int index = 0) const;
  std::string Text(const std::string& name) const;
  RectI Pixels(const std::string& name) const;
  RectD Region(const std::string& name) const;

  const Props& Set(const std::string& name, int value) const;
  const Props& Set(const std::string& name, std::initializer_list<double> values) const;
  const Props& Set(const std::string& name, std::initializer_list<const char*> values) const;
  const Props& Set(const std::string& name, const RectD& region) const {
    return Set(name, {region.x1, region.y1, region.x2, region.y2});
  }
};

// An image of a clip, released when this goes. One that could not be fetched has empty bounds.
class Image {
 public:
  Image(Handle clip, double time, const RectD* region = nullptr);
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image();

  bool Has(int x, int y) const {
    return x >= bounds.x1 && x < bounds.x2 && y >= bounds.y1 && y < bounds.y2;
  }
  template <class Sample>
  Sample* At(int x, int y) const {
    return reinterpret_cast<Sample*>(data + (std::ptrdiff_t{y - bounds.y1} * row_bytes)) +
           (std::ptrdiff_t{x - bounds.x1} * channels);
  }
  // Transparent black outside the bounds.
  template <class Sample>
  float Get(int x, int y, int channel) const {
    return Has(x, y) ? static_cast<float>(At<Sample>(x, y)[channel]) : 0;
  }

  Props props;
  RectI bounds;
  std::uint8_t* data = nullptr;
  int row_bytes = 0;
  int channels = 4;
};

template <class Sample>
inline constexpr float kWhite =
    std::is_floating_point_v<Sample> ? 1 : std::numeric_limits<Sample>::max();

template <class Sample>
Sample Quantize(float value) {
  if constexpr (std::is_floating_point_v<Sample>) return value;
  return static_cast<Sample>(value > 0 ? std::min(value + 0.5F, kWhite<Sample>) : 0);
}

// One call of a plugin's entry point.
struct Action {
  std::string_view name;
  Handle effect = nullptr;
  Props in;
  Props out;

  double time() const { return in.Number(ofx::kPropTime); }
  Props properties() const;
  Handle Clip(const char* clip) const;
  Props ClipProperties(const char* clip) const;
  Handle Param(const char* param) const;
  // At this action's time.
  double Number(const char* param) const;
  int Integer(const char* param) const;

  // A fully thread-safe RGBA effect at three depths, which the host may cut into bands.
  Props Describe(const char* label, const char* about,
                 std::initializer_list<const char*> contexts) const;
  Props DefineClip(const char* clip) const;
  Props DefineParam(const char* type, const char* param, const char* hint) const;

  // Calls `draw.operator()<Sample>(output, window)` for the output's sample type.
  template <class Draw>
  Status Render(Draw draw) const {
    const Image output(Clip(ofx::kOutputClip), time());
    if (output.bounds.empty()) return ofx::kFailed;
    const RectI window = in.Pixels(ofx::kPropRenderWindow);
    const std::string depth = output.props.Text(ofx::kPropPixelDepth);
    if (depth == "OfxBitDepthByte") {
      draw.template operator()<std::uint8_t>(output, window);
    } else if (depth == "OfxBitDepthShort") {
      draw.template operator()<std::uint16_t>(output, window);
    } else {
      draw.template operator()<float>(output, window);
    }
    return ofx::kOk;
  }

  // Answers IsIdentity.
  Status Identity(const char* clip) const {
    out.Set(ofx::kPropName, {clip});
    return ofx::kOk;
  }
};

// Sets every sample of `window` to `value(x, y, channel)`.
template <class Sample, class Value>
void Fill(const Image& output, const RectI& window, Value value) {
  for (int y = window.y1; y < window.y2; ++y) {
    Sample* sample = output.At<Sample>(window.x1, y);
    for (int x = window.x1; x < window.x2; ++x) {
      for (int c = 0; c < output.channels; ++c) *sample++ = Quantize<Sample>(value(x, y, c));
    }
  }
}

inline constexpr auto kFilter = "OfxImageEffectContextFilter";
inline constexpr auto kGeneral = "OfxImageEffectContextGeneral";
inline constexpr auto kGenerator = "OfxImageEffectContextGenerator";
inline constexpr auto kTransition = "OfxImageEffectContextTransition";
inline constexpr auto kRetimer = "OfxImageEffectContextRetimer";

Status Load();

// A plugin whose actions go to `kAct`, which answers kReplyDefault to those that it leaves.
template <Status (*kAct)(const Action&)>
constexpr ofx::Plugin MakePlugin(const char* identifier, unsigned version = 1) {
  return {ofx::kImageEffectPluginApi,
          1,
          identifier,
          version,
          0,
          [](ofx::Host* host) {
            if (suites.host != host) suites.host = host;
          },
          [](const char* name, const void* effect, Handle in, Handle out) -> Status {
            try {
              const Action action = {name, const_cast<Handle>(effect), {in}, {out}};
              return action.name == ofx::kActionLoad ? Load() : kAct(action);
            } catch (...) {
              return ofx::kErrMemory;
            }
          }};
}

// Each binary defines this.
std::span<ofx::Plugin> Plugins();

}  // namespace kit
