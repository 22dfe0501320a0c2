// What must hold of every filter. A new one is tested here by being registered.
#include <algorithm>
#include <cstdio>
#include <map>

#include "fgraph/endpoints.h"
#include "fgraph/testing/assertions.h"
#include "filters/ofx/ofx.h"
#include "support/probe.h"

namespace fgraph::testing {
namespace {

// The path of subtitles that last as long as any test, in a file that lasts as long as the program.
std::string ScriptFile() {
  static std::FILE* const kFile = [] {
    std::FILE* file = std::tmpfile();
    std::fputs(
        "[Script Info]\nScriptType: v4.00+\nPlayResY: 24\n[Events]\n"
        "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
        "Dialogue: 0,0:00:00.00,0:01:00.00,Default,,0,0,0,,{\\an7\\pos(-1,-1)}Ag\n",
        file);
    std::fflush(file);
    return file;
  }();
  return Cat("/dev/fd/", fileno(kFile));
}

// Options for filters that need some, or that do next to nothing by default.
// NOLINTNEXTLINE(readability-function-size): it is a table.
std::string Arguments(const std::string& name) {
  const std::map<std::string, std::string> arguments = {
      {"acrossfade", "150:c1=qsin:c2=exp"},
      {"adelay", "5|30"},
      {"aecho", "0.8:0.9:3|40:0.5|0.3"},
      {"aevalsrc", "sin(999*t)|random(0)"},
      {"afade", "out:120:150:c=hsin"},
      {"aformat", "s16:16000:mono"},
      {"alimiter", "limit=0.2:asc=1:latency=1"},
      {"allpass", "500"},
      {"aloop", "2:130:50"},
      {"ametadata", "add:a:1"},
      {"amovie", "/proc/self/exe:f=s16le"},
      {"anoisesrc", "c=pink:seed=1"},
      {"aresample", "11025"},
      {"aselect", "n-1"},
      {"asendcmd", "'0.02 volume volume 0.5',volume"},
      {"asetnsamples", "70"},
      {"ass", ScriptFile()},
      {"atempo", "0.7"},
      {"atrim", "start_sample=30:end_sample=250"},
      {"bass", "g=6"},
      {"biquad", "1:-0.5:0.2:0.3:0.2:0.1"},
      {"blackdetect", "0:0.4:0.5"},
      {"blend", "softlight:dodge:c2_expr=A*X/W+B/2:all_opacity=0.8"},
      {"boxblur", "3:2:1:3"},
      {"channelmap", "0|0|0"},
      {"chromakey", "green:0.2:0.3"},
      {"colorbalance", "rs=0.3:gm=-0.2:bh=0.4:pl=1"},
      {"colorchannelmixer", ".393:.769:.189:0:.349:.686:.168:.1"},
      {"colorkey", "teal:0.2:0.3"},
      {"colorlevels", "rimin=-1:gimax=0.8:aomax=0.9:preserve=pwr"},
      {"colormatrix", "bt601:bt709"},
      {"colortemperature", "4000:pl=0.5"},
      {"convolution", "0 -1 0 -1 5 -1 0 -1 0:1 2 3 2 1:2bias=9:1mode=column"},
      {"crop", "ceil(iw/2):ceil(ih/2):exact=1"},
      {"cropdetect", "0.5:2:skip=0"},
      {"curves", "vintage"},
      {"drawbox", "1:-1:iw/2:ih:teal@0.5"},
      {"drawgrid", "1:2:5:7:invert:2"},
      {"drawtext", "text=Ag%{n}:fontsize=h:x=n-1:box=1:boxcolor=teal@0.5:borderw=1:shadowy=1"},
      {"dynaudnorm", "10:3:c=1:s=2:o=0.3"},
      {"eq", "1.2:0.1:1.3:gamma_r=1.1"},
      {"equalizer", "500:g=6:c=FL"},
      {"exposure", "0.5:0.1"},
      {"extractplanes", "u"},
      {"fade", "out:0:3"},
      {"field", "bottom"},
      {"format", "yuv422p"},
      {"fps", "40"},
      {"framestep", "2"},
      {"gblur", "2:2:11"},
      {"geq", "'p(X+0.3,Y-1)/2+psum(X,0)/W/4+random(0)*9':a='p(X,Y)'"},
      {"highshelf", "g=-6"},
      {"hqdn3d", "30:20:60"},
      {"hue", "30+n:1.2:b=1"},
      {"interlace", "bff:complex"},
      {"loop", "2:2:1"},
      {"lowshelf", "g=6:p=1"},
      {"lut", "val/2"},
      {"lut3d", "interp=trilinear"},
      {"lutrgb", "g=negval"},
      {"lutyuv", "y=val*val/maxval"},
      {"metadata", "add:a:1"},
      {"movie", "/proc/self/exe:f=rawvideo:format_opts=video_size=33x17"},
      {"noise", "alls=30:c0f=t:c1f=a+t"},
      {"ofx", Ofx("Checker", "host.size=33x17").substr(4)},
      {"overlay", "-3:2:format=auto"},
      {"pad", "iw+6:ih+4:2:2:teal"},
      {"palettegen", "40:stats_mode=diff"},
      {"paletteuse", "diff_mode=rectangle"},
      {"pan", "stereo|c0<c0+0.5*c1-c5|c1=c0"},
      {"rotate", "0.4+2*n:iw+3:c=teal"},
      {"scale", "iw+3:ih*2"},
      {"select", "'lt(scene,0.2)'"},
      {"sendcmd", "'0.04 lut c0 val/2',lut=negval"},
      {"setfield", "tff"},
      {"setparams", "tff:pc:bt709:bt709:bt709"},
      {"setpts", "2*PTS"},
      {"setrange", "pc"},
      {"showwavespic", "64x32"},
      {"silencedetect", "0.4:1ms:1"},
      {"silenceremove", "1:0:0.1:stop_periods=-1:stop_threshold=0.3:window=1ms"},
      {"subtitles", ScriptFile() + ":alpha=1"},
      {"tblend", "all_mode=grainextract"},
      {"thumbnail", "3"},
      {"tile", "2x2:3:1:3:teal:1:1"},
      {"tiltshelf", "g=3"},
      {"tmix", "3:1 2 4"},
      {"tonemap", "gamma:peak=2"},
      {"tpad", "1:2:add:clone:color=teal"},
      {"treble", "g=6:m=0.5"},
      {"trim", "start_frame=1"},
      {"unsharp", "5:5:1.5:7:9:-0.5"},
      {"vibrance", "0.6"},
      {"vignette", "0.5+n/9:w/3"},
      {"volume", "0.3"},
      {"xfade", "zoomin:0.12:-0.04"},
      {"xstack", "layout=0_1|w0+3_0:fill=teal"},
      {"yadif", "send_field:bff"},
      {"zoompan", "1+on/3:on*1.3:ih:2:45x27"},
      {"zscale", "iw+3:ih*2:f=lanczos:d=ordered:tin=bt709:t=linear"}};
  const auto found = arguments.find(name);
  return found != arguments.end() ? "=" + found->second : "";
}

std::vector<std::string> Names() {
  const Registry registry = BuiltinFilters();
  std::vector<std::string> names = registry.names();
  // Endpoints do no work of their own: the application does.
  std::erase_if(names, [&](const std::string& name) {
    const std::unique_ptr<Filter> filter = registry.Make(name).value();
    return dynamic_cast<Input*>(filter.get()) != nullptr ||
           dynamic_cast<Output*>(filter.get()) != nullptr;
  });
  return names;
}

#ifdef __SANITIZE_ADDRESS__
constexpr bool kQuick = true;
#else
constexpr bool kQuick = false;
#endif

class EveryFilter : public ::testing::TestWithParam<std::string> {
 protected:
  const Registry registry_ = With({{"writer", Writer()}});
  const std::string filter_ = GetParam() + Arguments(GetParam());
};
INSTANTIATE_TEST_SUITE_P(Builtin, EveryFilter, ::testing::ValuesIn(Names()),
                         [](const auto& each) { return each.param; });

TEST_P(EveryFilter, KeepsEveryRuleAndRefusesNothing) {
  for (const Rule& rule : Rules()) {
    const absl::StatusOr<Verdict> verdict = Check(registry_, filter_, rule, {.quick = kQuick});
    ASSERT_TRUE(IsOk(verdict));
    EXPECT_EQ(verdict->violations, std::vector<std::string>()) << rule.statement;
    EXPECT_EQ(verdict->refusals, std::vector<std::string>()) << rule.statement;
  }
}

TEST_P(EveryFilter, FusesAndCopiesAsPlanned) {
  const FilterInfo info = registry_.Describe(filter_).value();
  if (info.outputs.empty()) return;
  const bool makes_video = info.outputs[0].type == MediaType::kVideo;
  const bool takes_video = !info.inputs.empty() && info.inputs[0].type == MediaType::kVideo;
  const std::vector<std::string> nothing = {""};
  const std::vector<std::string> befores = {"", "hflip,",
                                            "split[spare][used];[spare]nullsink;[used]", "fps=25,"};
  const std::vector<std::string> afters = {",hflip", ",pad=iw+8:ih+8:4:4", ",writer"};
  RunOptions options = {.registry = registry_, .frame_limit = 12};
  for (const OutputSpec& pad : info.outputs) options.outputs.push_back({.type = pad.type});
  for (const std::string& before : makes_video&& takes_video ? befores : nothing) {
    for (const std::string& after : makes_video ? afters : nothing) {
      std::vector<Clip> inputs;
      for (const InputSpec& pad : info.inputs) {
        // A palette has this size too.
        const StreamFormat pictures = Video(AV_PIX_FMT_YUV420P, 16, 16);
        inputs.push_back(NoiseClip(pad.type == MediaType::kVideo ? pictures : Audio(), 4));
      }
      const Outcome outcome = RunGraph(Cat(before, filter_, after), std::move(inputs), options);
      ASSERT_TRUE(IsOk(outcome.status));
      for (const LinkInfo& link : outcome.links) {
        SCOPED_TRACE(Cat(before, GetParam(), after, ": ", link.from, " -> ", link.to));
        EXPECT_EQ(link.fuses, link.pending_frames > 0);
        EXPECT_TRUE(link.copies == 0 || !link.copy_reason.empty());
      }
    }
  }
}

}  // namespace
}  // namespace fgraph::testing
