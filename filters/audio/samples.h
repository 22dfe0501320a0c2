// Working on sound in whatever sample format it has.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "fgraph/frame.h"

namespace fgraph {

// The value of a silent sample. Unsigned samples swing about the middle of their range.
template <class Sample>
inline constexpr Sample kSilence = std::is_same_v<Sample, std::uint8_t> ? 128 : 0;

// Calls `visit`, a lambda of the form `[]<class Sample> {...}`, for the samples of `format`.
template <class Visitor>
void VisitSampleType(AVSampleFormat format, Visitor visit) {
  switch (av_get_packed_sample_fmt(format)) {
    case AV_SAMPLE_FMT_U8:
      return visit.template operator()<std::uint8_t>();
    case AV_SAMPLE_FMT_S16:
      return visit.template operator()<std::int16_t>();
    case AV_SAMPLE_FMT_S32:
      return visit.template operator()<std::int32_t>();
    case AV_SAMPLE_FMT_S64:
      return visit.template operator()<std::int64_t>();
    case AV_SAMPLE_FMT_FLT:
      return visit.template operator()<float>();
    default:
      return visit.template operator()<double>();
  }
}

inline void FillSilence(WritableFrame& frame) {
  VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
    for (int p = 0; p < frame.plane_count(); ++p) {
      std::ranges::fill(frame.mutable_samples<Sample>(p), kSilence<Sample>);
    }
  });
}

}  // namespace fgraph
