#include "ofx/settings.h"

#include "fgraph/limits.h"

namespace fgraph::openfx {

using ofxhost::Context;

void Settings::Declare(Options& options) {
  const auto number = [](auto value) { return static_cast<int>(value); };
  using enum Context;
  using enum ofxhost::Depth;
  options
      .Add("plugin", &plugin,
           "An identifier, or its last part. Any option not below is the plugin's.")
      .OpensFile();
  options.Add("host.version", &version,
              "The plugin's version, as 2 or 2.1; by default, the highest.");
  options.Add("host.path", &path, "Folders to look in, in place of the usual ones.").OpensFile();
  options.AddChoice("host.context", &context,
                    {{"auto", kAuto},
                     {"general", number(kGeneral)},
                     {"filter", number(kFilter)},
                     {"transition", number(kTransition)},
                     {"retimer", number(kRetimer)},
                     {"generator", number(kGenerator)}},
                    "The context to use the plugin in.");
  options.Add("host.clips", &clips, "The clips that the inputs feed.");
  options.Add("host.size", &size,
              "The output's size at full scale; by default the first input's, or 1920x1080.");
  options.Add("host.rate", &rate, "The output's frame rate; by default the first input's, or 25.");
  options
      .Add("host.duration", &duration,
           "The effect's length; by default it follows the first input.")
      .Range(0, 1e9);
  options.Add("host.project_extent", &project_extent,
              "The whole output, in canonical coordinates.");
  options.Add("host.project_size", &project_size, "The part of the extent that holds imagery.");
  options
      .Add("host.project_offset", &project_offset, "The bottom left corner of that part, as x|y.")
      .Range(-kMaxPictureSide, kMaxPictureSide);
  options.AddChoice("host.frame", &frame_is_region,
                    {{"project", false, "The project's extent."},
                     {"region", true, "The plugin's region of definition."}},
                    "What the output shows.");
  options
      .Add("host.scale", &scale,
           "The render scale. The inputs are taken to be proxies at that scale.")
      .Range(0.001, 1);
  options.AddChoice("host.depth", &depth,
                    {{"auto", kAuto},
                     {"byte", number(kByte)},
                     {"short", number(kShort)},
                     {"half", number(kHalf)},
                     {"float", number(kFloat)}},
                    "The depth of the plugin's images.");
  options.Add("host.tile", &tile, "Render in tiles of this size.");
  options.Add("host.draft", &draft, "Ask for draft quality.");
  options.Add("host.interactive", &interactive,
              "Tell the plugin that someone is waiting for the frame.");
  options.Add("host.premultiply", &premultiply,
              "Premultiply the inputs, for a plugin that assumes so.");
  options.Add("host.positive_rows", &positive_rows,
              "Never give negative row bytes, even if that takes a copy.");
  options.Add("host.isolate", &isolate,
              "Render in a child process, where a crash is only an error.");
  options
      .Add("host.margin", &margin,
           "Frames to hold on each side of those that a temporal plugin declares.")
      .Range(0, 1e6);
  options
      .Add("host.window", &window_bytes,
           "The most bytes of an input's frames to hold; by default 2Gi if it never ends.")
      .Range(1, 0x1p62);
  options.SetPositional({"plugin"});
}

std::vector<Context> Settings::Contexts(bool has_inputs) const {
  using enum Context;
  if (context != kAuto) return {static_cast<Context>(context)};
  if (has_inputs) return {kGeneral, kFilter, kTransition, kRetimer, kGenerator};
  return {kGenerator, kGeneral, kFilter, kTransition, kRetimer};
}

}  // namespace fgraph::openfx
