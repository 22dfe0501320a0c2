#include <array>
#include <csignal>

#include "probes/probe.h"

namespace kit {
namespace {

constexpr auto kFullySafe = "OfxImageEffectRenderFullySafe";

constexpr Traits kPlain;
constexpr Traits kTemporal = {.context = kGeneral, .temporal = true};
constexpr Traits kRetiming = {.context = kRetimer, .temporal = true};
constexpr Traits kUnsafe = {.safety = "OfxImageEffectRenderUnsafe"};
constexpr Traits kSafe = {.safety = kFullySafe};
constexpr Traits kBanded = {.safety = kFullySafe, .bands = true};
constexpr Traits kInOrder = {.safety = kFullySafe, .temporal = true, .sequential = 1};
constexpr Traits kBestInOrder = {.safety = kFullySafe, .sequential = 2};
constexpr Traits kWhole = {.tiles = false};
constexpr Traits kByte = {.depth = "OfxBitDepthByte"};
constexpr Traits kHalf = {.depth = "OfxBitDepthHalf"};
constexpr Traits kFloat = {.depth = "OfxBitDepthFloat"};
constexpr Traits kAlpha = {.components = "OfxImageComponentAlpha"};
constexpr Traits kSingle = {.extraction = "OfxFieldSingle"};
constexpr Traits kBoth = {.extraction = "OfxFieldBoth"};
constexpr Traits kOnce = {.twice = false};

template <const Traits& kTraits>
Status With(const Action& action) {
  return Probe(kTraits, action);
}

Status NeedsHardware(const Action& /*action*/) { return ofx::kErrMissingHostFeature; }

Status Crashes(const Action& /*action*/) { return std::raise(SIGKILL); }

}  // namespace

std::span<ofx::Plugin> Plugins() {
  static std::array plugins = {MakePlugin<With<kPlain>>("probe.Plain"),
                               MakePlugin<With<kTemporal>>("probe.Temporal"),
                               MakePlugin<With<kRetiming>>("probe.Retimer"),
                               MakePlugin<With<kUnsafe>>("probe.Unsafe"),
                               MakePlugin<With<kSafe>>("probe.Safe"),
                               MakePlugin<With<kBanded>>("probe.Banded"),
                               MakePlugin<With<kInOrder>>("probe.InOrder"),
                               MakePlugin<With<kBestInOrder>>("probe.BestInOrder"),
                               MakePlugin<With<kWhole>>("probe.Whole"),
                               MakePlugin<With<kByte>>("probe.Byte"),
                               MakePlugin<With<kHalf>>("probe.Half"),
                               MakePlugin<With<kFloat>>("probe.Float"),
                               MakePlugin<With<kAlpha>>("probe.Alpha"),
                               MakePlugin<With<kSingle>>("probe.Single"),
                               MakePlugin<With<kBoth>>("probe.Both"),
                               MakePlugin<With<kOnce>>("probe.Once"),
                               MakePlugin<With<kByte>>("probe.one.Twin", 1),
                               MakePlugin<With<kFloat>>("probe.one.Twin", 2),
                               MakePlugin<With<kPlain>>("probe:Twin"),
                               MakePlugin<SuiteProbe>("probe.Suites"),
                               MakePlugin<NeedsHardware>("probe.NeedsHardware"),
                               MakePlugin<Crashes>("probe.Crashes")};
  return plugins;
}

}  // namespace kit
