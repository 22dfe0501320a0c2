#include <array>
#include <climits>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "fgraph/ofx.h"
#include "ofx/library.h"

namespace fgraph {
namespace {

using ofxhost::ParamDescription;
using ofxhost::ParamType;

// In the order of ParamType.
constexpr std::array kTypeNames = {
    "integer",   "2 integers", "3 integers",        "boolean", "choice", "number", "2 numbers",
    "3 numbers", "colour",     "colour with alpha", "text",    "choice", "text",   "bytes",
    "curves",    "button"};

// The standard's names for `values`, in lower case and without `prefix`.
template <class Names, class Enum>
std::string Words(const Names& names, std::string_view prefix, const std::vector<Enum>& values) {
  return absl::StrJoin(values, ", ", [&](std::string* text, Enum value) {
    *text += absl::AsciiStrToLower(names[static_cast<int>(value)] + prefix.size());
  });
}

std::string Contexts(const std::vector<ofxhost::Context>& contexts) {
  return Words(ofx::kContexts, "OfxImageEffectContext", contexts);
}

std::string Padded(std::string text, std::size_t width) {
  text.resize(std::max(text.size() + 2, width), ' ');
  return text;
}

std::string FirstLine(const std::string& text) { return text.substr(0, text.find('\n')); }

std::string RangeOf(const ParamDescription& param) {
  if (param.ranges.empty() || param.type == ParamType::kBoolean || param.type == ParamType::kChoice)
    return "";
  const auto [min, max] = param.ranges[0];
  if (max >= INT_MAX) return min <= -INT_MAX ? "" : Cat(", from ", min);
  return min <= -INT_MAX ? Cat(", up to ", max) : Cat(", ", min, " to ", max);
}

std::string DefaultOf(const ParamDescription& param) {
  if (ofxhost::HoldsText(param.type)) return FirstLine(param.default_text);
  if (ofxhost::Dimensions(param.type) == 0) return "";
  const double first = param.defaults[0];
  if (param.type == ParamType::kBoolean) return ToString(first != 0);
  if (param.type == ParamType::kChoice && first >= 0 &&
      first < static_cast<double>(param.choices.size())) {
    return param.choices[static_cast<std::size_t>(first)];
  }
  return ToString(param.defaults) + (param.normalised_default ? " of the project" : "");
}

std::string ParamHelp(const ParamDescription& param) {
  constexpr std::size_t kColumn = 30;
  const std::string indent(kColumn, ' ');
  const std::string initial = DefaultOf(param);
  std::string text =
      Cat(Padded("  " + param.name, kColumn), kTypeNames[static_cast<int>(param.type)],
          param.unit.empty() ? "" : Cat(" (", param.unit, ")"), RangeOf(param),
          initial.empty() ? "" : "; default " + initial, param.hidden ? "; hidden" : "", "\n");
  if (!param.choices.empty())
    text += Cat(indent, "One of: ", absl::StrJoin(param.choices, ", "), "\n");
  const std::string& about = param.hint.empty() ? param.label : param.hint;
  return about.empty() || about == param.name ? text : Cat(text, indent, FirstLine(about), "\n");
}

std::string ClipHelp(const ofxhost::ClipDescription& clip) {
  return Cat(Padded("  " + clip.name, 30),
             Words(ofx::kComponents, "OfxImageComponent", clip.components),
             clip.optional ? "; optional" : "", clip.mask ? "; mask" : "", "\n");
}

}  // namespace

std::string ListOfxPlugins() {
  const std::vector<std::string> folders = ofxhost::DefaultFolders();
  std::string text = Cat("OpenFX plugins in ", absl::StrJoin(folders, ", "), ":\n");
  std::string broken;
  for (const ofxhost::Bundle& bundle : ofxhost::Scan(folders)) {
    if (!bundle.status.ok())
      broken += Cat("  ", bundle.path, ": ", std::string(bundle.status.message()), "\n");
    for (const ofxhost::PluginId& plugin : bundle.plugins) {
      const auto description =
          ofxhost::Describe(plugin, openfx::Settings().Contexts(/*has_inputs=*/true));
      if (description.ok()) {
        text += Cat(Padded("  " + plugin.identifier, 50), Padded(openfx::VersionOf(plugin), 7),
                    Contexts(description->contexts), "\n");
      } else {
        broken += Cat("  ", std::string(description.status().message()), "\n");
      }
    }
  }
  return broken.empty() ? text : Cat(text, "\nThese cannot be loaded:\n", broken);
}

absl::StatusOr<std::string> DescribeOfxPlugin(std::string_view plugin) {
  openfx::Settings settings;
  settings.plugin = plugin;
  FGRAPH_ASSIGN_OR_RETURN(const ofxhost::PluginId id, openfx::Library().Find(settings));
  FGRAPH_ASSIGN_OR_RETURN(const ofxhost::Description description,
                          ofxhost::Describe(id, settings.Contexts(/*has_inputs=*/true)));
  std::string text = Cat(id.identifier, " ", openfx::VersionOf(id), ": ", description.label, "\n",
                         description.about.empty() ? "" : FirstLine(description.about) + "\n", "\n",
                         Padded("  File", 30), id.binary, "\n", Padded("  Contexts", 30),
                         Contexts(description.contexts), "\n", Padded("  Depths", 30),
                         Words(ofx::kDepths, "OfxBitDepth", description.depths),
                         "\n\nClips, in the ", Contexts({description.context}), " context:\n");
  for (const ofxhost::ClipDescription& clip : description.inputs) text += ClipHelp(clip);
  text += ClipHelp(description.output) + (description.params.empty() ? "" : "\nParameters:\n");
  for (const ParamDescription& param : description.params) text += ParamHelp(param);
  return text;
}

}  // namespace fgraph
