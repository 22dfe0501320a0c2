// drawtext, and the decoding of the text that it and the subtitle filters show.
#include <gtest/gtest.h>

#include <algorithm>

#include "fgraph/testing/assertions.h"
#include "fgraph/text_file.h"
#include "support/command.h"

namespace fgraph::testing {
namespace {

constexpr Size kSize = {160, 48};

Clip Blank(int frames = 1) {
  Clip clip = {Video(AV_PIX_FMT_GRAY8, kSize.width, kSize.height)};
  for (int n = 0; n < frames; ++n) {
    FrameInfo& info = clip.frames.emplace_back(Solid(clip.format, {0})).info();
    info.pts = n;
    info.picture_type = 'B';
    info.SetMetadata("take", "7");
  }
  return clip;
}

// The least area that holds all that is not black.
Rect Inked(const Frame& frame) {
  Rect ink = {frame.width(), frame.height(), 0, 0};
  for (int y = 0; y < frame.height(); ++y) {
    for (int x = 0; x < frame.width(); ++x) {
      if (frame.plane(0).row(y)[x] == 0) continue;
      ink = {std::min(ink.x, x), std::min(ink.y, y), std::max(ink.width, x + 1), y + 1};
    }
  }
  return {ink.x, ink.y, ink.width - ink.x, ink.height - ink.y};
}

class DrawText : public InFolder {
 protected:
  void SetUp() override {
    if (!BuiltinFilters().Make("drawtext").ok()) GTEST_SKIP() << "built without drawtext";
  }

  // White text from a file, which spares it the graph's escaping.
  std::string Filter(std::string_view text, std::string_view options = "") const {
    Write("text", text);
    return Cat("drawtext=font=DejaVu Sans:fontcolor=white:textfile=", Path("text"),
               options.empty() ? "" : ":", options);
  }
  Frame Drawn(std::string_view text, std::string_view options = "") const {
    return std::move(Filtered(Filter(text, options), Blank()).frames.at(0));
  }
  std::uint64_t Look(std::string_view text, std::string_view options = "") const {
    return Digest(Drawn(text, options));
  }
};

TEST_F(DrawText, IsWhereFfmpegPutsIt) {
  Write("lines", "WAVE 77, fine\nsecond\tline\n");
  const std::string bold = Shell("fc-match -f %{file} 'DejaVu Serif:bold'").out;
  Write("graph", Cat("drawtext=textfile=lines:line_spacing=3:box=1:boxborderw=3:boxcolor=blue@0.6:",
                     "fontcolor=yellow:alpha=0.4+5*t:x=w-tw-n:y=h-th-descent,drawtext=fontfile=",
                     bold, ":text='%{pts\\:hms}':borderw=2:fontcolor=white:shadowx=-3:shadowy=2:",
                     "x=-9:y=-9:fix_bounds=1,drawtext=timecode='00\\:00\\:59;28':",
                     "r=30000/1001:fontsize=10+2*n:x=lh:y=max_glyph_w+ascent"));
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P10, AV_PIX_FMT_RGBA}) {
    Ffmpeg(
        Cat("-f lavfi -i testsrc2=d=0.16,scale=131:77 -c:v rawvideo -pix_fmt ", format, " in.nut"));
    EXPECT_TRUE(CloseToFfmpeg("-i in.nut -filter_script:v graph", format, {131, 77}));
  }
}

TEST_F(DrawText, FillsInFunctions) {
  for (const auto& [text, shown] : std::initializer_list<std::pair<const char*, const char*>>{
           {"%{n} %{frame_num} %{pict_type} %{pts}", "5 5 B 0.040000"},
           {"%{pts:hms:-2}%{pts:hms:90000:24HH}", "-00:00:01.960 01:00:00.040"},
           {"%{pts:gmtime:86400:%d %H\\:%S.%2N %%N}", "02 00:00.04 %N"},
           {"%{e:w/3} %{eif:n*51:X:4} %{eif:-1.9:d}", "53.333333 00FF -1"},
           {"%{metadata:TAKE} %{metadata:scene:none} 9\\% \\\\", "7 none 9% \\"}}) {
    const Clip filled = Filtered(Filter(text, "start_number=4:fontsize=10"), Blank(2));
    EXPECT_EQ(Digest(filled.frames[1]), Look(shown, "expansion=none:fontsize=10")) << text;
  }
  EXPECT_EQ(Look("%Y", "expansion=strftime:basetime=1e15"), Look("2001"));
  EXPECT_EQ(Look("%{gmtime:%C}"), Look("20"));
  EXPECT_EQ(Look("TC ", "timecode='25\\:00\\:00\\:03':tc24hmax=1"), Look("TC 01:00:00:03"));
  EXPECT_EQ(Look("a", "fontcolor_expr='%{eif\\:0x808080\\:x}'"), Look("a", "fontcolor=0x808080"));
}

