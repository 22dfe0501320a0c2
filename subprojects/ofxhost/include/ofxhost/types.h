// What a plugin says of itself.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ofxhost/abi.h"

namespace ofxhost {

using ofx::Range;
using ofx::RectD;
using ofx::RectI;

// Each enumeration is in the order of its strings in names.h.
enum class Depth : std::uint8_t { kByte, kShort, kHalf, kFloat };
enum class Components : std::uint8_t { kRgba, kRgb, kAlpha };
enum class Premultiplication : std::uint8_t { kOpaque, kPremultiplied, kUnpremultiplied };
// Lines count from the bottom, and the even ones are the lower field. As an order, it names the
// field that comes first.
enum class Field : std::uint8_t { kNone, kLower, kUpper, kBoth };
enum class Extraction : std::uint8_t { kBoth, kSingle, kDoubled };
enum class Context : std::uint8_t { kGeneral, kFilter, kTransition, kRetimer, kGenerator };
enum class ThreadSafety : std::uint8_t { kUnsafe, kInstanceSafe, kFullySafe };
enum class ParamType : std::uint8_t {
  kInteger,
  kInteger2D,
  kInteger3D,
  kBoolean,
  kChoice,
  kDouble,
  kDouble2D,
  kDouble3D,
  kRgb,
  kRgba,
  kString,
  kStrChoice,
  kCustom,
  kBytes,
  kParametric,
  kPushButton,
  kGroup,
  kPage
};

// How many numbers a value of that type has; 0 for the types that have none.
int Dimensions(ParamType type);
inline bool HoldsIntegers(ParamType type) { return type <= ParamType::kChoice; }
inline bool HoldsText(ParamType type) {
  return type >= ParamType::kString && type <= ParamType::kBytes;
}

struct PluginId {
  std::string binary;  // The path of the .ofx file.
  int index = 0;       // Within it.
  std::string identifier;
  unsigned major_version = 0;
  unsigned minor_version = 0;
};

struct ClipDescription {
  std::string name;
  std::vector<Components> components;
  bool optional = false;
  bool mask = false;
};

struct ParamDescription {
  std::string name;
  ParamType type = ParamType::kDouble;
  std::string label;
  std::string hint;
  // One for each dimension. A parametric parameter has a 0 for each curve.
  std::vector<double> defaults;
  std::vector<Range> ranges;
  std::string default_text;
  std::vector<std::string> choices;  // Labels.
  std::vector<std::string> enums;    // For kStrChoice, the value of each.
  std::string unit;                  // Such as "Angle" or "XYAbsolute"; empty for a plain number.
  bool normalised_default = false;   // The default is a fraction of the project's size.
  bool hidden = false;
};

// A plugin in one context.
struct Description {
  PluginId id;
  std::string label;
  std::string about;
  std::vector<Context> contexts;
  Context context = Context::kGeneral;
  std::vector<Depth> depths;
  ThreadSafety safety = ThreadSafety::kInstanceSafe;
  bool host_frame_threading = false;
  bool tiles = true;
  bool temporal = false;
  std::vector<ClipDescription> inputs;
  ClipDescription output;
  std::vector<ParamDescription> params;
};

}  // namespace ofxhost
