// Exchanging frames with libavcodec and its kin, without copying samples.
#pragma once

#include <memory>

#include "fgraph/frame.h"

struct AVFrame;

namespace fgraph {

struct AVFrameDeleter {
  void operator()(AVFrame* frame) const;
};
using AVFramePtr = std::unique_ptr<AVFrame, AVFrameDeleter>;

// Takes over a reference-counted AVFrame in main memory. The result has kWrite only if nothing
// else, such as a decoder that predicts from it, refers to the samples.
absl::StatusOr<Frame> FromAVFrame(AVFramePtr frame);

// An AVFrame that keeps `frame` alive. It is writable only if `frame` is.
absl::StatusOr<AVFramePtr> ToAVFrame(Frame frame);

}  // namespace fgraph