TEST_F(DrawText, JoinsAndReordersLetters) {
  EXPECT_EQ(Look("a אב (ג) b"), Look("a (ג) בא b", "text_shaping=0"));
  // Lam and alef make one glyph, and the behs take their first and middle forms.
  EXPECT_EQ(Look("ببلا"), Look("\uFEFC\uFE92\uFE91", "text_shaping=0"));
  EXPECT_EQ(Look("e\u0301\u200D"), Look("é"));
}

TEST_F(DrawText, BorrowsGlyphsAndWarnsOnceOfThoseThatNoFontHas) {
  // DejaVu Serif has no Hebrew.
  const Outcome borrowed = RunGraph(Filter("אב", "font=DejaVu Serif"), Blank());
  EXPECT_EQ(borrowed.log.find("U+"), std::string::npos);
  EXPECT_NE(Digest(borrowed.clip().frames[0]), Look("בא", "font=DejaVu Serif"));
  const std::string log = RunGraph(Filter("%{n}\U0003FFF0"), Blank(3)).log;
  EXPECT_TRUE(Mentions(log, {"no installed font", "U+3FFF0"}));
  EXPECT_EQ(log.find("U+"), log.rfind("U+"));
}

TEST_F(DrawText, AlignsInABox) {
  const std::string box = "x=20:y=10:boxw=100:boxh=30";
  EXPECT_EQ(Inked(Drawn("H", box + ":box=1:boxborderw=1|2|3|4")), (Rect{16, 9, 106, 34}));
  EXPECT_EQ(Inked(Drawn("H", box + ":box=1:boxborderw=1|2")), (Rect{18, 9, 104, 32}));
  const Rect plain = Inked(Drawn("H", box));
  const Rect corner = Inked(Drawn("H", box + ":text_align=R+B"));
  const Rect middle = Inked(Drawn("H", box + ":text_align=center+middle"));
  EXPECT_EQ(plain.y, 10);
  EXPECT_EQ(corner.y + corner.height, 40);
  EXPECT_NEAR(corner.x + corner.width, 120, 1);
  EXPECT_NEAR(2 * middle.x, plain.x + corner.x, 1);
  EXPECT_NEAR(2 * middle.y, plain.y + corner.y, 1);
  const Rect cut = Inked(Drawn(std::string(40, '_'), box));
  EXPECT_EQ(cut.x + cut.width, 120);

  const Rect standing = Inked(Drawn("H", "y=30:y_align=baseline"));
  EXPECT_EQ(standing.y + standing.height, 30);
  EXPECT_EQ(Look("x", "y=5:y_align=font"), Look("x", "y=5+font_a:y_align=baseline"));
}

