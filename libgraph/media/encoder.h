// Turns one stream's frames into packets, without copying pictures.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "base/handles.h"
#include "fgraph/endpoints.h"

namespace fgraph::internal {

class Encoder final : public Filter {
 public:
  struct Settings {
    // What the user asked for, if anything. Each list has at most one entry.
    OutputOptions requested;
    // For audio; the time base of video is its link's. Unknown (0/1) for the link's here too.
    std::optional<Rational> time_base;
    std::optional<std::int64_t> frame_limit;
    std::optional<Rational> display_aspect;
  };

  // `codec` has its options but is not open. Configure() opens it, and describes it in `stream`.
  Encoder(CodecPtr codec, AVStream& stream, Settings settings);

 private:
  absl::Status QueryFormats(FormatQuery& query) override;
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;

  template <class T>
  absl::Status Offer(FormatQuery& query, const std::vector<T>& requested, std::vector<T> allowed);
  void DescribeVideo();
  void DescribeAudio();
  absl::Status Announce(AVPacket& packet);
  absl::Status Send(Frame frame);
  // Takes up to `count` samples off the front of sound_.
  absl::StatusOr<Frame> TakeSamples(int count);
  absl::Status Check(int code) const;

  CodecPtr codec_;
  const char* codec_name_;  // A context that fails to open forgets its codec.
  AVStream* stream_;
  Settings settings_;
  std::int64_t sent_ = 0;
  // Of the first frame, for the file's header.
  FieldOrder field_order_ = FieldOrder::kProgressive;
  std::array<std::vector<std::uint8_t>, kHdrData.size()> hdr_;
  bool flushed_ = false;
  std::size_t held_bytes_ = 0;  // What each packet keeps alive.

  // Most audio codecs take frames of one size, so sound waits here to be cut to it.
  int frame_samples_ = 0;
  std::deque<Frame> sound_;
  std::int64_t sound_samples_ = 0;
  std::int64_t next_sample_ = 0;
};

}  // namespace fgraph::internal
