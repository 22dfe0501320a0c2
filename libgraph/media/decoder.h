// Turns one stream's packets into frames, without copying them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/handles.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

// What a stream's frames will be, going by the file's headers and first packets.
StreamFormat FormatOf(AVFormatContext& file, AVStream& stream);

// Every frame leaves with a time. A packet that cannot be decoded is skipped, with a warning.
class Decoder final : public Filter {
 public:
  struct Settings {
    // Pictures are timed by counting them at this rate, whatever the file says.
    std::optional<FrameRate> rate = std::nullopt;
    // A packet that cannot be decoded is an error.
    bool strict = false;
  };

  // `codec` has its options but is not open.
  static absl::StatusOr<std::unique_ptr<Decoder>> Open(CodecPtr codec, AVFormatContext& file,
                                                       AVStream& stream, const Settings& settings);

 private:
  Decoder(CodecPtr codec, const StreamFormat& format, const Settings& settings);

  absl::Status QueryFormats(FormatQuery& query) override;
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Finish() override;

  absl::Status Tolerate(int code);
  absl::Status Describe(AVFrame& frame) const;
  void TimeVideo(FrameInfo& info);
  void TimeAudio(Frame& frame);

  CodecPtr codec_;
  StreamFormat format_;
  Settings settings_;
  // The file's own copy of each kind of kHdrData, for frames that lack it.
  std::array<std::vector<std::uint8_t>, kHdrData.size()> hdr_;
  bool flushed_ = false;
  bool restarting_ = false;
  std::int64_t errors_ = 0;
  std::int64_t next_pts_ = 0;
  std::int64_t packet_pts_ = kNoTime;
  std::int64_t audio_clock_ = kNoTime;  // For av_rescale_delta().
};

}  // namespace fgraph::internal