TEST_F(DrawText, ScrollsTextOfAnyLength) {
  const Clip out = Filtered(Filter(Cat(std::string(50'000, ' '), "end"), "x=n*(w-tw)"), Blank(2));
  EXPECT_LT(Inked(out.frames[0]).width, 0);
  EXPECT_EQ(Digest(out.frames[1]), Look(" end", "x=w-tw"));
}

TEST_F(DrawText, ChangesByCommand) {
  const auto send = [](Graph& graph) {
    EXPECT_TRUE(
        IsOk(graph.SendCommand("drawtext", "reinit", "text='b:c':fontsize=20", Duration{40'000})));
    EXPECT_TRUE(IsOk(graph.SendCommand("drawtext", "x", "30", Duration{80'000})));
    EXPECT_TRUE(FailsWith(graph.SendCommand("drawtext", "reinit", "fontsiz=1"), {"'fontsize'"}));
  };
  const std::vector<std::uint64_t> looks =
      Digests(Filtered(Filter("a"), Blank(3), {.before_run = send}));
  EXPECT_EQ(looks,
            (std::vector{Look("a"), Look("b:c", "fontsize=20"), Look("b:c", "fontsize=20:x=30")}));
}

TEST_F(DrawText, TakesTheLaterOfTextAndTextfile) {
  const std::vector expected = {Look("a"), Look("b"), Look("a"), Look("b"), Digests(Blank())[0]};
  Write("other", "b");
  const auto send = [&](Graph& graph) {
    std::int64_t time = 0;
    for (const char* text : {"a", ""}) {
      EXPECT_TRUE(
          IsOk(graph.SendCommand("drawtext", "textfile", Path("other"), Duration{time += 40'000})));
      EXPECT_TRUE(IsOk(graph.SendCommand("drawtext", "text", text, Duration{time += 40'000})));
    }
  };
  EXPECT_EQ(Digests(Filtered("drawtext=font=DejaVu Sans:fontcolor=white:text=a", Blank(5),
                             {.before_run = send})),
            expected);
}

TEST_F(DrawText, GoesBackToItsColorWhenTheTemplateIsTakenAway) {
  const auto send = [](Graph& graph) {
    EXPECT_TRUE(IsOk(graph.SendCommand("drawtext", "fontcolor_expr", "", Duration{40'000})));
  };
  const Clip out = Filtered(Filter("a", "fontcolor_expr=gray"), Blank(2), {.before_run = send});
  EXPECT_EQ(Digests(out), (std::vector{Look("a", "fontcolor=gray"), Look("a")}));
}

TEST_F(DrawText, ReloadsItsFileOnlyIfAsked) {
  const RunOptions rewrite = {.before_run = [&](Graph&) { Write("text", "new"); }};
  const Clip reloaded = Filtered(Filter("old", "reload=1"), Blank(), rewrite);
  const Clip kept = Filtered(Filter("old"), Blank(), rewrite);
  EXPECT_EQ(Digest(reloaded.frames[0]), Look("new"));
  EXPECT_EQ(Digest(kept.frames[0]), Look("old"));
}

TEST_F(DrawText, ExplainsItsErrors) {
  const auto status = [&](std::string_view text, std::string_view options = "") {
    return RunGraph(Filter(text, options), Blank()).status;
  };
  EXPECT_TRUE(FailsWith(RunGraph("drawtext", Blank()).status, {"text, textfile or timecode"}));
  EXPECT_TRUE(FailsWith(status("a", "text=b"), {"not both"}));
  EXPECT_TRUE(FailsWith(status("100%"), {"expansion=none"}));
  EXPECT_TRUE(FailsWith(status("%{pst}"), {"did you mean 'pts'"}));
  EXPECT_TRUE(FailsWith(status("%{pts"), {"lacks its '}'"}));
  EXPECT_TRUE(FailsWith(status("%{eif:n}"), {"2 to 3 arguments"}));
  EXPECT_TRUE(FailsWith(status("%{e:frames}"), {"unknown name 'frames'"}));
  EXPECT_TRUE(FailsWith(status("a", "fontsize=1e6"), {"'fontsize'", "8192"}));
  EXPECT_TRUE(FailsWith(status("a", "timecode=10"), {"'timecode'"}));
  EXPECT_TRUE(FailsWith(status("a", "fontfile=" + Path("text")), {"is not a font"}));
  EXPECT_TRUE(
      Mentions(RunGraph(Filter("a", "fontfile=/no/such.ttf"), Blank()).log, {"no font file"}));
}

TEST(Prose, IsDecodedByItsMarkOrAsNamedOrWithAWarning) {
  const Prose guessed = DecodeProse("é\r\n\x93\xE9\x80\x81\r", "", "f").value();
  EXPECT_EQ(guessed.text, "é\n“é€\uFFFD\n");
  EXPECT_TRUE(Mentions(guessed.doubt, {"'f'", "line 2", "Windows-1252", "charenc"}));
  const Prose named = DecodeProse("\xC4\xE0\r\n", "CP1251", "f").value();
  EXPECT_EQ(named.text, "Да\n");
  EXPECT_EQ(named.doubt, "");
  EXPECT_EQ(DecodeProse("\uFEFFДа", "CP1251", "f")->text, "Да");
  EXPECT_EQ(DecodeProse("\xE0", "CP1255", "f")->text, "א");
  EXPECT_EQ(DecodeProse("\x14\x04\x30\x04", "UTF-16LE", "f")->text, "Да");
  EXPECT_TRUE(FailsWith(DecodeProse("a", "klingon", "f").status(), {"'klingon'", "iconv -l"}));
  EXPECT_TRUE(FailsWith(DecodeProse("a\n\xFF", "SHIFT_JIS", "f").status(), {"line 2", "charenc"}));
}

}  // namespace
}  // namespace fgraph::testing
