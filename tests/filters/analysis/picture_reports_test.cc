#include <algorithm>

#include "analysis/kernels/sums.h"
#include "filters/analysis/reports.h"
#include "support/targets.h"

namespace fgraph::testing {
namespace {

class PictureReports : public Reports {
 protected:
  // "a.nut" has a stream in each format: a picture that moves within a border, and fades in and
  // out.
  void MakeStreams(const Lines& formats) const {
    std::string arguments =
        "-f lavfi -i \"testsrc2=100x48:d=0.8,fade=in:4:4,fade=out:12:3,format=yuv444p,"
        "pad=200:100:40:20,drawbox=0:10:200:1:white:enable='eq(n,10)',"
        "crop=151:77:n:n/2\" -c:v rawvideo";
    for (std::size_t i = 0; i < formats.size(); ++i) {
      arguments += Cat(" -map 0 -pix_fmt:", i, " ", formats[i]);
    }
    Ffmpeg(arguments + " a.nut");
  }
};

TEST_F(PictureReports, ShowinfoPrintsWhatFfmpegDoes) {
  const Lines formats = {"yuv420p", "yuva444p10le", "nv12", "gray16be", "rgb24", "monow"};
  MakeStreams(formats);
  std::string graph = "[0:0]showinfo=checksum=0";
  for (std::size_t i = 0; i < formats.size(); ++i) graph += Cat(";[0:", i, "]showinfo");
  RunBoth(Cat("-i a.nut -lavfi '", graph, "'"));
  for (std::size_t i = 0; i <= formats.size(); ++i) ExpectSameLines(Cat("showinfo_", i, "] n:"));
  ExpectSameLines("[Parsed_showinfo_1]");
}

TEST_F(PictureReports, ShowinfoDescribesSideData) {
  Ffmpeg(
      "-f lavfi -i testsrc2=64x64:d=0.04 -c:v libx264 -colorspace bt709 -color_range tv "
      "-x264-params 'frame-packing=3:cll=1000,400:mastering-display="
      "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)' a.mkv");
  RunBoth("-i a.mkv -vf showinfo");
  ExpectSameLines("[Parsed_showinfo_0]");
  EXPECT_TRUE(Mentions(ours().err, {"side by side", "UUID="}));
  EXPECT_TRUE(Mentions(Fgraph("-i a.mkv -vf showinfo=udu_sei_as_ascii=1 -f null -").err,
                       {"User Data=x264 - core"}));
}

TEST_F(PictureReports, CropdetectFindsFfmpegsCrops) {
  MakeStreams({"yuv420p", "yuv422p10le", "rgb24", "bgra", "nv12"});
  RunBoth(
      "-i a.nut -lavfi '[0:0]cropdetect;[0:1]cropdetect=0.2:3:4:0;[0:2]cropdetect=30:2:1;"
      "[0:3]cropdetect=round=4:reset_count=1:max_outliers=2:skip=5;"
      "[0:4]cropdetect=24:0:enable=gt(n\\,6),metadata=print:file=-'");
  for (int i = 0; i < 5; ++i) ExpectSameLines(Cat("[Parsed_cropdetect_", i, "]"));
  ExpectSameOutput();
}

TEST_F(PictureReports, BlackdetectFindsFfmpegsRuns) {
  MakeStreams({"yuv420p", "yuv444p12le"});
  for (const char* filter : {"[0:0]blackdetect=0.1", "[0:1]blackdetect=0.2:0.8:0.15"}) {
    RunBoth(Cat("-i a.nut -lavfi '", filter, ",metadata=print'"));
    ExpectSameLines("[blackdetect]");
    ExpectSameLines("[Parsed_metadata_1]");
  }
}

TEST(Blackdetect, GoesByTheRangeOrByAlpha) {
  const auto found = [](std::string_view filter, AVColorRange range, int alpha) {
    Clip clip = {Video(AV_PIX_FMT_YUVA420P)};
    clip.format.color.range = range;
    clip.frames.push_back(Solid(clip.format, {30, 128, 128, alpha}));
    clip.frames[0].info().pts = 0;
    return Filtered(filter, std::move(clip)).frames[0].info().metadata.size();
  };
  EXPECT_EQ(found("blackdetect", AVCOL_RANGE_MPEG, 255), 1);
  EXPECT_EQ(found("blackdetect", AVCOL_RANGE_JPEG, 255), 0);
  EXPECT_EQ(found("blackdetect=alpha=1", AVCOL_RANGE_MPEG, 26), 0);
  EXPECT_EQ(found("blackdetect=alpha=1", AVCOL_RANGE_JPEG, 25), 1);
}

TEST_F(PictureReports, QualityIsFfmpegs) {
  const Lines formats = {"yuv420p", "gbrp", "yuv422p10le", "gray16le"};
  MakeStreams(formats);
  for (std::size_t i = 0; i < formats.size(); ++i) {
    SCOPED_TRACE(formats[i]);
    // Each picture is compared with the one after it.
    RunBoth(Cat("-i a.nut -lavfi '[0:", i, "]split[a][b];",
                "[b]trim=start_frame=1,setpts=PTS-STARTPTS,split[c][d];[a][c]psnr=",
                i == 0 ? "-:2:1" : "f=-", "[e];[e][d]ssim,metadata=print'"));
    ExpectSameOutput();
    ExpectSameLines(" PSNR ", 1.1e-6);
    ExpectSameLines(" SSIM ", 1e-5);
    ExpectSameLines("] lavfi.psnr", 1e-5);
    ExpectSameLines("] lavfi.ssim", 1e-4);
  }
}

TEST_F(PictureReports, QualityFollowsTheOptionsOfSynchronising) {
  MakeStreams({"yuva420p", "yuv420p"});
  RunBoth(
      "-i a.nut -lavfi '[0:0]vflip,trim=0.2:0.5[r];[0:0][r]psnr=eof_action=pass;"
      "[0:1]hflip,trim=0:0.4[s];[0:1][s]ssim=-:shortest=1:enable=gt(t\\,0.2)'");
  ExpectSameLines(" PSNR ", 1.1e-6);
  ExpectSameOutput(1e-5);
}

TEST(Quality, IsTheSameInSlicesAndOnEveryProcessor) {
  for (const AVPixelFormat format : {AV_PIX_FMT_YUV420P, AV_PIX_FMT_GRAY16}) {
    const auto measure = [format](int threads) {
      const Clip clip = Filtered("[0]split[a][b];[b]boxblur=1,split[c][d];[a][c]psnr[e];[e][d]ssim",
                                 NoiseClip(Video(format, 803, 501), 1), {.threads = threads});
      return clip.frames[0].info().metadata;
    };
    const auto whole = measure(1);
    EXPECT_GE(whole.size(), 7);
    OnEveryTarget([&] { EXPECT_EQ(measure(4), whole); });
  }
}

TEST(Sums, DoNotOverflowInTheWidestRows) {
  for (const AVPixelFormat format : {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY16}) {
    constexpr std::uint64_t kSamples = 65'536 * 8;
    const PixelLayout& layout = PixelLayout::Of(format);
    const std::uint64_t peak = layout.max_value();
    const Frame white = Solid(Video(format, 65'536, 8), {layout.max_value()});
    const Frame black = Solid(Video(format, 65'536, 8), {0});
    OnEveryTarget([&] {
      const ConstPlane plane = white.plane(0);
      EXPECT_EQ(kernels::MomentsOf(plane, layout.depth).sum, kSamples * peak);
      EXPECT_EQ(kernels::SquaredError(plane, black.plane(0), layout.depth), kSamples * peak * peak);
      EXPECT_EQ(kernels::CountAtMost(plane, layout.depth, layout.max_value()), kSamples);
      EXPECT_EQ(kernels::SimilaritySum(plane, plane, layout.depth),
                std::int64_t{16'383} * kernels::kSimilarityOne);
    });
  }
}

TEST_F(PictureReports, MetadataSelectsAndEditsAsFfmpegDoes) {
  MakeStreams({"yuv420p"});
  const Lines edits = {
      "select:lavfi.cropdetect.x1",
      "select:LAVFI.cropdetect.x1:31",
      "select:lavfi.cropdetect.x1:3:starts_with",
      "select:lavfi.cropdetect.x1:0:ends_with",
      "select:lavfi.cropdetect.x1:31:less",
      "select:lavfi.cropdetect.x1:31.0:equal",
      "select:lavfi.cropdetect.x1:31:greater",
      "select:lavfi.cropdetect.x1:30:expr:between(VALUE1-VALUE2\\,0\\,2)",
      "add:lavfi.cropdetect.x1:none",
      "modify:lavfi.cropdetect.x1:some",
      "delete:lavfi.cropdetect.x1:31:less",
      "delete:enable=mod(n\\,2)",
  };
  std::string graph = "[0]metadata=print:lavfi.absent";
  for (const std::string& edit : edits) {
    graph += Cat(";[0]cropdetect=reset=1,metadata=", edit, ",metadata=print:lavfi.cropdetect.x1");
  }
  RunBoth(Cat("-i a.nut -lavfi '", graph, "'"));
  for (std::size_t i = 1; i <= edits.size(); ++i) ExpectSameLines(Cat("metadata_", 3 * i, "]"));
  EXPECT_EQ(LinesWith(ours().err, "metadata_0]"), Lines());
}

TEST_F(PictureReports, FilesAreWrittenOnlyByARun) {
  const std::string source = "-f lavfi -i color=s=16x16:d=0.08 -vf metadata=add:a:1,";
  Write("a.txt", "old");
  EXPECT_EQ(Fgraph(source + "metadata=print:file=a.txt -explain -f null -").status, 0);
  EXPECT_EQ(Read("a.txt"), "old");
  EXPECT_EQ(Fgraph(source + "metadata=print:b:file=a.txt -f null -").status, 0);
  EXPECT_EQ(Read("a.txt"), "");
  Fgraph(source + "'metadata=print:direct=1:file=pipe\\\\:3' -frames 1 -f null - 3>b.txt");
  EXPECT_EQ(Read("b.txt"), "frame:0    pts:0       pts_time:0\na=1\n");

  const Finished failed = Fgraph(source + "metadata=print:file=none/a.txt -f null -");
  EXPECT_EQ(failed.status, 1);
  EXPECT_TRUE(Mentions(failed.err, {"cannot write to 'none/a.txt'"}));
  // Pictures on the standard output are not spoilt.
  const Finished shared = Fgraph(source + "metadata=print:file=- -pix_fmt gray -f rawvideo -");
  EXPECT_EQ(shared.out.size(), 2 * 16 * 16);
  EXPECT_TRUE(Mentions(shared.err, {"a=1"}));
}

TEST_F(PictureReports, CoverWhatIsWrittenOfAJobCutShort) {
  for (const char* threads : {"1", "4"}) {
    const auto measured = [&](std::string_view limit) {
      const Finished run =
          Fgraph(Cat("-filter_threads ", threads,
                     " -f lavfi -i testsrc=32x32 -vf 'split,psnr=-,hflip' ", limit, " -f null -"));
      EXPECT_TRUE(Mentions(run.err, {"PSNR r:inf"}));
      return std::ranges::count(run.out, '\n');
    };
    EXPECT_EQ(measured("-frames 30"), 30);
    // It takes one more to show that the time is up.
    EXPECT_EQ(measured("-t 2"), 51);
  }
}

TEST(PictureAnalysis, ExplainsMistakes) {
  const auto status = [](std::string_view graph) {
    return RunGraph(graph, NoiseClip(Video(), 1)).status;
  };
  EXPECT_TRUE(FailsWith(status("split[a][b];[b]scale=16:8[c];[a][c]ssim"),
                        {"32x24", "16x8", "scale=16:8"}));
  EXPECT_TRUE(FailsWith(status("split,psnr=output_max=1"), {"stats_version=2", "^"}));
  EXPECT_TRUE(FailsWith(status("cropdetect=mode=mvedges"), {"mode=black"}));
  EXPECT_TRUE(FailsWith(status("metadata"), {"needs a key"}));
  EXPECT_TRUE(FailsWith(status("metadata=add:a"), {"needs a value"}));
  EXPECT_TRUE(FailsWith(status("metadata=select:a:function=less"), {"nothing is compared"}));
  EXPECT_TRUE(FailsWith(status("metadata=select:a:1:expr"), {"go together"}));
  EXPECT_TRUE(FailsWith(status("metadata=select:a:file=-"), {"mode=print"}));
}

}  // namespace
}  // namespace fgraph::testing
