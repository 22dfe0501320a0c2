#include <vector>

#include "fgraph/endpoints.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class BufferSink final : public Output {
 public:
  BufferSink() : Output({.type = MediaType::kVideo}) {
    options().Add("pix_fmts|pixel_formats", &accepted().pixel_formats,
                  "The pixel formats to allow.");
  }
};

class AudioBufferSink final : public Output {
 public:
  AudioBufferSink() : Output({.type = MediaType::kAudio}) {
    OutputOptions& lists = accepted();
    options().Add("sample_fmts|sample_formats", &lists.sample_formats,
                  "The sample formats to allow.");
    options()
        .Add("sample_rates|samplerates", &lists.sample_rates, "The sample rates to allow.")
        .Range(1, kMaxSampleRate);
    options().Add("ch_layouts|channel_layouts", &lists.channel_layouts, "The layouts to allow.");
    options().Refuse("channel_counts", "list them in ch_layouts, as in stereo|5.1|3c");
    options().Refuse("all_channel_counts", "any layout is allowed unless ch_layouts is given");
  }
};

}  // namespace

void RegisterBuffersink(Registry& registry) {
  registry.Add<BufferSink>("buffersink", "Give video frames to the application.")
      .Example("movie=clip.mp4,buffersink@out=pix_fmts=rgb24",
               "Let an application pull a file's pictures, as RGB, from FindOutput(\"out\").");
  registry.Add<AudioBufferSink>("abuffersink", "Give audio frames to the application.")
      .Example("amovie=music.wav,abuffersink@out=sample_fmts=flt:ch_layouts=mono",
               "Let an application pull a file's sound, as mono floats, from FindOutput(\"out\").");
}

}  // namespace fgraph
