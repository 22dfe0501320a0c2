// What must hold of every filter. A new one is tested here by being registered.
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <map>

#include "fgraph/endpoints.h"
#include "filters/ofx/ofx.h"
#include "support/probe.h"
#include "support/run.h"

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
std::string Arguments(const std::string& name) {
  const std::map<std::string, std::string> arguments = {
      // SLOT selecting
      {"aselect", "n-1"},
      {"framestep", "2"},
      {"select", "'lt(scene,0.2)'"},
      {"thumbnail", "3"},
      {"tile", "2x2:3:1:3:teal:1:1"},
      {"tmix", "3:1 2 4"},
      {"tpad", "1:2:add:clone:color=teal"},
      {"xstack", "layout=0_1|w0+3_0:fill=teal"},

      //
      // SLOT files
      {"aevalsrc", "sin(999*t)|random(0)"},
      {"amovie", "/proc/self/exe:f=s16le"},
      {"anoisesrc", "c=pink:seed=1"},
      {"asendcmd", "'0.02 volume volume 0.5',volume"},
      {"movie", "/proc/self/exe:f=rawvideo:format_opts=video_size=33x17"},
      {"sendcmd", "'0.04 lut c0 val/2',lut=negval"},

      //
      // SLOT text
      {"ass", ScriptFile()},
      {"drawbox", "1:-1:iw/2:ih:teal@0.5"},
      {"drawgrid", "1:2:5:7:invert:2"},
      {"drawtext", "text=Ag%{n}:fontsize=h:x=n-1:box=1:boxcolor=teal@0.5:borderw=1:shadowy=1"},
      {"subtitles", ScriptFile() + ":alpha=1"},

      //
      // SLOT effects
      {"extractplanes", "u"},
      {"field", "bottom"},
      {"geq", "'p(X+0.3,Y-1)/2+psum(X,0)/W/4+random(0)*9':a='p(X,Y)'"},
      {"interlace", "bff:complex"},
      {"noise", "alls=30:c0f=t:c1f=a+t"},
      {"setfield", "tff"},
      {"vignette", "0.5+n/9:w/3"},
      {"zoompan", "1+on/3:on*1.3:ih:2:45x27"},

      //
      // SLOT color
      {"colorbalance", "rs=0.3:gm=-0.2:bh=0.4:pl=1"},
      {"colorlevels", "rimin=-1:gimax=0.8:aomax=0.9:preserve=pwr"},
      {"colormatrix", "bt601:bt709"},
      {"colortemperature", "4000:pl=0.5"},
      {"exposure", "0.5:0.1"},
      {"palettegen", "40:stats_mode=diff"},
      {"paletteuse", "diff_mode=rectangle"},
      {"setparams", "tff:pc:bt709:bt709:bt709"},
      {"setrange", "pc"},
      {"tonemap", "gamma:peak=2"},
      {"vibrance", "0.6"},
      {"zscale", "iw+3:ih*2:f=lanczos:d=ordered:tin=bt709:t=linear"},

      //
      // SLOT analysis
      {"ametadata", "add:a:1"},
      {"blackdetect", "0:0.4:0.5"},
      {"cropdetect", "0.5:2:skip=0"},
      {"metadata", "add:a:1"},
      {"showwavespic", "64x32"},
      {"silencedetect", "0.4:1ms:1"},

      //
      // SLOT channels
      {"acrossfade", "150:c1=qsin:c2=exp"},
      {"adelay", "5|30"},
      {"aecho", "0.8:0.9:3|40:0.5|0.3"},
      {"afade", "out:120:150:c=hsin"},
      {"aloop", "2:130:50"},
      {"asetnsamples", "70"},
      {"channelmap", "0|0|0"},
      {"pan", "stereo|c0<c0+0.5*c1-c5|c1=c0"},

      //
      // SLOT dynamics
      {"alimiter", "limit=0.2:asc=1:latency=1"},
      {"atempo", "0.7"},
      {"dynaudnorm", "10:3:c=1:s=2:o=0.3"},
      {"silenceremove", "1:0:0.1:stop_periods=-1:stop_threshold=0.3:window=1ms"},

      //
      {"aformat", "s16:16000:mono"},
      {"allpass", "500"},
      {"aresample", "11025"},
      {"atrim", "start_sample=30:end_sample=250"},
      {"bass", "g=6"},
      {"biquad", "1:-0.5:0.2:0.3:0.2:0.1"},
      {"blend", "softlight:dodge:c2_expr=A*X/W+B/2:all_opacity=0.8"},
      {"boxblur", "3:2:1:3"},
      {"chromakey", "green:0.2:0.3"},
      {"colorchannelmixer", ".393:.769:.189:0:.349:.686:.168:.1"},
      {"colorkey", "teal:0.2:0.3"},
      {"convolution", "0 -1 0 -1 5 -1 0 -1 0:1 2 3 2 1:2bias=9:1mode=column"},
      {"crop", "ceil(iw/2):ceil(ih/2):exact=1"},
      {"curves", "vintage"},
      {"eq", "1.2:0.1:1.3:gamma_r=1.1"},
      {"equalizer", "500:g=6:c=FL"},
      {"fade", "out:0:3"},
      {"format", "yuv422p"},
      {"fps", "40"},
      {"highshelf", "g=-6"},
      {"hue", "30+n:1.2:b=1"},
      {"gblur", "2:2:11"},
      {"hqdn3d", "30:20:60"},
      {"loop", "2:2:1"},
      {"lowshelf", "g=6:p=1"},
      {"lut", "val/2"},
      {"lutrgb", "g=negval"},
      {"lutyuv", "y=val*val/maxval"},
      {"lut3d", "interp=trilinear"},
      {"overlay", "-3:2:format=auto"},
      {"ofx", Ofx("Checker", "host.size=33x17").substr(4)},
      {"pad", "iw+6:ih+4:2:2:teal"},
      {"rotate", "0.4+2*n:iw+3:c=teal"},
      {"scale", "iw+3:ih*2"},
      {"setpts", "2*PTS"},
      {"tiltshelf", "g=3"},
      {"treble", "g=6:m=0.5"},
      {"tblend", "all_mode=grainextract"},
      {"trim", "start_frame=1"},
      {"unsharp", "5:5:1.5:7:9:-0.5"},
      {"volume", "0.3"},
      {"xfade", "zoomin:0.12:-0.04"},
      {"yadif", "send_field:bff"}};
  const auto found = arguments.find(name);
  return found != arguments.end() ? "=" + found->second : "";
}

