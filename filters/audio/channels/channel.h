// Naming, finding and copying single channels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fgraph/frame.h"
#include "fgraph/negotiation.h"

namespace fgraph {

// A channel as the user names it: by its speaker, as in "FL", or by its place, counted from 0.
struct ChannelName {
  std::uint64_t speaker = 0;  // One bit of a ChannelLayout's mask; 0 if `place` says which.
  int place = 0;

  // The name of the channel at `place`: its speaker, if the layout has speakers.
  static ChannelName At(ChannelLayout layout, int place);

  // Its place in `layout`, if it is there.
  std::optional<int> Find(ChannelLayout layout) const;
};

absl::Status ParseValue(std::string_view text, ChannelName* name);
std::string TypeName(const ChannelName* /*tag*/);
std::string ToString(ChannelName name);

// "stereo has no channel FC; it has 0 (FL), 1 (FR)".
std::string NoSuchChannel(ChannelLayout layout, ChannelName name);

// Every sample format with a plane for each channel, and every one without.
SampleFormats PlanarFormats();
SampleFormats PackedFormats();

// Where one channel's samples lie in a frame, planar or not.
template <class Sample>
struct ChannelSamples {
  Sample* first;
  std::ptrdiff_t step;

  Sample& operator[](std::ptrdiff_t index) const { return first[index * step]; }
};

template <class Sample>
ChannelSamples<const Sample> SamplesOf(const Frame& frame, int channel) {
  if (frame.plane_count() > 1) return {frame.samples<Sample>(channel).data(), 1};
  return {frame.samples<Sample>(0).data() + channel, frame.channels()};
}

template <class Sample>
ChannelSamples<Sample> MutableSamplesOf(WritableFrame& frame, int channel) {
  if (frame.plane_count() > 1) return {frame.mutable_samples<Sample>(channel).data(), 1};
  return {frame.mutable_samples<Sample>(0).data() + channel, frame.channels()};
}

// Copies a channel of `from` into one of `to`, from its sample `offset` on. The frames have the
// same type of sample.
void CopyChannel(const Frame& from, int from_channel, WritableFrame& to, int to_channel,
                 int offset = 0);

}  // namespace fgraph
