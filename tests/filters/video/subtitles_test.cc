// subtitles and ass.
#include <gtest/gtest.h>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

// On the second and third frames.
std::string SubRip(std::string_view text) {
  return Cat("1\n00:00:00,040 --> 00:00:00,120\n", text, "\n");
}

class Subtitles : public InFolder {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("subtitles").ok()) GTEST_SKIP() << "built without libass";
  }

  Outcome Burn(std::string_view file, std::string_view options = "",
               std::string_view filter = "subtitles") const {
    return RunGraph(Cat(filter, "=", Path(file), options),
                    NoiseClip(Video(AV_PIX_FMT_YUV420P, 160, 120), 4));
  }
  std::vector<std::uint64_t> Look(std::string_view file, std::string_view options = "",
                                  std::string_view filter = "subtitles") const {
    return Digests(Burn(file, options, filter).clip());
  }
};

TEST_F(Subtitles, AreWhereFfmpegPutsThem) {
  Write("a.srt", SubRip("A fine <i>office</i>\n<font color=red>café</font>"));
  Ffmpeg("-i a.srt a.vtt a.ass");
  Write("graph",
        "subtitles=a.srt:alpha=1:force_style='FontSize=40,Alignment=6,BorderStyle=3,"
        "OutlineColour=&H80FF0000',subtitles=a.vtt:original_size=640x272:force_style="
        "'FontSize=50,MarginV=90,Shadow=3',ass=a.ass");
  for (const AVPixelFormat format : {AV_PIX_FMT_YUVA420P, AV_PIX_FMT_GBRP12}) {
    Ffmpeg(Cat("-f lavfi -i testsrc2=d=0.16:alpha=99,scale=161:121 -c:v rawvideo -pix_fmt ", format,
               " in.nut"));
    EXPECT_TRUE(CloseToFfmpeg("-i in.nut -filter_script:v graph", format, {161, 121}, 50));
  }
}

TEST_F(Subtitles, CopyOnlyTheSharedFramesThatTheyDrawOn) {
  Write("a.srt", SubRip("Hello"));
  const Outcome outcome = RunGraph(Cat("loop=3:1,subtitles=", Path("a.srt")),
                                   NoiseClip(Video(AV_PIX_FMT_YUV420P, 160, 120), 1));
  const std::vector<std::uint64_t> looks = Digests(outcome.clip());
  EXPECT_NE(looks[0], looks[1]);
  EXPECT_EQ(looks, (std::vector{looks[0], looks[1], looks[1], looks[0]}));
  EXPECT_EQ(outcome.copies(), 2);
}

TEST_F(Subtitles, ComeFromContainersWithTheirFonts) {
  Write("a.srt", SubRip("First"));
  Write("b.srt", SubRip("Second"));
  Shell("mkdir fonts; cp \"$(fc-match -f %{file} 'DejaVu Serif')\" fonts/a.ttf");
  Ffmpeg(
      "-i a.srt -i b.srt -map 0 -map 1 -c copy -attach fonts/a.ttf -metadata:s:t mimetype=font/ttf "
      "both.mkv");
  const std::string serif = ":force_style=FontName=DejaVu Serif";
  EXPECT_EQ(Look("both.mkv"), Look("a.srt"));
  EXPECT_EQ(Look("both.mkv", ":si=1"), Look("b.srt"));
  EXPECT_TRUE(FailsWith(Burn("both.mkv", ":si=2").status, {"'stream_index'", "has 2"}));

  // Where no font is installed, these are the only ones.
  Write("none.conf", "<fontconfig/>");
  const auto alone = [&](std::string_view filter) {
    return Shell(
               Cat("FONTCONFIG_FILE=$PWD/none.conf fgraph -f lavfi -i color=d=0.08 -vf 'subtitles=",
                   filter, serif, "' -f framemd5 -"))
        .out;
  };
  const std::string attached = alone("both.mkv");
  EXPECT_EQ(attached, alone("a.srt:fontsdir=fonts"));
  EXPECT_NE(attached, alone("a.srt"));
}

TEST_F(Subtitles, AreReadInAnyEncoding) {
  Write("a.srt", SubRip("“Café”\n€5"));
  Ffmpeg("-i a.srt a.ass");
  for (const auto& [file, filter] : {std::pair("a.srt", "subtitles"), std::pair("a.ass", "ass")}) {
    const std::vector<std::uint64_t> look = Look(file, "", filter);
    for (const char* encoding : {"UTF-16", "UTF-32BE", "CP1252"}) {
      Shell(Cat("tr -d '\\r' <", file, " | tr '\\n' '\\r' | iconv -f UTF-8 -t ", encoding,
                " >saved"));
      EXPECT_EQ(Look("saved", "", filter), look) << file << " in " << encoding;
    }
    EXPECT_TRUE(Mentions(Burn("saved", "", filter).log, {"charenc"}));
    Shell(Cat("iconv -f UTF-8 -t GB18030 ", file, " >saved"));
    EXPECT_EQ(Look("saved", ":charenc=GB18030", filter), look);
  }
}

TEST_F(Subtitles, AreShapedIfTheirScriptNeedsIt) {
  Write("a.srt", SubRip("office"));
  EXPECT_NE(Look("a.srt"), Look("a.srt", ":shaping=complex"));
  Write("a.srt", SubRip("office سَلام"));
  EXPECT_EQ(Look("a.srt"), Look("a.srt", ":shaping=complex"));
}

TEST_F(Subtitles, ExplainTheirErrors) {
  Write("a.srt", SubRip("Hello"));
  Write("plain", "Just some words.\n");
  Write("a.sup", Cat("PG", std::string(8, '\0'), "\x80", std::string(2, '\0')));
  EXPECT_TRUE(FailsWith(Burn("absent").status, {"cannot read", "No such file"}));
  EXPECT_TRUE(FailsWith(Burn("plain").status, {"no subtitles", "drawtext"}));
  EXPECT_TRUE(FailsWith(Burn("a.sup").status, {"pictures", "hdmv_pgs_subtitle"}));
  EXPECT_TRUE(FailsWith(Burn("a.srt", "", "ass").status, {"not an ASS script", "subtitles"}));
  EXPECT_TRUE(FailsWith(Burn("a.srt", ":charenc=klingon").status, {"'charenc'", "klingon"}));
  EXPECT_TRUE(Mentions(Burn("a.srt", ":force_style=PrimaryColor=0").log, {"'PrimaryColour'"}));
}

}  // namespace
}  // namespace fgraph::testing
