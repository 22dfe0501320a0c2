// Reading the decoded frames of one file, for an application or for a filter.
//
//   FGRAPH_ASSIGN_OR_RETURN(auto reader, fgraph::FileReader::Open(fgraph::BuiltinFilters(),
//       {.file = {"in.mp4", {{"ss", "60"}}}, .streams = {"dv", "a:1"}}));
//   FGRAPH_ASSIGN_OR_RETURN(fgraph::Pulled pulled, reader.Pull(0));
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "fgraph/job.h"

namespace fgraph {

struct ReadSpec {
  // With the options of a job's input. As there, pictures are turned upright.
  FileSpec file;
  // Each is a specifier such as "v", "a:1" or "3", for the first stream that fits and is not taken;
  // or "dv" or "da", for the file's main video or audio.
  std::vector<std::string> streams = {"dv"};
  // As in JobSpec.
  bool stop_on_damage = false;
  bool copy_timestamps = false;
};

// Use it from one thread at a time, except to cancel it. Frames may outlive it.
class FGRAPH_EXPORT FileReader {
 public:
  // The registry supplies the filters that turn pictures, and those of a lavfi description.
  static absl::StatusOr<FileReader> Open(Registry registry, const ReadSpec& spec,
                                         GraphOptions options = {});
  // For a filter, from its Init() on. The reader works on the thread that pulls, has the registry
  // and limits of the filter's graph, logs in the filter's name, and is cancelled with that graph.
  // The filter must own it, and mark the option that names the file with OpensFile().
  static absl::StatusOr<FileReader> Open(const Filter& owner, const ReadSpec& spec);

  FileReader(FileReader&& other) noexcept;
  FileReader& operator=(FileReader&& other) noexcept;
  ~FileReader();

  // Here and below, `stream` is an index in ReadSpec::streams. Every frame has this format.
  const StreamFormat& format(int stream) const;
  // When the earliest of the streams starts, on the frames' clock, going by the file's header.
  Duration start_time() const;

  // The stream's next frame. What is read of the others meanwhile waits, undecoded, so pull each
  // stream or Close() it. The answer is kTryAgain only if a live source has nothing yet.
  absl::StatusOr<Pulled> Pull(int stream);
  // When the stream ended, once Pull() has answered kEnd; otherwise kNoTime.
  std::int64_t end_time(int stream) const;
  // Says that no more of its frames are wanted.
  void Close(int stream);

  // A Pull() that is under way, and all later ones, return a Cancelled error.
  void Cancel();

 private:
  class Impl;
  explicit FileReader(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace fgraph
