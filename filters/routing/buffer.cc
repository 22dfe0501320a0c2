#include <limits>
#include <optional>

#include "fgraph/endpoints.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

constexpr double kLargest = std::numeric_limits<int>::max();

class Buffer final : public Input {
 public:
  Buffer() : Input(MediaType::kVideo) {
    StreamFormat& format = declared_format();
    options().Add("width", &format.width, "The width of the pictures.").Range(1, kMaxPictureSide);
    options().Add("height", &format.height, "Their height.").Range(1, kMaxPictureSide);
    options().Add("pix_fmt", &format.pixel_format, "Their pixel format.");
    options()
        .Add("time_base", &format.time_base, "The unit of their timestamps.")
        .Range(0, kLargest);
    options()
        .Add("sar|pixel_aspect", &format.sample_aspect, "Their sample aspect ratio.")
        .Range(0, kLargest);
    options().Add("frame_rate", &format.frame_rate, "Their rate, if steady.").Range(0, kLargest);
    options().Add("video_size", &size_, "The width and height together.").NamedOnly();
    options().Refuse("sws_param", "write sws_flags= at the head of the description").NamedOnly();
  }

 private:
  absl::Status Init() override {
    StreamFormat& format = declared_format();
    if (size_ && (options().given("width") || options().given("height"))) {
      return InvalidOption("video_size", "give either this, or width and height");
    }
    if (size_) {
      format.width = size_->width;
      format.height = size_->height;
    }
    if (format.width == 0 || format.height == 0 || format.pixel_format == AV_PIX_FMT_NONE) {
      return Invalid("it needs video_size and pix_fmt");
    }
    return absl::OkStatus();
  }

  std::optional<Size> size_;
};

class AudioBuffer final : public Input {
 public:
  AudioBuffer() : Input(MediaType::kAudio) {
    StreamFormat& format = declared_format();
    options().Add("time_base", &format.time_base, "The unit of the timestamps.").Range(0, kLargest);
    options().Add("sample_rate", &format.sample_rate, "Samples a second.").Range(1, kMaxSampleRate);
    options().Add("sample_fmt", &format.sample_format, "The sample format.");
    options().Add("channel_layout", &layout_, "The channel layout.");
    options().Add("channels", &channels_, "The number of channels.").Range(1, kMaxChannels);
  }

 private:
  absl::Status Init() override {
    StreamFormat& format = declared_format();
    if (layout_ && channels_ && layout_->channels != *channels_) {
      return InvalidOption("channels", Cat(*layout_, " has ", layout_->channels));
    }
    format.channel_layout = layout_.value_or(ChannelLayout{channels_.value_or(0)});
    if (format.sample_rate == 0 || format.sample_format == AV_SAMPLE_FMT_NONE ||
        format.channel_layout.channels == 0) {
      return Invalid("it needs sample_rate, sample_fmt and channel_layout");
    }
    return absl::OkStatus();
  }

  std::optional<ChannelLayout> layout_;
  std::optional<int> channels_;
};

}  // namespace

void RegisterBuffer(Registry& registry) {
  registry.Add<Buffer>("buffer", "Take video frames from the application.")
      .Example("buffer@in=video_size=1280x720:pix_fmt=yuv420p:time_base=1/25,hflip,buffersink@out",
               "Mirror what an application pushes to FindInput(\"in\").");
  registry.Add<AudioBuffer>("abuffer", "Take audio frames from the application.")
      .Example(
          "abuffer@in=sample_rate=48000:sample_fmt=fltp:channel_layout=stereo,volume=0.5,"
          "abuffersink@out",
          "Turn down what an application pushes to FindInput(\"in\").");
}

}  // namespace fgraph
