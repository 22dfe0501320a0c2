#include <span>
#include <utility>

#include "audio/dynamics/compressor.h"
#include "fgraph/audio_sync_filter.h"
#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class AudioCompressor final : public InPlaceFilter {
 public:
  AudioCompressor() : InPlaceFilter(MediaType::kAudio) { compressor_.DeclareOptions(options()); }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL});
    return absl::OkStatus();
  }

  absl::Status Modify(WritableFrame& frame) override {
    compressor_.Process(frame, compressor_.input_gain(), frame);
    return absl::OkStatus();
  }

  Compressor compressor_;
};

class SidechainCompressor final : public AudioSyncFilter {
 public:
  SidechainCompressor() {
    AddSyncedInput("main").spec().in_place = true;
    AddSyncedInput("sidechain");
    compressor_.DeclareOptions(options());
    AddEnableOption();
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats{AV_SAMPLE_FMT_DBL});
    query.Set(input(1), ChannelLayouts::Any());
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Combine(std::span<Frame> runs) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame sound, input(0).MakeWritable(std::move(runs[0])));
    compressor_.Process(runs[1], 1, sound);
    return sound;
  }

  Compressor compressor_;
};

}  // namespace

void RegisterAcompressor(Registry& registry) {
  registry.Add<AudioCompressor>("acompressor", "Narrow the range between loud and quiet sound.")
      .Example("[0:a]acompressor=threshold=-21dB:ratio=4:attack=5:release=150:makeup=2",
               "Evens out a voice: what is above -21 dB rises a quarter as much.");
  registry
      .Add<SidechainCompressor>("sidechaincompress",
                                "Compress the first input by the level of the second, until either "
                                "ends.")
      .Example(
          "[1:a]asplit[key][voice];[0:a][key]sidechaincompress=threshold=0.03:ratio=8:release=400"
          "[music];[music][voice]amix",
          "Turns the music down while the voice speaks, and mixes the two.");
}

}  // namespace fgraph
