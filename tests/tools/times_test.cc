// The command's options about time: seeking, limits, loops, and keeping sound in step.
#include <algorithm>

#include "tools/fixture.h"

namespace fgraph::testing {
namespace {

class Times : public Command {
 protected:
  // Four seconds with a key frame in each, and reordered pictures.
  void MakeLongGop(std::string_view name) const {
    Ffmpeg(
        Cat("-f lavfi -i testsrc=s=64x48:r=25:d=4 -f lavfi -i sine=d=4 -c:v libx264 -g 25 "
            "-sc_threshold 0 -c:a mp2 ",
            name));
  }

  // The checksums of the pictures.
  std::vector<std::string> Pictures(std::string_view arguments) const {
    const Finished finished = Fgraph(Cat(arguments, " -an -fps_mode passthrough -f framemd5 -"));
    EXPECT_EQ(finished.status, 0) << finished.err;
    std::vector<std::string> sums;
    for (const std::string_view line : SplitList(finished.out, "\n")) {
      if (!line.starts_with('#')) sums.emplace_back(SplitList(line, ",").back());
    }
    return sums;
  }

  // When the picture turns white, less when the silence ends.
  double Skew(std::string_view file) const {
    const std::string log = Shell(Cat("ffmpeg -copyts -i ", file,
                                      " -vf blackdetect=0.01 -af silencedetect=d=0.01 -f null -"))
                                .err;
    const auto after = [&](std::string_view word) {
      return std::stod(log.substr(log.find(word) + word.size()));
    };
    return after("black_end:") - after("silence_end:");
  }
};

TEST_F(Times, SeeksAndCutsAsFfmpegDoes) {
  for (const char* arguments :
       {"-ss 0.31 -t 0.4 -i av.mkv", "-ss 0.2 -to 0.7 -i av.mkv", "-sseof -0.3 -i av.mkv",
        "-ss 0.5 -i av.mkv -t 0.3", "-i av.mkv -ss 0.3 -to 0.75",
        "-ss 0.2 -i av.mkv -ss 0.1 -t 0.3", "-copyts -ss 0.4 -i av.mkv -fps_mode vfr",
        "-itsoffset 0.4 -i av.mkv -i av.mkv -map 0:a -map 1:v",
        "-itsoffset 0.2 -i av.mkv -an -vsync cfr", "-ss 0.2 -t 0.2 -f lavfi -i color -vf negate",
        "-vsync vfr -r 10 -i av.mkv -an"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
}

TEST_F(Times, SeekingFindsTheVeryPictureInAnyFormat) {
  for (const char* name : {"gop.mp4", "gop.mkv", "gop.ts", "gop.nut"}) {
    MakeLongGop(name);
    const std::vector<std::string> all = Pictures(Cat("-i ", name));
    ASSERT_EQ(all.size(), 100);
    // A format may start its pictures a little after its sound.
    const double late =
        std::stod(Ffprobe(Cat("-select_streams v -show_entries stream=start_time ", name))) -
        std::stod(Ffprobe(Cat("-show_entries format=start_time ", name)));
    for (const int first : {3, 49, 50, 98}) {
      EXPECT_EQ(Pictures(Cat("-ss ", late + (first * 0.04) - 0.002, " -i ", name)),
                std::vector(all.begin() + first, all.end()))
          << name << " from " << first;
    }
  }
  EXPECT_EQ(Pictures("-noaccurate_seek -ss 2.5 -i gop.mp4").size(), 50);
  EXPECT_EQ(Shell("cat gop.mkv | fgraph -ss 2.5 -i - -an -f md5 -").out,
            Fgraph("-ss 2.5 -i gop.mkv -an -f md5 -").out);
  EXPECT_TRUE(Mentions(Fgraph("-ss 100 -i gop.mp4 -f null -").err, {"no frames"}));
}

TEST_F(Times, CopiesASpanAsFfmpegDoes) {
  MakeLongGop("gop.mp4");
  for (const char* arguments :
       {"-ss 1.5 -t 1 -i gop.mp4 -c copy", "-i gop.mp4 -ss 0.5 -to 3 -c copy",
        "-i gop.mp4 -an -frames:v 9 -c copy", "-stream_loop 1 -i av.mkv -c:v copy -an"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
}

TEST_F(Times, LoopsInputs) {
  MakeLongGop("gop.mp4");
  MakeLongGop("gop.ts");
  Ffmpeg("-i av.mkv -frames:v 1 still.png -vn sound.wav");
  for (const char* arguments :
       {"-stream_loop 2 -i av.mkv -an", "-stream_loop -1 -i sound.wav -t 2.5",
        "-loop 1 -framerate 10 -t 0.5 -i still.png", "-stream_loop 3 -i still.png"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
  for (const char* name : {"gop.mp4", "gop.ts"}) {
    std::vector<std::string> twice = Pictures(Cat("-i ", name));
    const std::vector<std::string> once = twice;
    twice.insert(twice.end(), once.begin(), once.end());
    EXPECT_EQ(Pictures(Cat("-stream_loop 1 -i ", name)), twice) << name;
  }
}

TEST_F(Times, ShortestCutsToTheSampleWhateverTheEncodersHold) {
  Succeeds(
      "-i av.mkv -f lavfi -i sine=r=8000 -map 0:v -map 1 -shortest -c:v libx264 -c:a pcm_s16le "
      "a.mov");
  EXPECT_EQ(Ffprobe("-show_entries stream=nb_frames a.mov"), "25\n8000\n");
  Succeeds("-f lavfi -i color -i av.mkv -map 0 -map 1:a -shortest -c:v libx264 -c:a copy b.mkv");
  EXPECT_EQ(Pictures("-i b.mkv").size(), 25);
}

TEST_F(Times, WarnsOfAFileThatCannotEnd) {
  const auto says = [&](std::string_view arguments) {
    return Fgraph(Cat("-explain ", arguments, " -c:v mpeg4 out.nut")).err;
  };
  Ffmpeg("-i av.mkv -frames:v 1 still.png");
  for (const char* endless : {"-f lavfi -i color", "-loop 1 -i still.png -i av.mkv -map 0 -map 1:a",
                              "-stream_loop -1 -i av.mkv"}) {
    EXPECT_TRUE(Mentions(says(endless), {"never ends", "-shortest"})) << endless;
  }
  for (const char* finite : {"-f lavfi -i color -t 1", "-f lavfi -i color -frames:v 3",
                             "-loop 1 -i still.png -i av.mkv -map 0 -map 1:a -shortest"}) {
    EXPECT_FALSE(Mentions(says(finite), {"never ends"})) << finite;
  }
}

TEST_F(Times, ReadingAtTheNativeRateChangesNothingButThePace) {
  EXPECT_EQ(Fgraph("-readrate 8 -i av.mkv -f md5 -").out, Ffmpeg("-i av.mkv -f md5 -"));
  // An hour cannot have been read in the time that it takes to see that it has not.
  EXPECT_EQ(Shell(Cat("timeout 0.5 '", Built("tools/fgraph"),
                      "' -re -f lavfi -i color=s=2x2:r=1:d=3600 -f null -"))
                .status,
            124);
}

TEST_F(Times, KeepsSoundInStep) {
  // Both change at 1 s.
  const std::string picture =
      "-copyts -f lavfi -i 'color=s=32x32:r=50:d=2,negate=enable=gte(t\\,1)";
  const std::string sound = "' -f lavfi -i 'aevalsrc=gte(t\\,1)*sin(3000*t):d=2:n=441";
  const std::string coded = "' -fps_mode passthrough -c:v ffv1 -c:a pcm_s16le ";
  Ffmpeg(picture + ",select=lt(mod(n\\,10)\\,3)" + sound + coded + "variable.mkv");
  Ffmpeg(picture + ",trim=0.4" + sound + coded + "late-picture.mkv");
  Ffmpeg(picture + sound + ",atrim=0.4" + coded + "late-sound.mkv");
  Ffmpeg(picture + sound + ",aselect=not(between(t\\,0.3\\,0.6))" + coded + "gap.mkv");
  // The second half's times start again.
  Ffmpeg("-f lavfi -i color=s=32x32:d=1 -f lavfi -i anullsrc=d=1:r=48000 first.ts");
  Ffmpeg("-f lavfi -i color=white:s=32x32:d=1 -f lavfi -i sine=d=1:r=48000 -ac 2 second.ts");
  Shell("cat first.ts second.ts > backward.ts");
  for (const char* name :
       {"variable.mkv", "late-picture.mkv", "late-sound.mkv", "gap.mkv", "backward.ts"}) {
    for (const char* out : {"out.mp4", "out.mkv"}) {
      Succeeds(Cat("-y -i ", name, " -c:v mpeg4 -c:a aac ", out));
      EXPECT_NEAR(Skew(out), 0, 0.045) << name << " to " << out;
    }
  }
  // A bare stream has no times at all.
  Ffmpeg("-i late-sound.mkv -an -c:v libx264 bare.h264");
  Succeeds("-y -i bare.h264 -i variable.mkv -map 0 -map 1:a out.mp4");
  EXPECT_NEAR(Skew("out.mp4"), 0, 0.045);
  for (const char* codec : {"copy", "mpeg4"}) {
    EXPECT_FALSE(
        Mentions(Fgraph(Cat("-y -r 20 -i bare.h264 -c ", codec, " out.mp4")).err, {"warning"}));
    EXPECT_EQ(Ffprobe("-show_entries stream=avg_frame_rate,nb_frames out.mp4"), "20/1,100\n")
        << codec;
  }
}

TEST_F(Times, RefusesSpansThatCannotBe) {
  EXPECT_TRUE(Refuses("-i av.mkv -ss 2 -to 1 out.mkv", 2, {"-to", "not after the start"}));
  EXPECT_TRUE(Refuses("-i av.mkv -t 2 -to 1 out.mkv", 2, {"either"}));
  EXPECT_TRUE(Refuses("-sseof 1 -i av.mkv out.mkv", 2, {"-sseof", "negative"}));
  EXPECT_TRUE(Refuses("-i av.mkv -sseof -1 out.mkv", 2, {"not an option of an output"}));
  EXPECT_TRUE(Refuses("-stream_loop 1 -f lavfi -i color out.mkv", 2, {"-stream_loop"}));
  EXPECT_TRUE(Refuses("-start_at_zero -i av.mkv out.mkv", 2, {"-copyts"}));
}

}  // namespace
}  // namespace fgraph::testing
