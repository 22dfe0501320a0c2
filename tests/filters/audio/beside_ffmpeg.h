// Many graphs of sound in one run of each program.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "sound.h"
#include "support/command.h"

namespace fgraph::testing {

// [0] is 3001 samples of stereo s16, [1] 2500 of mono floats, and [2] 1700 of 5.1 s32. All are at
// 8000 Hz, and no two channels are alike.
class BesideFfmpeg : public InFolder {
 protected:
  BesideFfmpeg() {
    Ffmpeg(
        "-filter_complex \"aevalsrc=sin(n/9)/2|sin(n/5)/3:s=8000,atrim=end_sample=3001[a];"
        "aevalsrc=sin(n/7)/2:s=8000,atrim=end_sample=2500[b];"
        "aevalsrc=sin(n/2)/4|sin(n/3)/4|sin(n/4)/4|sin(n/6)/4|sin(n/8)/4|sin(n/11)/4:c=5.1:s=8000,"
        "atrim=end_sample=1700[c]\" -map [a] 0.wav -map [b] -c:a pcm_f32le 1.wav "
        "-map [c] -c:a pcm_s32le 2.wav");
  }

  // Each graph has one unlabelled output. Its samples must be within `tolerance` of ffmpeg's, and
  // its rate, layout and first time the same. With `frames`, so must every frame's time and length.
  void ExpectSame(const std::vector<std::string>& graphs, double tolerance, bool frames = true) {
    ASSERT_EQ(Fgraph(Arguments(graphs, "ours")).status, 0) << Fgraph(Arguments(graphs, "x")).err;
    Ffmpeg(Arguments(graphs, "theirs"));
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      SCOPED_TRACE(graphs[i]);
      EXPECT_FALSE(Samples(Cat("ours", i)).empty());
      EXPECT_TRUE(Near(Samples(Cat("ours", i)), Samples(Cat("theirs", i)), tolerance));
      EXPECT_EQ(Outline(Cat("ours", i), frames), Outline(Cat("theirs", i), frames));
    }
  }

 private:
  static std::string Arguments(const std::vector<std::string>& graphs, const char* name) {
    std::string line = "-y -i 0.wav -i 1.wav -i 2.wav";
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      line += Cat(" -filter_complex \"", graphs[i], ",asplit[s", i, "][t", i, "]\"");
    }
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      line += Cat(" -map [s", i, "] -f f64le ", name, i, ".raw -map [t", i,
                  "] -c:a pcm_f64le -f framecrc ", name, i, ".txt");
    }
    return line;
  }

  std::vector<double> Samples(const std::string& name) const {
    const std::string bytes = Read(name + ".raw");
    std::vector<double> samples(bytes.size() / sizeof(double));
    std::ranges::copy(bytes, reinterpret_cast<char*>(samples.data()));
    return samples;
  }

  std::string Outline(const std::string& name, bool frames) const {
    const std::string listing = Read(name + ".txt");
    std::string outline;
    for (const std::string_view line : SplitList(listing, "\n")) {
      if (line.starts_with("#sample_rate") || line.starts_with("#channel"))
        outline += Cat(line, ";");
      if (line.starts_with('#')) continue;
      const std::vector<std::string_view> fields = SplitList(line, ",");
      outline += Cat(" ", fields[2]);
      if (!frames) break;
      outline += Cat("+", fields[3]);
    }
    return outline;
  }
};

}  // namespace fgraph::testing
