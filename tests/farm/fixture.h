// What the tests of farms share.
#pragma once

#include <string>

#include "fgraph/testing/assertions.h"
#include "filters/ofx/ofx.h"
#include "support/command.h"

namespace fgraph::testing {

class FarmTest : public InFolder {
 protected:
  // "in.mp4": three seconds with sound, in groups of 30 pictures with B-frames.
  void MakeFilm() const {
    Ffmpeg(
        "-f lavfi -i testsrc2=s=64x48:r=25:d=3 -f lavfi -i sine=d=3 -c:v libx264 -g 30 -bf 3 "
        "-flags +ildct -c:a aac in.mp4");
    Ffmpeg("-f lavfi -i testsrc=s=16x12,format=rgba -frames:v 1 logo.png");
  }

  // A temporal plugin, an animated parameter, a deinterlacer, an overlay and sound.
  static std::string WholeJob() {
    return Cat("-i in.mp4 -i logo.png -filter_complex \"[0:v]yadif=1,",
               Ofx("Average", "before=2:after=1"), ",", Ofx("Blur", "sigma='1+t'"),
               "[m];[m][1]overlay=x='mod(n,40)':y=8*t;[0:a]highpass=300,volume=0.5\" ", kLossless);
  }

  std::string Succeeds(std::string_view arguments) const {
    const Finished finished = Fgraph(arguments);
    EXPECT_EQ(finished.status, 0) << arguments << "\n" << finished.err;
    return finished.out + finished.err;
  }

  // The times and checksums of a file's frames, as ffmpeg decodes them.
  std::string Hashes(std::string_view file) const {
    std::string hashes = Ffmpeg(Cat("-i ", file,
                                    " -map 0:v? -map 0:a? -fps_mode passthrough -enc_time_base -1 "
                                    "-f framemd5 -"));
    EXPECT_GT(Count(hashes, "\n0,"), 0) << file;
    return hashes;
  }

  static constexpr std::string_view kLossless = "-c:v ffv1 -c:a flac";
};

}  // namespace fgraph::testing
