// Where an application's frames enter and leave a graph.
#pragma once

#include <cstdint>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph {

// Use it, once the graph is configured, from one thread at a time.
class FGRAPH_EXPORT Input : public Filter {
 public:
  explicit Input(const StreamFormat& format);

  // Queues `frame`, converted if it strays from the declared format. Nothing is ever refused for
  // want of room. Answers kEnd, and drops the frame, if the graph needs no more from this input.
  absl::StatusOr<Flow> Push(Frame frame);

  // Ends the stream at `time`, or by default with its last frame.
  absl::Status End(std::int64_t time = kNoTime);

  // Whether the graph has room for a frame here. Feeding only inputs that do bounds the memory.
  bool wants_frame() const;

 protected:
  // For a filter that takes the format from its options: set declared_format() by Init().
  explicit Input(MediaType type);
  StreamFormat& declared_format() { return format_; }

 private:
  absl::Status QueryFormats(FormatQuery& query) final;
  absl::Status Configure() final;

  StreamFormat format_;
};

// What an Output takes. An empty list allows anything.
struct OutputOptions {
  MediaType type = MediaType::kVideo;
  std::vector<AVPixelFormat> pixel_formats = {};
  std::vector<AVSampleFormat> sample_formats = {};
  std::vector<int> sample_rates = {};
  std::vector<ChannelLayout> channel_layouts = {};
  Perms min_perms = Perms::kRead;
  // If set, every frame comes in memory from here, rendered directly where the graph allows.
  FrameAllocator allocator = nullptr;
};

// The result of Output::Pull(). There is a frame if, and only if, `flow` is kProgress.
struct Pulled {
  Flow flow = Flow::kEnd;
  Frame frame;
};

// Use it, once the graph is configured, from one thread at a time.
class FGRAPH_EXPORT Output : public Filter {
 public:
  explicit Output(OutputOptions options);

  // Runs the graph until it has a frame here, or has ended here, or cannot go on (kTryAgain)
  // until an Input is fed or a source is ready. Frames for other outputs wait for their turn.
  absl::StatusOr<Pulled> Pull();

  // Says that no more frames are wanted. Work that serves only this output stops.
  void Close();

  const StreamFormat& format() const { return input().format(); }
  // When the stream ended, once Pull() has answered kEnd; otherwise kNoTime.
  std::int64_t end_time() const { return input().end_time(); }

 protected:
  // For a filter that takes these from its options.
  OutputOptions& accepted() { return accepted_; }

 private:
  absl::Status QueryFormats(FormatQuery& query) final;
  absl::Status Configure() final;

  OutputOptions accepted_;
};

}  // namespace fgraph
