// What the command carries from file to file: copied streams, subtitles, tags and side data.
#include "tools/fixture.h"

namespace fgraph::testing {
namespace {

class Streams : public Command {
 protected:
  // Whether ffprobe says the same of what both programs write.
  ::testing::AssertionResult DescribedAsByFfmpeg(std::string_view arguments,
                                                 std::string_view ending,
                                                 std::string_view entries) const {
    Succeeds(Cat("-y ", arguments, " ours.", ending));
    Ffmpeg(Cat(arguments, " theirs.", ending));
    const std::string ours = Ffprobe(Cat("-of compact -show_entries ", entries, " ours.", ending));
    const std::string theirs =
        Ffprobe(Cat("-of compact -show_entries ", entries, " theirs.", ending));
    if (ours == theirs && !ours.empty()) return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << arguments << "\nfgraph:\n"
                                         << ours << "ffmpeg:\n"
                                         << theirs;
  }

  // "full.mkv" has two sounds, subtitles, an attachment, chapters and tags.
  void MakeFullFile() const {
    Write(
        "words.srt",
        "1\n00:00:00,100 --> 00:00:00,400\nOne\n\n2\n00:00:00,600 --> 00:00:00,900\n<i>Two</i>\n");
    Write("tags.txt",
          ";FFMETADATA1\ntitle=Film\nartist=Someone\n[CHAPTER]\nTIMEBASE=1/"
          "10\nSTART=0\nEND=5\ntitle=A\n"
          "[CHAPTER]\nTIMEBASE=1/10\nSTART=5\nEND=10\ntitle=B\n");
    Ffmpeg(
        "-i av.mkv -i words.srt -i tags.txt -map 0 -map 0:a -map 1 -map_metadata 2 -c copy -c:v "
        "libx264 "
        "-metadata:s:a:1 language=fra -attach words.srt -metadata:s:t mimetype=text/plain "
        "full.mkv");
  }
};

constexpr std::string_view kTags =
    "format_tags=title,artist,comment:stream=codec_name:stream_tags=language,title,filename:"
    "stream_disposition=default,forced:chapter=start_time,end_time:chapter_tags";

TEST_F(Streams, CopiesSomeStreamsBesideFilteredOnes) {
  MakeFullFile();
  for (const char* arguments :
       {"-i full.mkv -c copy", "-i full.mkv -map 0 -map -0:t -vf hflip -c copy -c:v rawvideo",
        "-i av.mkv -map 0:v -map 0:v -c:v:1 copy"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
  for (const char* ending : {"mp4", "ts"}) {
    EXPECT_TRUE(DescribedAsByFfmpeg("-i full.mkv -an -sn -c copy", ending,
                                    "stream=codec_name,codec_tag_string"));
    EXPECT_EQ(Ffmpeg(Cat("-i ours.", ending, " -fps_mode passthrough -f md5 -")),
              Ffmpeg("-i full.mkv -an -f md5 -"));
  }
  EXPECT_TRUE(Refuses("-i av.mkv -vf hflip -c copy out.mkv", 2, {"filtered", "-c:a copy"}));
  EXPECT_TRUE(Refuses("-i full.mkv -map 0:s -c copy out.mp4", 2, {"subrip", "mov_text"}));
}

TEST_F(Streams, CarriesAndConvertsSubtitles) {
  MakeFullFile();
  for (const char* arguments : {"-i full.mkv", "-i full.mkv -c:s copy", "-i full.mkv -sn",
                                "-sn -i full.mkv", "-i full.mkv -map 0 -c copy"}) {
    EXPECT_TRUE(DescribedAsByFfmpeg(arguments, "mkv", "stream=codec_name:stream_tags=filename"));
  }
  Succeeds("-i av.mkv -i words.srt -c:s mov_text out.mp4");
  EXPECT_EQ(Ffmpeg("-i out.mp4 -f srt -"), Ffmpeg("-i words.srt -f srt -"));
  EXPECT_EQ(Fgraph("-i full.mkv -f webvtt -").out, Ffmpeg("-i full.mkv -f webvtt -"));
  // One that spans the start is shortened, where ffmpeg would delay the whole file.
  EXPECT_TRUE(
      Mentions(Fgraph("-ss 0.3 -i full.mkv -f srt -").out, {"00:00:00,000 --> 00:00:00,100\nOne"}));
  EXPECT_TRUE(Mentions(Fgraph("-i full.mkv left.mp4").err, {"subtitles", "left out"}));
}

TEST_F(Streams, WritesTagsChaptersAndDispositionsAsFfmpegDoes) {
  MakeFullFile();
  for (const char* options :
       {"", "-map_metadata -1", "-map_chapters -1", "-ss 0.2 -t 0.5", "-map_metadata:s:v 0:g",
        "-map_metadata 0:c:1",
        "-metadata title=New -metadata artist= -metadata:s:a:0 language=deu -metadata:c:1 title=C",
        "-disposition:a:0 0 -disposition:a:1 default+forced", "-disposition:s +forced"}) {
    EXPECT_TRUE(
        DescribedAsByFfmpeg(Cat("-i full.mkv -map 0 -map -0:t -c copy ", options), "mkv", kTags));
  }
  EXPECT_TRUE(
      DescribedAsByFfmpeg("-i av.mkv -i tags.txt -map 0:a -map 0:a -map_metadata 1", "mkv", kTags));
  EXPECT_TRUE(Refuses("-i av.mkv -metadata title out.mkv", 2, {"KEY=VALUE"}));
  EXPECT_TRUE(Refuses("-i av.mkv -metadata:x a=b out.mkv", 2, {"s:STREAMS"}));
  EXPECT_TRUE(Refuses("-i av.mkv -map_metadata 3 out.mkv", 2, {"no input 3"}));
  EXPECT_TRUE(Refuses("-i av.mkv -disposition:a defualt out.mkv", 2, {"did you mean 'default'"}));
}

TEST_F(Streams, TakesSizeShapeAndSampleOptions) {
  constexpr std::string_view kFacts =
      "stream=width,height,sample_aspect_ratio,codec_tag_string,sample_fmt,channel_layout";
  for (const char* options : {"-s 32x32", "-aspect 16:9 -tag:v XVID", "-c:v copy -aspect 2",
                              "-sample_fmt s32 -channel_layout 5.1"}) {
    EXPECT_TRUE(
        DescribedAsByFfmpeg(Cat("-i av.mkv -c:v mpeg4 -c:a flac ", options), "nut", kFacts));
  }
  EXPECT_TRUE(SameAsFfmpeg("-i av.mkv -an -s 20x30 -sws_flags neighbor"));
  EXPECT_EQ(
      Shell(
          "fgraph -i av.mkv -pix_fmt rgb24 -f rawvideo - | tee raw | "
          "fgraph -f rawvideo -pix_fmt rgb24 -s 64x48 -r 5 -i - -f rawvideo again && cmp again raw")
          .status,
      0);
  Write("graph.txt", "hflip");
  EXPECT_TRUE(SameAsFfmpeg("-i av.mkv -filter_script:v graph.txt"));
}

TEST_F(Streams, TurnsPicturesAsTheirTagsSay) {
  Ffmpeg("-i av.mkv -an -frames:v 2 -c:v mpeg4 flat.mp4");
  for (const int degrees : {90, 180, 270}) {
    EXPECT_TRUE(DescribedAsByFfmpeg(Cat("-i flat.mp4 -c copy -metadata:s:v rotate=", degrees),
                                    "mov", "stream_side_data"));
    Shell("mv ours.mov turned.mov");
    EXPECT_TRUE(SameAsFfmpeg("-i turned.mov -vf crop=iw/2:ih"));
  }
  for (const char* arguments :
       {"-i turned.mov", "-noautorotate -i turned.mov", "-i turned.mov -c copy"}) {
    EXPECT_TRUE(DescribedAsByFfmpeg(arguments, "mp4", "stream=width:stream_side_data"));
  }
}

TEST_F(Streams, TurnsPhotographsByTheirExifTags) {
  using std::string_literals::operator""s;
  Ffmpeg("-i av.mkv -frames:v 1 flat.jpg");
  for (char orientation = 2; orientation <= 8; ++orientation) {
    const std::string exif =
        "\xFF\xE1\0\x22"
        "Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"s +
        orientation + "\0\0\0\0\0\0"s;
    Write("photo.jpg", Read("flat.jpg").insert(2, exif));
    EXPECT_TRUE(SameAsFfmpeg("-i photo.jpg")) << int{orientation};
  }
}

TEST_F(Streams, HdrDataReachesTheFile) {
  Ffmpeg(
      "-i av.mkv -an -frames:v 3 -pix_fmt yuv420p10 -color_trc smpte2084 -c:v libx265 -x265-params "
      "'log-level=0:master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L("
      "10000000,1):max-cll=1000,400' hdr.mp4");
  // First it is in the pictures alone, and then in the file's header alone.
  Succeeds("-i hdr.mp4 -filter_complex hflip -c:v ffv1 once.mkv");
  Succeeds("-ss 0.04 -i once.mkv -vf scale=32:24 -c:v ffv1 twice.mkv");
  EXPECT_TRUE(Mentions(
      Ffprobe("-of compact -show_entries stream=color_transfer:stream_side_data twice.mkv"),
      {"smpte2084", "max_content=1000", "max_average=400", "max_luminance=1000"}));
}

TEST_F(Streams, ACutOffInputGivesWhatItHasOrStopsTheJob) {
  Ffmpeg(
      "-f lavfi -i testsrc2=s=64x48:d=4 -c:v mpeg4 -g 1 -movflags faststart whole.mp4 -c:v ffv1 "
      "whole.mkv");
  for (const std::string ending : {".mp4", ".mkv"}) {
    EXPECT_EQ(Fgraph(Cat("-v warning -xerror -i whole", ending, " -f null -")).err, "");
    const std::string whole = Read("whole" + ending);
    Write("cut" + ending, whole.substr(0, whole.size() / 2));
    const Finished tolerant = Fgraph(Cat("-y -i cut", ending, " -c:v ffv1 out.nut"));
    EXPECT_EQ(tolerant.status, 0);
    EXPECT_TRUE(Mentions(tolerant.err, {"warning", "cut off"}));
    EXPECT_GT(std::stod(Ffprobe("-show_entries format=duration out.nut")), 1.5);
    EXPECT_EQ(Fgraph(Cat("-xerror -i cut", ending, " strict.nut")).status, 1);
    EXPECT_EQ(Read("strict.nut"), "");
  }
}

TEST_F(Streams, AMemoryBudgetIsASize) {
  for (const char* size : {"1M", "1.5G", "512Mi", "2GiB", "256MB", "64m", "1000000"}) {
    Succeeds(Cat("-max_memory ", size, " -i av.mkv -frames:v 1 -f null -"));
  }
  for (const char* size : {"''", "M", "lots", "-1G", "1Q", "1Gii", "1e9", "nan", "99999999999T"}) {
    EXPECT_TRUE(Refuses(Cat("-max_memory ", size, " -i av.mkv -f null -"), 2, {"not a size"}))
        << size;
  }
  EXPECT_TRUE(Refuses("-max_memory 256 -i av.mkv -f null -", 2, {"256 bytes", "256M"}));
  EXPECT_TRUE(Refuses("-max_memory 0.5Mi -i av.mkv -f null -", 2, {"524288 bytes"}));
}

TEST_F(Streams, ReversingAndPaddingAreAsInFfmpeg) {
  EXPECT_TRUE(SameAsFfmpeg("-i av.mkv -vf reverse -an"));
  Ffmpeg("-f lavfi -i sine=d=0.3 tone.wav");
  EXPECT_TRUE(SameAsFfmpeg("-i tone.wav -af areverse,apad=1000:whole_dur=0.4"));
}

// The sound is not known until all is read, so the pictures' packets wait: first on links, and
// then, past 32 MiB, in the muxer.
TEST_F(Streams, PacketsThatWaitGoToDiskAndKeepTheirOrder) {
  Ffmpeg(
      "-f lavfi -i testsrc2=s=640x480:d=4 -f lavfi -i sine=d=4 -c:v rawvideo -c:a pcm_s16le "
      "big.nut");
  const std::string job = "-i big.nut -c:v copy -af areverse -f framecrc -";
  const std::string roomy = Fgraph(job).out;
  EXPECT_EQ(Fgraph("-max_memory 1M " + job).out, roomy);
  const auto packets = [](const std::string& text) { return text.substr(text.find("\n0,")); };
  EXPECT_EQ(packets(roomy), packets(Ffmpeg(job)));

  // Past a limit on the size of files, a write fails as on a full disk.
  const Finished full =
      Shell("trap '' XFSZ; ulimit -f 2000; TMPDIR=. fgraph -max_memory 1M " + job);
  EXPECT_EQ(full.status, 1);
  EXPECT_TRUE(Mentions(full.err, {"temporary file in '.'", "too large", "-max_memory"}));
}

// The command finds the memory for these itself, and uses it again.
TEST_F(Streams, LargePacketsArriveWhole) {
  const std::string noisy = "-f lavfi -i testsrc2=s=1280x720:d=0.4,noise=alls=80:allf=t ";
  Ffmpeg(noisy + "-c:v rawvideo raw.nut");
  Ffmpeg(noisy + "piped.y4m");
  // These vary in size, and a parser makes each from many reads.
  Ffmpeg(noisy + "-c:v png -f image2pipe pictures");
  for (const char* job :
       {"-i raw.nut -vf negate", "-i raw.nut -vf reverse", "-i piped.y4m", "-i pictures"}) {
    EXPECT_TRUE(SameAsFfmpeg(job)) << job;
  }
}

TEST_F(Streams, AnInputIsNotOverwrittenByAnySpelling) {
  Succeeds("-i av.mkv -start_number 7 -frames:v 9 %03d.png part.ts");
  Write("list.txt", "file 'av.mkv'\n");
  Shell("ln av.mkv hard.mkv");
  for (const char* arguments :
       {"-i av.mkv hard.mkv", "-i file:av.mkv av.mkv", "-i - av.mkv < av.mkv",
        "-i av.mkv -f nut - >> av.mkv", "-f concat -i list.txt av.mkv",
        "-i 'concat:part.ts|part.ts' part.ts", "-i 012.png %03d.png",
        "-start_number 7 -i %03d.png -frames:v 1 014.png"}) {
    EXPECT_TRUE(Refuses(Cat("-y ", arguments), 2, {"is the input"})) << arguments;
  }
}

TEST_F(Streams, AFailedOrKilledJobLeavesTheOldFileAndNothingElse) {
  Write("kept.png", "precious");
  Write("kept.mp4", "precious");
  const std::string before = Shell("ls -A").out;
  EXPECT_EQ(Fgraph("-y -i av.mkv kept.png").status, 2);
  // The first output is whole long before the second fails.
  EXPECT_EQ(Fgraph("-y -i av.mkv -frames:v 1 kept.png -ss 0.9 -f nut /dev/full").status, 1);
  Shell(Cat("'", Built("tools/fgraph"),
            "' -y -f lavfi -i color kept.mp4 started.ts & "
            "until [ -s started.ts ]; do sleep 0.05; done; kill -9 $!; wait; rm started.ts"));
  EXPECT_EQ(Read("kept.png") + Read("kept.mp4"), "preciousprecious");
  EXPECT_EQ(Shell("ls -A").out, before);
  const Finished piped = Shell("fgraph -f lavfi -i color -f rawvideo - | head -c 1");
  EXPECT_TRUE(Mentions(piped.err, {"error", "Broken pipe"}));
}

TEST_F(Streams, FfmpegsLibrariesGetAlignedRows) {
  const std::string card = "-f lavfi -i testsrc2=s=320x144:d=0.1,format=";
  // ffmpeg itself crashes on both.
  const std::string unpack = card + "nv12 -f framemd5 -vf format=yuv420p";
  EXPECT_EQ(Fgraph(unpack + ",pad=384:160:4:4,crop=320:144:4:4 -").out, Fgraph(unpack + " -").out);
  Succeeds(card + "yuv422p -vf crop=256:128:4:4 -c:v dnxhd -profile:v dnxhr_lb cropped.mov");
  EXPECT_EQ(Ffprobe("-show_entries stream=width cropped.mov"), "256\n");
}

TEST_F(Streams, ThoseThatAppearDuringASeekAreIgnored) {
  Ffmpeg(
      "-f lavfi -i testsrc2=s=160x120:d=30 -itsoffset 20 -f lavfi -i sine=d=2 -map 0 -map 1 -map 1 "
      "-map 1 -map 1 -q:v 1 -c:v mpeg2video -g 100 late.mpg");
  Succeeds("-ss 21 -i late.mpg -t 1 -c:v ffv1 out.mkv");
  EXPECT_EQ(
      Ffprobe("-select_streams v -count_packets -show_entries stream=nb_read_packets out.mkv"),
      "25\n");
}

TEST_F(Streams, TheLastClosedCaptionIsKept) {
  Write("open.scc",
        "Scenarist_SCC V1.0\n\n"
        "00:00:01:00\t9420 9420 94ae 94ae 9470 9470 c845 4c4c 4f80 942f 942f\n\n"
        "00:00:03:00\t9420 9420 94ae 94ae 9470 9470 574f 524c c480 942f 942f\n\n");
  EXPECT_TRUE(Mentions(Fgraph("-i open.scc -f srt -").out, {"HELLO", "WORLD"}));
}

}  // namespace
}  // namespace fgraph::testing
