// The fgraph command, on real files and beside ffmpeg.
#include <algorithm>

#include "tools/fixture.h"

namespace fgraph::testing {
namespace {

TEST_F(Command, TheMainJob) {
  Ffmpeg("-f lavfi -i testsrc2=s=320x180:r=30:d=1 -f lavfi -i sine=d=1 -pix_fmt yuv420p in.mp4");
  Ffmpeg("-f lavfi -i color=red@0.5:s=32x32,format=rgba -frames:v 1 logo.png");
  const std::string job =
      "-i in.mp4 -i logo.png -filter_complex "
      "'[0:v]scale=160:-2:bicubic+bitexact[m];[m][1]overlay=W-w-20:20;[0:a]volume=0.8' ";
  EXPECT_TRUE(SameAsFfmpeg(job));
  Succeeds(job + "out.mp4");
  Ffmpeg(job + "theirs.mp4");
  const std::string facts =
      "-show_entries stream=codec_name,width,height,start_time,duration,nb_frames ";
  EXPECT_EQ(Ffprobe(facts + "out.mp4"), Ffprobe(facts + "theirs.mp4"));
}

TEST_F(Command, ChoosesAndMapsStreamsAsFfmpegDoes) {
  Ffmpeg(
      "-f lavfi -i testsrc=s=80x60:d=0.2 -f lavfi -i anullsrc=d=0.2 -c:v ffv1 -c:a flac big.mkv");
  for (const char* arguments :
       {"-i av.mkv -i big.mkv", "-i av.mkv -vn", "-i av.mkv -filter_complex hflip",
        "-i av.mkv -i big.mkv -map 1:a -map 0:v:0 -map 0:s?",
        "-i av.mkv -i big.mkv -map 0 -map 1 -map -0:a -filter:v:1 vflip",
        "-i av.mkv -filter_complex '[0:v]split[a][b];[0:1]anull' -map [b] -map [a]",
        "-i av.mkv -map 0:v -map 0:v -pix_fmt:v:0 gray",
        "-i av.mkv -vf '[in]vflip[out]' -af volume=0.5 -c:a pcm_f32le",
        "-f lavfi -i 'color=blue:d=0.2[out1];anullsrc=d=0.2[out0]' -map 0",
        "-f lavfi -i color=0x3366cc:d=0.1 -sws_flags bicubic+bitexact -vf scale,format=rgb24"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
}

TEST_F(Command, PadsOddSizesAndZoomsAsFfmpegDoes) {
  Ffmpeg("-i av.mkv -an -vf scale=33:21 -frames:v 3 -c:v ffv1 odd.mkv");
  for (const char* graph :
       {"pad=50:40:4:6:red", "pad=34:22", "hflip,pad=50:40:4:6",
        "scale=25:17:neighbor,pad=40:30:2:2",
        "\"scale=w='40+n*8':h='30+n*6':eval=frame:flags=neighbor,crop=32:24:n*2:n*2\""}) {
    EXPECT_TRUE(SameAsFfmpeg(Cat("-i odd.mkv -vf ", graph)));
  }
}

TEST_F(Command, ALabelThatLooksLikeAStreamIsSplitLikeAnyOther) {
  EXPECT_EQ(
      Fgraph("-i av.mkv -filter_complex '[v]hflip[v];[v]vflip[y];[v][y]concat' -an -f md5 -").out,
      Ffmpeg(
          "-i av.mkv -filter_complex 'hflip,split[a][b];[a]vflip[y];[b][y]concat' -an -f md5 -"));
}

TEST_F(Command, LimitsAsFfmpegDoes) {
  for (const char* arguments :
       {"-i av.mkv -t 0.5", "-t 0.31 -i av.mkv", "-i av.mkv -an -frames:v 7",
        "-f lavfi -i color -t 00:00:00.2", "-i av.mkv -an -vf setpts=PTS+0.2/TB -t 0.5"}) {
    EXPECT_TRUE(SameAsFfmpeg(arguments));
  }
}

TEST_F(Command, AFrameLimitEndsTheSoundToo) {
  Succeeds("-f lavfi -i color -f lavfi -i sine -frames:v 25 -c:v ffv1 -c:a pcm_s16le out.mkv");
  EXPECT_NEAR(std::stod(Ffprobe("-show_entries format=duration out.mkv")), 1, 0.03);
}

TEST_F(Command, PacesFramesAsFfmpegDoes) {
  for (const char* mode : {"cfr", "vfr"}) {
    for (const char* timing : {"-vf setpts=2.3*PTS", "-vf setpts=0.4*PTS", "-vf setpts=PTS+0.3/TB",
                               "-r 10", "-r 60", "-vf 'setpts=N*N/100/TB'"}) {
      EXPECT_TRUE(SameAsFfmpeg(Cat("-i av.mkv -an -fps_mode ", mode, " ", timing)));
    }
  }
  EXPECT_TRUE(SameAsFfmpeg(
      "-i av.mkv -an -vf setpts=0.4*PTS -fps_mode passthrough -enc_time_base 1/90000"));
  EXPECT_TRUE(SameAsFfmpeg("-i av.mkv -an -enc_time_base -1 -fps_mode vfr"));
}

TEST_F(Command, CutsSoundToTheEncodersFrames) {
  for (const char* codec : {"aac", "mp2 -ar 32000 -ac 2", "flac", "libmp3lame -af volume=0.5"}) {
    EXPECT_TRUE(SameAsFfmpeg(Cat("-i av.mkv -vn -c:a ", codec)));
  }
}

TEST_F(Command, CodecAndMuxerOptionsTakeEffect) {
  Succeeds(
      "-i av.mkv -c:v libx264 -profile:v baseline -crf 30 -g 5 -b:a 32k -movflags +faststart "
      "out.mp4");
  EXPECT_EQ(Ffprobe("-select_streams v -show_entries stream=profile out.mp4"),
            "Constrained Baseline\n");
  EXPECT_EQ(
      std::ranges::count(Ffprobe("-select_streams v -show_entries packet=flags out.mp4"), 'K'), 5);
  EXPECT_LT(Read("out.mp4").find("moov"), Read("out.mp4").find("mdat"));
}

TEST_F(Command, WritesSeveralFilesPicturesAndPipes) {
  Succeeds("-i av.mkv -vf hflip -frames:v 1 first.jpg -frames:v 2 %d.png sound.wav");
  EXPECT_EQ(Ffprobe("-show_entries stream=pix_fmt first.jpg"), "yuvj420p\n");
  EXPECT_EQ(Ffprobe("-show_entries stream=width 2.png"), "64\n");
  EXPECT_EQ(Ffprobe("-show_entries stream=duration sound.wav"), "1.000000\n");
  EXPECT_EQ(Shell("fgraph -i av.mkv -an -c:v rawvideo -f nut - | fgraph -i - -f md5 -").out,
            Ffmpeg("-i av.mkv -an -f md5 -"));
}

TEST_F(Command, ColourTagsReachTheFile) {
  Ffmpeg("-i av.mkv -an -colorspace bt709 -color_range pc -color_trc bt709 -c:v ffv1 tagged.mkv");
  Succeeds("-i tagged.mkv -vf format=rgb24,format=yuv420p -c:v ffv1 out.mkv");
  EXPECT_EQ(Ffprobe("-show_entries stream=color_range,color_space,color_transfer out.mkv"),
            "pc,bt709,bt709\n");
}

TEST_F(Command, CopiesNothingBetweenDecoderAndEncoder) {
  Ffmpeg("-i av.mkv -an -c:v libx264 in.mp4");
  const Finished finished = Fgraph(
      "-v verbose -i in.mp4 -filter_complex 'split[a][b];[a]crop=32:32,vflip;[b]vflip' -f null -");
  EXPECT_TRUE(
      Mentions(finished.err, {"crop -> vflip: 32x32 yuv420p; frames 25, fused 0, copies 0"}));
  for (const std::string_view line : SplitList(finished.err, "\n")) {
    EXPECT_EQ(Mentions(line, {"copies"}), static_cast<bool>(Mentions(line, {"copies 0"}))) << line;
  }
}

TEST_F(Command, AnEndlessSideBranchDoesNotKeepItRunning) {
  for (const char* side : {"color,nullsink", "[0:v]loop=-1:1,nullsink"}) {
    EXPECT_EQ(Fgraph(Cat("-i av.mkv -filter_complex '[0:v]null;", side, "' -an -f md5 -")).out,
              Ffmpeg("-i av.mkv -an -f md5 -"));
  }
}

TEST_F(Command, AStreamThatStartsLateDoesNotPileUpTheOthers) {
  const Finished finished = Fgraph(
      "-v verbose -f lavfi -i testsrc2=s=hd720:d=16 -filter_complex "
      "'split[a][b];[a]trim=start=15;[b]null@early' -f null -");
  const std::size_t line = finished.err.find("split -> null@early");
  ASSERT_NE(line, std::string::npos) << finished.err;
  EXPECT_LT(std::stoi(finished.err.substr(finished.err.find("queue", line) + 6)), 40);
}

TEST_F(Command, BadInputsGetOneLine) {
  Write("empty.mp4", "");
  Write("notes.txt", std::string(3000, 'x') + "\n");
  for (const char* name : {"junk.mp4", "junk.png", "junk.mp3", "junk"})
    Write(name, "This is not what its name says.\n");
  for (const auto& [name, reason] :
       {std::pair("missing.mp4", "No such file"), std::pair("empty.mp4", "is empty"),
        std::pair(".", "folder"), std::pair("notes.txt", "not video or audio"),
        std::pair("junk.mp4", "not video or audio"), std::pair("junk.png", "not video or audio"),
        std::pair("junk.mp3", "not video or audio"), std::pair("junk", "not video or audio")}) {
    const std::string arguments = Cat("-i ", name, " out.mp4");
    EXPECT_TRUE(Refuses(arguments, 1, {name, reason}));
    EXPECT_EQ(std::ranges::count(Fgraph(arguments).err, '\n'), 1) << name;
  }
  EXPECT_NE(Shell("test -e out.mp4").status, 0);
}

TEST_F(Command, WrongCommandsSayWhatToDo) {
  EXPECT_TRUE(Refuses("-i av.mkv", 2, {"no output file"}));
  EXPECT_TRUE(Refuses("-i av.mkv -vf", 2, {"-vf needs a value"}));
  EXPECT_TRUE(Refuses("-i av.mkv out.mp4 -vf hflip", 2, {"-vf", "after the last file"}));
  EXPECT_TRUE(Refuses("-vf hflip -i av.mkv out.mp4", 2, {"-vf", "not an option of an input"}));
  EXPECT_TRUE(
      Refuses("-i av.mkv -filter_complx hflip out.mp4", 2, {"did you mean 'filter_complex'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -presett fast out.mp4", 2, {"did you mean 'preset'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -async 1 out.mp4", 2, {"ffmpeg's option -async", "aresample"}));
  EXPECT_TRUE(Refuses("-i av.mkv -c:v libx246 out.mp4", 2, {"did you mean 'libx264'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -c:x mpeg4 out.mp4", 2, {"stream specifier"}));
  EXPECT_TRUE(Refuses("-i av.mkv -c:v mpeg4 -crf 20 out.mp4", 2, {"-crf", "mpeg4"}));
  EXPECT_TRUE(Refuses("-i av.mkv -movflags faststart out.mkv", 2, {"-movflags", "format"}));
  EXPECT_TRUE(Refuses("-i av.mkv -t soon out.mp4", 2, {"-t", "not a duration"}));
  EXPECT_TRUE(Refuses("-i av.mkv -c:a mp2 -ar 12345 out.mkv", 2, {"12345", "44100"}));
  EXPECT_TRUE(Refuses("-i av.mkv out.zzz", 2, {"out.zzz", "-f"}));
}

TEST_F(Command, WrongGraphsAndMapsSayWhatToDo) {
  EXPECT_TRUE(Refuses("-i av.mkv -vf hflip,scael=8:8 out.mp4", 2, {"did you mean 'scale'", "^"}));
  EXPECT_TRUE(Refuses("-i av.mkv -vf overlay out.mp4", 2, {"-filter_complex"}));
  EXPECT_TRUE(Refuses("-i av.mkv -vf anull out.mp4", 2, {"did you mean 'null'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -filter_complex 'hflip[out]' out.mp4", 2, {"-map '[out]'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -filter_complex 'hflip[out]' -map [uot] out.mp4", 2,
                      {"did you mean 'out'"}));
  EXPECT_TRUE(Refuses("-i av.mkv -filter_complex '[1:v]hflip' out.mp4", 2, {"no input 1", "^"}));
  EXPECT_TRUE(Refuses("-i av.mkv -filter_complex overlay out.mp4", 2, {"no video stream is left"}));
  EXPECT_TRUE(Refuses("-i av.mkv -filter_complex buffersink out.mp4", 2, {"application"}));
  EXPECT_TRUE(Refuses("-i av.mkv -map 0:a:1 out.mp4", 2, {"0:0 video, 0:1 audio"}));
  EXPECT_TRUE(Refuses("-f lavfi -i hflip out.mp4", 2, {"source"}));
}

TEST_F(Command, AnOptionForAnAbsentStreamIsAWarning) {
  const Finished finished = Fgraph("-i av.mkv -an -b:a 64k out.mp4");
  EXPECT_EQ(finished.status, 0);
  EXPECT_TRUE(Mentions(finished.err, {"warning: -b:a applies to no stream"}));
}

TEST_F(Command, LosesNoFile) {
  const std::string original = Read("av.mkv");
  Write("kept.mp4", "precious");
  EXPECT_TRUE(Refuses("-i av.mkv kept.mp4", 1, {"exists", "-y"}));
  EXPECT_TRUE(Refuses("-y -i av.mkv -vf scale=63:47 kept.mp4", 1, {"63x47", "even"}));
  EXPECT_TRUE(Refuses("-y -i av.mkv ./av.mkv", 2, {"is the input"}));
  EXPECT_TRUE(Mentions(Fgraph("-y -i av.mkv -c:v libx264 -f webm kept.mp4").err, {"as webm"}));
  EXPECT_TRUE(Refuses("-v error -y -i av.mkv kept.mp4 nowhere/x.mp4", 1, {"nowhere"}));
  EXPECT_TRUE(Refuses("-i av.mkv twice.mp4 ./twice.mp4", 2, {"two outputs"}));
  Succeeds("-i av.mkv -frames:v 2 %02d.png");
  EXPECT_TRUE(Refuses("-i av.mkv %02d.png", 1, {"01.png", "exists"}));
  EXPECT_TRUE(Refuses("-y -i %02d.png %02d.png", 2, {"is the input"}));
  EXPECT_TRUE(Refuses("-v error -i av.mkv one.png", 2, {"-frames:v 1"}));
  EXPECT_EQ(Shell("ls -A | grep -c part").out, "0\n");
  EXPECT_EQ(Read("kept.mp4"), "precious");
  EXPECT_EQ(Read("av.mkv"), original);
  EXPECT_TRUE(Refuses("-v error -y -i av.mkv -f nut /dev/full", 1, {"No space"}));
}

TEST_F(Command, AnInterruptedFileIsPlayable) {
  const Finished finished =
      Shell(Cat("'", Built("tools/fgraph"),
                "' -f lavfi -i color -f lavfi -i sine -c:v mpeg4 out.mp4 started.ts & "
                "until [ -s started.ts ]; do sleep 0.05; done; kill $!; wait $!"));
  EXPECT_EQ(finished.status, 130);
  EXPECT_EQ(Ffprobe("-show_entries stream=codec_name out.mp4"), "mpeg4\naac\n");
}

TEST_F(Command, AFileThatCannotBeReadFromAPipeIsAnError) {
  Ffmpeg("-f lavfi -i anoisesrc=d=30 sound.mp4");
  const Finished finished = Shell("cat sound.mp4 | fgraph -i - out.mp4");
  EXPECT_EQ(finished.status, 1);
  EXPECT_TRUE(Mentions(finished.err, {"faststart"}));
}

TEST_F(Command, FieldOrderAndChaptersReachTheFile) {
  Write("chapters.txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=2\nEND=9\ntitle=Middle\n");
  Ffmpeg("-i av.mkv -i chapters.txt -an -vf setfield=bff -c:v ffv1 in.mkv");
  Succeeds("-i in.mkv -t 0.6 -c:v ffv1 out.mkv");
  EXPECT_EQ(
      Ffprobe("-show_entries stream=field_order:chapter=start_time,end_time:chapter_tags out.mkv"),
      "bt\n0.200000,0.600000,Middle\n");
}

TEST_F(Command, TakesTheFormatFromTheDecoderAndRawOptions) {
  Ffmpeg("-i av.mkv -vn sound.ts -vn -f s16le raw.pcm -frames:v 1 still.jpg");
  EXPECT_EQ(Fgraph("-v warning -i sound.ts out.wav").err, "");
  EXPECT_TRUE(SameAsFfmpeg("-lowres 1 -i still.jpg"));
  EXPECT_TRUE(SameAsFfmpeg("-f s16le -ar 8000 -ac 2 -i raw.pcm"));
}

TEST_F(Command, ReadsAGraphFromAFile) {
  Write("graph.txt", "\xEF\xBB\xBFhflip,\r\n\tvflip;\r\n");
  for (const char* flag : {"-filter_complex_script", "-/filter_complex", "-/vf"}) {
    EXPECT_EQ(Fgraph(Cat("-i av.mkv ", flag, " graph.txt -f md5 -")).out,
              Ffmpeg("-i av.mkv -vf hflip,vflip -f md5 -"));
  }
}

TEST_F(Command, Help) {
  EXPECT_TRUE(Mentions(Fgraph("-h").out, {"-filter_complex", "-frames[:STREAMS]"}));
  EXPECT_TRUE(Mentions(Fgraph("-filters").out, {"TC overlay", "VV->V", "split", "V->N"}));
  EXPECT_TRUE(Mentions(Fgraph("-h filter=overlay").out,
                       {"overlay=x:y:eof_action", "endall", "main_w", "default repeat"}));
  EXPECT_TRUE(Refuses("-h filter=ovrelay", 2, {"did you mean 'overlay'"}));
  EXPECT_EQ(Fgraph("-v quiet -i missing.mp4 out.mp4").err, "");
}

}  // namespace
}  // namespace fgraph::testing