// The size of the pictures for `pad`: `usual`, unless they are really a table.
Size SizeFor(const InputSpec& pad, Size usual) {
  return pad.name == "palette" ? Size{16, 16} : usual;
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

// The same samples as an application might hold them: read-only, rows running upward, and with
// not a byte to spare, so that the sanitisers see any access outside them.
Frame Awkward(const Frame& frame) {
  auto blocks = std::make_shared<std::vector<std::vector<std::uint8_t>>>();
  std::vector<PlanePointer> planes;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane from = frame.plane(p);
    auto& block = blocks->emplace_back(from.row_bytes * from.height);
    const PlanePointer to = {block.data() + block.size() - from.row_bytes, -from.row_bytes};
    for (int y = 0; y < from.height; ++y)
      std::memcpy(to.data + (y * to.stride), from.row(y), from.row_bytes);
    planes.push_back(to);
  }
  if (const auto palette = std::as_bytes(frame.palette()); !palette.empty()) {
    planes.push_back({blocks->emplace_back(palette.size()).data(), 0});
    std::memcpy(planes.back().data, palette.data(), palette.size());
  }
  Frame result =
      Frame::Wrap(frame.shape(), planes, Perms::kPreserve | Perms::kReuse, [blocks] {}).value();
  result.info() = frame.info();
  return result;
}

struct Trial {
  AVPixelFormat pixel_format = AV_PIX_FMT_YUV420P;
  Size size = {33, 17};
  AVSampleFormat sample_format = AV_SAMPLE_FMT_FLTP;
  ChannelLayout layout = kStereo;
  std::vector<int> lengths = {4, 4};  // Of the first input, and of the others.
  bool awkward = false;
  int threads = 1;
  std::size_t frame_limit = 12;
  // The graph's text on either side of the filter.
  std::string before = {};
  std::string after = {};
};

class EveryFilter : public ::testing::TestWithParam<std::string> {
 protected:
  Outcome Try(const Trial& trial) const {
    std::vector<Clip> inputs;
    for (const InputSpec& pad : info_.inputs) {
      const Size size = SizeFor(pad, trial.size);
      const StreamFormat format = pad.type == MediaType::kVideo
                                      ? Video(trial.pixel_format, size.width, size.height)
                                      : Audio(trial.sample_format, 8000, trial.layout);
      inputs.push_back(
          NoiseClip(format, trial.lengths[inputs.empty() ? 0 : 1], inputs.size() + 1, 101));
      for (Frame& frame : inputs.back().frames) {
        if (trial.awkward) frame = Awkward(frame);
      }
    }
    RunOptions options = {.threads = trial.threads, .frame_limit = trial.frame_limit};
    for (const OutputSpec& pad : info_.outputs) options.outputs.push_back({.type = pad.type});
    std::string graph = Cat(trial.before, GetParam(), Arguments(GetParam()), trial.after);
    if (info_.outputs.empty()) {
      graph = Cat(inputs[0].format.type() == MediaType::kVideo ? "" : "a", "split[out0],", graph);
    }
    options.registry = With({{"writer", Writer()}});
    return RunGraph(graph, std::move(inputs), options);
  }

  // All that came out, or the error.
  absl::StatusOr<std::string> Run(const Trial& trial) const {
    const Outcome outcome = Try(trial);
    FGRAPH_RETURN_IF_ERROR(outcome.status);
    std::string story;
    for (const Clip& clip : outcome.outputs)
      story += Cat(ToString(Digests(clip)), ToString(Times(clip)));
    return story;
  }

