#include <vector>

#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// These convert nothing themselves. They narrow the lists, and negotiation does the rest.

class Format final : public Filter {
 public:
  Format() {
    SetReach({});
    AddInput({.min_perms = Perms::kNone});
    AddOutput();
    options().Add("pix_fmts", &formats_, "The pixel formats to allow.");
  }

 private:
  absl::Status Init() override {
    if (formats_.empty()) return InvalidOption("pix_fmts", "name a pixel format, such as yuv420p");
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats::Requested(formats_));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  std::vector<AVPixelFormat> formats_;
};

class AudioFormat final : public Filter {
 public:
  AudioFormat() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio});
    options().Add("sample_fmts|f", &formats_, "The sample formats to allow; by default, any.");
    options()
        .Add("sample_rates|r", &rates_, "The sample rates to allow; by default, any.")
        .Range(1, kMaxSampleRate);
    options().Add("channel_layouts|cl", &layouts_, "The layouts to allow; by default, any.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(SampleFormats::Requested(formats_));
    query.SetAll(SampleRates::Requested(rates_));
    query.SetAll(ChannelLayouts::Requested(layouts_));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  std::vector<AVSampleFormat> formats_;
  std::vector<int> rates_;
  std::vector<ChannelLayout> layouts_;
};

}  // namespace

void RegisterFormat(Registry& registry) {
  registry.Add<Format>("format", "Have the video converted to one of some pixel formats.")
      .Example("format=yuv420p", "Convert to the pixel format that most players take.");
  registry.Add<AudioFormat>("aformat", "Have the audio converted to one of some formats.")
      .Example("aformat=sample_rates=16000:channel_layouts=mono", "Convert to mono at 16 kHz.");
}

}  // namespace fgraph
