#include "probes/probe.h"

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <thread>

namespace kit {
namespace {

enum Fault : std::uint8_t { kNone, kFail, kCrash, kExit, kLeak, kSpin, kOwnThread, kIdle };

// Renders under way in the whole binary.
std::atomic<int> rendering = 0;

void Describe(const Traits& traits, const Action& action) {
  const Props props = action.Describe("Probe", "", {traits.context});
  props.Set(ofx::kPluginPropRenderThreadSafety, {traits.safety})
      .Set(ofx::kPluginPropHostFrameThreading, traits.bands)
      .Set(ofx::kPropSupportsTiles, traits.tiles)
      .Set(ofx::kPropTemporalClipAccess, traits.temporal)
      .Set(ofx::kPluginPropFieldRenderTwiceAlways, traits.twice)
      .Set(ofx::kPropSequentialRender, traits.sequential);
  if (traits.depth != nullptr) props.Set(ofx::kPropSupportedPixelDepths, {traits.depth});
}

void Define(const Traits& traits, const Action& action) {
  for (const char* name : {ofx::kSourceClip, ofx::kOutputClip}) {
    const Props clip = action.DefineClip(name);
    clip.Set(ofx::kPropSupportedComponents, {"OfxImageComponentRGBA", "OfxImageComponentRGB"});
    if (traits.components != nullptr) clip.Set(ofx::kPropSupportedComponents, {traits.components});
    if (traits.extraction != nullptr) clip.Set(ofx::kClipPropFieldExtraction, {traits.extraction});
  }
  if (std::string_view(traits.context) == kGeneral) {
    action.DefineClip("Mask")
        .Set(ofx::kClipPropOptional, 1)
        .Set(ofx::kClipPropIsMask, 1)
        .Set(ofx::kPropSupportedComponents, {"OfxImageComponentAlpha"});
    action.DefineClip("Extra").Set(ofx::kClipPropOptional, 1);
  }
  for (const char* name :
       {"fetch", "declare", "grow", "margin", "ask", "rate", "aspect", "length", "sleep", "work"})
    action.DefineParam("Double", name, "");
  for (const char* name : {"identity", "premultiplied", "progressive", "quiet", "append"})
    action.DefineParam("Boolean", name, "");
  action.DefineParam("String", "clip", "What to copy.")
      .Set(ofx::kParamPropDefault, {ofx::kSourceClip});
  action.DefineParam("Choice", "fault", "")
      .Set(ofx::kParamPropChoiceOption,
           {"none", "fail", "crash", "exit", "leak", "spin", "own thread", "idle"});
}

RectD Grown(const RectD& region, double by) {
  return {region.x1 - by, region.y1 - by, region.x2 + by, region.y2 + by};
}

double SourceTime(const Traits& traits, const Action& action) {
  return (std::string_view(traits.context) == kRetimer ? action.Number(ofx::kRetimerParam)
                                                       : action.time()) +
         action.Number("fetch");
}

double Length(const Action& action, const char* clip) {
  return action.ClipProperties(clip).Number(ofx::kPropFrameRange, 1) + 1;
}

std::string Facts(const Image& image) {
  if (image.bounds.empty()) return "none";
  std::ostringstream text;
  text << image.bounds << " of " << image.props.Pixels(ofx::kImagePropRegionOfDefinition) << ' '
       << image.props.Text(ofx::kPropPixelDepth).substr(11) << ' '
       << image.props.Text(ofx::kPropComponents).substr(17) << ' '
       << image.props.Text(ofx::kImagePropField).substr(8)
       << (image.row_bytes > 0 ? " upward" : " downward");
  return text.str();
}

void Copy(const Action& action, double time, const RectI& window) {
  const char* name = "";
  suites.params->get_value(action.Param("clip"), &name);
  const double ask = action.Number("ask");
  const RectD region = {0, 0, ask, ask};
  const Image source(action.Clip(name), time, ask > 0 ? &region : nullptr);
  const Image output(action.Clip(ofx::kOutputClip), action.time());
  if (action.Integer("quiet") == 0) {
    Say(action, "source", Facts(source),
        action.ClipProperties(name).Text(ofx::kPropPreMultiplication).substr(8));
    Say(action, "output", Facts(output));
  }
  const std::string depth = output.props.Text(ofx::kPropPixelDepth);
  const int sample = depth.ends_with("Byte") ? 1 : (depth.ends_with("Float") ? 4 : 2);
  const auto at = [&](const Image& image, int x, int y) {
    return image.At<std::uint8_t>(image.bounds.x1, y) +
           ((x - image.bounds.x1) * image.channels * sample);
  };
  for (int y = window.y1; y < window.y2; ++y) {
    std::memset(at(output, window.x1, y), 0, window.width() * output.channels * sample);
    for (int x = window.x1; x < window.x2; ++x) {
      if (source.Has(x, y))
        std::memcpy(at(output, x, y), at(source, x, y),
                    std::min(source.channels, output.channels) * sample);
    }
  }
}

void Leak(const Action& action) {
  static Handle leaked = nullptr;
  // Its address may have gone to some other set of properties by now.
  if (action.time() > 0 && Props{leaked}.Text(ofx::kPropType) != ofx::kTypeImage)
    Say(action, "the last leaked image is gone");
  suites.effects->get_image(action.Clip(ofx::kSourceClip), action.time(), nullptr, &leaked);
}

Status Render(const Traits& traits, const Action& action) {
  const RectI window = action.in.Pixels(ofx::kPropRenderWindow);
  if (action.Integer("quiet") == 0) {
    Say(action, "render", action.time(), action.in.Text(ofx::kPropFieldToRender).substr(8), window,
        "scale", action.in.Number(ofx::kPropRenderScale), "sequential",
        action.in.Integer(ofx::kPropSequentialRenderStatus), "interactive",
        action.in.Integer(ofx::kPropInteractiveRenderStatus), "draft",
        action.in.Integer(ofx::kPropRenderQualityDraft), "unmapped",
        action.ClipProperties(ofx::kSourceClip).Text(ofx::kClipPropUnmappedPixelDepth));
  }
  const int fault = action.Integer("fault");
  if (fault == kFail) {
    suites.Fetch<ofx::MessageSuite>(ofx::kMessageSuite)
        ->message(action.effect, ofx::kMessageError, "", "lost %d marbles", 3);
    return ofx::kFailed;
  }
  if (fault == kCrash) std::raise(SIGKILL);
  if (fault == kExit) std::_Exit(7);
  while (fault == kSpin && suites.effects->abort(action.effect) == 0)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  if (fault == kLeak) Leak(action);

  if (++rendering > 1) Say(action, "overlap");
  std::this_thread::sleep_for(std::chrono::duration<double, std::milli>(action.Number("sleep")));
  --rendering;
  // Arithmetic that touches no memory.
  volatile double sink = 1;
  for (auto steps = static_cast<std::int64_t>(action.Number("work")); steps > 0; --steps)
    sink = (sink * 0.5) + 1;
  if (fault == kIdle) {
    const Image source(action.Clip(ofx::kSourceClip), action.time());
    const Image output(action.Clip(ofx::kOutputClip), action.time());
  } else if (fault == kOwnThread) {
    std::thread([&] { Copy(action, SourceTime(traits, action), window); }).join();
  } else {
    Copy(action, SourceTime(traits, action), window);
  }
  return ofx::kOk;
}

void Prefer(const Action& action) {
  if (const double rate = action.Number("rate"); rate > 0)
    action.out.Set(ofx::kPropFrameRate, {rate});
  if (const double aspect = action.Number("aspect"); aspect > 0)
    action.out.Set(std::string(ofx::kClipPrefixPAR) + ofx::kOutputClip, {aspect});
  if (action.Integer("premultiplied") != 0)
    action.out.Set(ofx::kPropPreMultiplication, {"OfxImageAlphaPremultiplied"});
  if (action.Integer("progressive") != 0)
    action.out.Set(ofx::kClipPropFieldOrder, {"OfxFieldNone"});
}

void Report(const Action& action) {
  const Props effect = action.properties();
  const Props source = action.ClipProperties(ofx::kSourceClip);
  Say(action, "project", effect.Number(ofx::kPropProjectExtent, 0),
      effect.Number(ofx::kPropProjectExtent, 1), "size", effect.Number(ofx::kPropProjectSize, 0),
      effect.Number(ofx::kPropProjectSize, 1), "offset", effect.Number(ofx::kPropProjectOffset, 0),
      effect.Number(ofx::kPropProjectOffset, 1));
  Say(action, "range", source.Number(ofx::kPropFrameRange, 0),
      source.Number(ofx::kPropFrameRange, 1), "at", source.Number(ofx::kPropFrameRate),
      source.Text(ofx::kClipPropFieldOrder).substr(8), "mask",
      action.ClipProperties("Mask").Integer(ofx::kClipPropConnected));
}

}  // namespace

Status Probe(const Traits& traits, const Action& action) {
  const std::string_view name = action.name;
  const std::string source = ofx::kSourceClip;
  if (name == ofx::kActionRender) return Render(traits, action);
  if (name == ofx::kActionDescribe) {
    Describe(traits, action);
  } else if (name == ofx::kActionDescribeInContext) {
    Define(traits, action);
  } else if (name == ofx::kActionGetClipPreferences) {
    Prefer(action);
  } else if (name == ofx::kActionGetRegionOfDefinition) {
    action.out.Set(ofx::kPropRegionOfDefinition,
                   Grown(action.out.Region(ofx::kPropRegionOfDefinition), action.Number("grow")));
  } else if (name == ofx::kActionGetRegionsOfInterest) {
    action.out.Set(ofx::kClipPrefixRoI + source,
                   Grown(action.in.Region(ofx::kPropRegionOfInterest), action.Number("margin")));
  } else if (name == ofx::kActionGetFramesNeeded) {
    const double time =
        SourceTime(traits, action) - action.Number("fetch") + action.Number("declare");
    action.out.Set(ofx::kClipPrefixFrameRange + source, {time, time});
    if (action.Integer("append") != 0) {
      const double later = time - Length(action, ofx::kSourceClip);
      action.out.Set(ofx::kClipPrefixFrameRange + std::string("Extra"), {later, later});
    }
  } else if (name == ofx::kActionGetTimeDomain && action.Integer("append") != 0) {
    action.out.Set(ofx::kPropFrameRange,
                   {0, Length(action, ofx::kSourceClip) + Length(action, "Extra") - 1});
  } else if (name == ofx::kActionGetTimeDomain && action.Number("length") > 0) {
    action.out.Set(ofx::kPropFrameRange, {0, action.Number("length") - 1});
  } else if (name == ofx::kActionIsIdentity && action.Integer("identity") != 0) {
    action.out.Set(ofx::kPropTime, {SourceTime(traits, action)});
    return action.Identity(ofx::kSourceClip);
  } else {
    if (name == ofx::kActionEndSequenceRender) Report(action);
    if (name.ends_with("Instance") || name.ends_with("SequenceRender"))
      Say(action, name.substr(name.find("Action") + 6));
    return ofx::kReplyDefault;
  }
  return ofx::kOk;
}

}  // namespace kit