  // Runs `trial`, and again as `change` makes it, which must make no difference.
  template <class Change>
  void ExpectSame(Trial trial, Change change) const {
    const absl::StatusOr<std::string> plain = Run(trial);
    ASSERT_TRUE(IsOk(plain));
    EXPECT_NE(*plain, "");
    change(trial);
    EXPECT_EQ(Run(trial).value_or("a failure"), *plain);
  }

  bool Takes(MediaType type) const {
    return std::ranges::count(info_.inputs, type, &InputSpec::type) > 0;
  }

  const FilterInfo info_ = BuiltinFilters().Describe(GetParam()).value();
};
INSTANTIATE_TEST_SUITE_P(Builtin, EveryFilter, ::testing::ValuesIn(Names()),
                         [](const auto& each) { return each.param; });

TEST_P(EveryFilter, TakesAnyFormatWhereverItLies) {
  const auto awkward = [](Trial& trial) { trial.awkward = true; };
  ExpectSame({}, awkward);
  std::vector<AVPixelFormat> formats;
  ASSERT_TRUE(IsOk(ParseValue(
      "yuv420p|yuvj422p|yuv410p|yuv440p|yuva420p|yuv420p10|yuv422p10be|yuva444p16|nv12|p010|"
      "yuyv422|"
      "gray|gray12|ya8|monow|pal8|rgb24|bgra|0rgb|rgb565|rgb48|rgba64|gbrp|gbrap12|gbrpf32",
      &formats)));
  for (const AVPixelFormat format : Takes(MediaType::kVideo) ? formats : decltype(formats)()) {
    for (const Size size : {Size{7, 5}, Size{64, 8}, Size{71, 19}}) {
      SCOPED_TRACE(Cat(format, " ", size));
      ExpectSame({.pixel_format = format, .size = size, .lengths = {2, 2}}, awkward);
    }
  }
  for (int format = 0; Takes(MediaType::kAudio) && format < AV_SAMPLE_FMT_NB; ++format) {
    for (const int channels : {1, 2, 6}) {
      SCOPED_TRACE(Cat(static_cast<AVSampleFormat>(format), " in ", channels));
      ExpectSame({.sample_format = static_cast<AVSampleFormat>(format),
                  .layout = ChannelLayout::Default(channels)},
                 awkward);
    }
  }
}

TEST_P(EveryFilter, TakesTinyPictures) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_RGBA64}) {
    for (const Size size : {Size{1, 1}, Size{1, 9}, Size{9, 1}, Size{2, 2}}) {
      SCOPED_TRACE(Cat(format, " ", size));
      ExpectSame({.pixel_format = format, .size = size},
                 [](Trial& trial) { trial.awkward = true; });
    }
  }
}

TEST_P(EveryFilter, IgnoresTheThreadCount) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_RGBA}) {
    ExpectSame({.pixel_format = format, .size = {801, 503}, .lengths = {2, 2}},
               [](Trial& trial) { trial.threads = 5; });
  }
}

TEST_P(EveryFilter, SurvivesEarlyEnds) {
  for (const std::vector<int>& lengths : {std::vector{0, 0}, {0, 3}, {3, 0}, {1, 5}, {5, 1}}) {
    EXPECT_TRUE(IsOk(Run({.lengths = lengths}))) << ToString(lengths);
  }
  for (const std::size_t wanted : {0, 1}) EXPECT_TRUE(IsOk(Run({.frame_limit = wanted})));
}

TEST_P(EveryFilter, FusesAndCopiesAsPlanned) {
  const bool makes_video = !info_.outputs.empty() && info_.outputs[0].type == MediaType::kVideo;
  const std::vector<std::string> nothing = {""};
  const std::vector<std::string> befores = {"", "hflip,",
                                            "split[spare][used];[spare]nullsink;[used]", "fps=25,"};
  const std::vector<std::string> afters = {",hflip", ",pad=iw+8:ih+8:4:4", ",writer"};
  for (const std::string& before : makes_video&& Takes(MediaType::kVideo) ? befores : nothing) {
    for (const std::string& after : makes_video ? afters : nothing) {
      const Outcome outcome = Try({.size = {32, 16}, .before = before, .after = after});
      ASSERT_TRUE(IsOk(outcome.status));
      for (const LinkInfo& link : outcome.links) {
        SCOPED_TRACE(Cat(before, GetParam(), after, ": ", link.from, " -> ", link.to));
        EXPECT_EQ(link.fuses, link.fused > 0);
        EXPECT_TRUE(link.copies == 0 || !link.copy_reason.empty());
      }
    }
  }
}

TEST_P(EveryFilter, ExplainsItself) {
  EXPECT_TRUE(info_.summary.ends_with('.'));
  for (const OptionInfo& option : info_.options) {
    EXPECT_TRUE(option.refused || option.help.ends_with('.')) << option.names[0];
  }
}

}  // namespace
}  // namespace fgraph::testing
