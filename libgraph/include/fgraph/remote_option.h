// How one filter changes the options of others while the graph runs.
#pragma once

#include <memory>
#include <string_view>

#include "fgraph/filter.h"

namespace fgraph {

// A run-time option of another filter of the sender's description. The sender owns it, and uses it
// only inside its own methods.
//
// Filters work ahead of one another, so a change cannot simply be made at once. Downstream of the
// sender, by links of its own media type, it travels among the frames: see Send(). Any other filter
// must be told before the run, and goes by its own clock: see Schedule(). A sender that may have
// either calls both.
class FGRAPH_EXPORT RemoteOption {
 public:
  // For Configure(). `target` is a type, an instance's name with or without "type@", or ffmpeg's
  // "Parsed_type_N"; as in ffmpeg, it means the first filter that fits. "all" means every filter
  // that has such an option.
  static absl::StatusOr<RemoteOption> Find(const Filter& sender, std::string_view target,
                                           std::string_view option);

  RemoteOption(RemoteOption&& other) noexcept;
  RemoteOption& operator=(RemoteOption&& other) noexcept;
  ~RemoteOption();

  // Whether Send() reaches every filter that is meant.
  bool downstream() const;

  // For Configure(): whether the option takes that value. Setting one that it does not take stops
  // the graph. A job will not write over a file that a checked value names.
  absl::Status Check(std::string_view value) const;

  // For RequestFrame() and FilterFrame(): sets it downstream, before the next frame that is pushed.
  void Send(std::string_view value);
  // For Configure(): sets it elsewhere, before the filter's first frame at or after `at`.
  void Schedule(std::string_view value, Duration at);

 private:
  struct Impl;
  explicit RemoteOption(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace fgraph
