// One run of one filter over noise.
#pragma once

#include <array>
#include <string>

#include "fgraph/testing/run.h"

namespace fgraph::testing {

struct Trial {
  enum class Memory : std::uint8_t {
    kOwn,     // The graph's to do with as it likes.
    kShared,  // Others hold it too.
    // As an application might hold it: read-only, rows running upward, and not a byte to spare.
    kAwkward,
  };

  AVPixelFormat pixel_format = AV_PIX_FMT_YUV420P;
  Size size = {34, 18};
  AVSampleFormat sample_format = AV_SAMPLE_FMT_FLTP;
  ChannelLayout layout = kStereo;
  std::array<int, 2> lengths = {4, 4};  // Of the first input, and of the others.
  Memory memory = Memory::kOwn;
  int threads = 1;
  std::size_t frame_limit = 12;
  unsigned sound_seed = 0;
  std::function<void(Graph&)> before_run = nullptr;
};

class Subject {
 public:
  static absl::StatusOr<Subject> Find(const Registry& registry, std::string_view filter);

  const FilterInfo& info() const { return info_; }
  // A format that reaches it as it is, so that it meets the very memory that a trial gives.
  AVPixelFormat native_format() const { return native_format_; }
  bool Takes(MediaType type) const;
  bool Makes(MediaType type) const;

  // It also fails if memory that was shared has changed.
  Outcome Run(const Trial& trial) const;
  // "7x5 yuv420p, 4 frames".
  std::string Describe(const Trial& trial) const;

 private:
  Clip InputFor(const Trial& trial, std::size_t input) const;

  const Registry* registry_ = nullptr;
  FilterInfo info_;
  std::string graph_;
  AVPixelFormat native_format_ = AV_PIX_FMT_YUV420P;
  // Of the inputs after the first, if they cannot have its size, as a palette cannot.
  std::optional<Size> other_size_;
};

}  // namespace fgraph::testing
