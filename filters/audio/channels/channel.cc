#include "audio/channels/channel.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "audio/samples.h"

extern "C" {
#include <libavutil/channel_layout.h>
}

namespace fgraph {

ChannelName ChannelName::At(ChannelLayout layout, int place) {
  std::uint64_t rest = layout.mask;
  for (int i = 0; i < place; ++i) rest &= rest - 1;
  return {.speaker = rest & -rest, .place = place};
}

std::optional<int> ChannelName::Find(ChannelLayout layout) const {
  if (speaker == 0) return place < layout.channels ? std::optional(place) : std::nullopt;
  if ((layout.mask & speaker) == 0) return std::nullopt;
  return std::popcount(layout.mask & (speaker - 1));
}

absl::Status ParseValue(std::string_view text, ChannelName* name) {
  *name = {};
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), name->place);
  if (error == std::errc() && stop == text.end() && name->place >= 0) return absl::OkStatus();
  const int bit = av_channel_from_string(std::string(text).c_str());
  if (text.empty() || bit < 0 || bit >= 64) {
    return Invalid("'", text, "' is not a channel; give its number, from 0, or a speaker such as ",
                   "FL, FR, FC, LFE, BL, BR, SL or SR");
  }
  name->speaker = std::uint64_t{1} << bit;
  return absl::OkStatus();
}

std::string TypeName(const ChannelName* /*tag*/) { return "channel"; }

std::string ToString(ChannelName name) {
  if (name.speaker == 0) return ToString(name.place);
  std::array<char, 16> text = {};
  av_channel_name(text.data(), text.size(), static_cast<AVChannel>(std::countr_zero(name.speaker)));
  return text.data();
}

std::string NoSuchChannel(ChannelLayout layout, ChannelName name) {
  std::string text = Cat(layout, " has no channel ", name, "; it has ");
  for (int i = 0; i < layout.channels; ++i) {
    text += Cat(i > 0 ? ", " : "", i);
    if (layout.mask != 0) text += Cat(" (", ChannelName::At(layout, i), ")");
  }
  return text;
}

SampleFormats PlanarFormats() {
  return {AV_SAMPLE_FMT_FLTP, AV_SAMPLE_FMT_DBLP, AV_SAMPLE_FMT_U8P,
          AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_S32P, AV_SAMPLE_FMT_S64P};
}

SampleFormats PackedFormats() {
  return {AV_SAMPLE_FMT_FLT, AV_SAMPLE_FMT_DBL, AV_SAMPLE_FMT_U8,
          AV_SAMPLE_FMT_S16, AV_SAMPLE_FMT_S32, AV_SAMPLE_FMT_S64};
}

void CopyChannel(const Frame& from, int from_channel, WritableFrame& to, int to_channel,
                 int offset) {
  VisitSampleType(from.shape().sample_format, [&]<class Sample> {
    const auto in = SamplesOf<Sample>(from, from_channel);
    const auto out = MutableSamplesOf<Sample>(to, to_channel);
    const int count = from.sample_count();
    if (in.step == 1 && out.step == 1) {
      std::copy_n(in.first, count, out.first + offset);
    } else {
#pragma GCC unroll 4
      for (int i = 0; i < count; ++i) out[offset + i] = in[i];
    }
  });
}

}  // namespace fgraph
