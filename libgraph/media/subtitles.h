// Turns one kind of subtitle packet into another.
#pragma once

#include <memory>

#include "base/handles.h"
#include "fgraph/filter.h"

namespace fgraph::internal {

// Whether subtitles of one codec can become those of the other: text does not become pictures,
// nor pictures text.
bool CanConvertSubtitles(AVCodecID from, AVCodecID to);

class SubtitleConverter final : public Filter {
 public:
  // Both codecs have their options, but are not open. It describes the result in `to`.
  static absl::StatusOr<std::unique_ptr<SubtitleConverter>> Open(CodecPtr decoder, CodecPtr encoder,
                                                                 AVStream& to);

 private:
  SubtitleConverter(CodecPtr decoder, CodecPtr encoder);

  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Convert(AVPacket& packet);
  absl::Status Encode(AVSubtitle& subtitle);

  CodecPtr decoder_;
  CodecPtr encoder_;
  bool warned_ = false;
};

}  // namespace fgraph::internal
