// Exchanging frames with libavcodec and its kin, without copying samples; and their side data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "fgraph/frame.h"

extern "C" {
#include <libavutil/frame.h>
}

namespace fgraph {

struct FGRAPH_EXPORT AVFrameDeleter {
  void operator()(AVFrame* frame) const;
};
using AVFramePtr = std::unique_ptr<AVFrame, AVFrameDeleter>;

// Takes over a reference-counted AVFrame in main memory. The result has kWrite only if nothing
// else, such as a decoder that predicts from it, refers to the samples.
FGRAPH_EXPORT absl::StatusOr<Frame> FromAVFrame(AVFramePtr frame);

// An AVFrame that keeps `frame` alive. It is writable only if `frame` is.
FGRAPH_EXPORT absl::StatusOr<AVFramePtr> ToAVFrame(Frame frame);

// One piece of side data, laid out as libavutil says for its type. The bytes last until the
// `side_data` of the FrameInfo that they came from changes or goes.
struct SideDataView {
  AVFrameSideDataType type;
  std::span<const std::uint8_t> bytes;

  // The structure that the bytes begin with, or null if they are too few.
  template <class T>
  const T* As() const {
    return bytes.size() >= sizeof(T) ? reinterpret_cast<const T*>(bytes.data()) : nullptr;
  }
};

// In the order attached. A type may come more than once.
FGRAPH_EXPORT std::vector<SideDataView> ListSideData(const FrameInfo& info);
// The first of that type. It has no bytes if there is none.
FGRAPH_EXPORT SideDataView FindSideData(const FrameInfo& info, AVFrameSideDataType type);

// These change `info` alone, and not the copies made of it.

// Attaches a copy of `bytes` in place of all side data of that type.
FGRAPH_EXPORT absl::Status ReplaceSideData(FrameInfo& info, AVFrameSideDataType type,
                                           std::span<const std::byte> bytes);
FGRAPH_EXPORT void RemoveSideData(FrameInfo& info, AVFrameSideDataType type);

}  // namespace fgraph
