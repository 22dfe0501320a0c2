// Filtering from files to files, as one run of the fgraph command does.
//
//   FGRAPH_ASSIGN_OR_RETURN(auto job, fgraph::Job::Open(fgraph::BuiltinFilters(), {
//       .inputs = {{.url = "in.mp4"}, {.url = "logo.png"}},
//       .graphs = {"[0:v]scale=1280:-2[m];[m][1]overlay=W-w-20:20;[0:a]volume=0.8"},
//       .outputs = {{.url = "out.mp4"}}}));
//   return job.Run();
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fgraph/graph.h"

namespace fgraph {

// An option of one file, named as on ffmpeg's command line without the dash, and with any stream
// specifier: {"c:v", "libx264"}, {"crf", "20"}, {"filter:a:0", "volume=2"}, {"map", "[out]"}.
// Besides those that FileOptions() lists, it may be any option of the file's format or codecs.
// One that the codec or format lacks is an error. Of two for the same stream, the later holds.
struct FileOption {
  std::string name;
  std::string value = {};
};

struct FileSpec {
  // A path or a URL; "-" is the standard input or output. For the format "lavfi", a description.
  std::string url;
  std::vector<FileOption> options = {};
};

struct JobSpec {
  std::vector<FileSpec> inputs = {};
  // Descriptions, in which [0:v] is the video of the first input. Their unlabelled outputs go to
  // the first output file.
  std::vector<std::string> graphs = {};
  std::vector<FileSpec> outputs = {};
  // Whether an output file that exists may be replaced.
  bool overwrite = false;
  // Whether damage in an input fails the job. Otherwise what cannot be read is left out.
  bool stop_on_damage = false;
  // Whether inputs keep their timestamps, rather than start at 0 and run on over any jump.
  bool copy_timestamps = false;
  // With that, whether each is still moved so that its file would start at 0.
  bool start_at_zero = false;
  // Files that the caller itself reads for the job, such as a script. None may be written over.
  std::vector<std::string> also_read = {};
  // Those that it writes, such as a log. Each must be none of the job's other files.
  std::vector<std::string> also_written = {};
};

// A file option that fgraph itself implements.
struct FileOptionInfo {
  std::string_view name;
  std::string_view argument;  // For help; empty if it takes no value.
  std::string_view help;
  bool for_input = false;
  bool for_output = false;
  bool per_stream = false;
};
FGRAPH_EXPORT std::vector<FileOptionInfo> FileOptions();

// Whether the FileOption of that name, specifier included, has a value. For a name that nobody
// knows, the error is NotFound and suggests the nearest.
FGRAPH_EXPORT absl::StatusOr<bool> FileOptionTakesValue(std::string_view name);

// How far a job has got.
struct Progress {
  // Of the first output file: the pictures of its first video stream, and how much is written.
  std::int64_t frames = 0;
  Duration time = {};
  std::int64_t bytes = 0;
  // Pictures, to keep to a frame rate.
  std::int64_t repeated = 0;
  std::int64_t dropped = 0;
  // From 0 to 1, going by the inputs' lengths and the outputs' limits; nothing if none is known.
  std::optional<double> fraction = std::nullopt;
};

class FGRAPH_EXPORT Job {
 public:
  // Opens the inputs and the codecs, chooses the streams and configures the graphs. Nothing is
  // written yet. An InvalidArgument error means that `spec` is wrong.
  static absl::StatusOr<Job> Open(Registry registry, const JobSpec& spec,
                                  GraphOptions options = {});

  Job(Job&& other) noexcept;
  Job& operator=(Job&& other) noexcept;
  ~Job();

  // Runs until every output is complete.
  absl::Status Run();

  // Any thread may call the rest.

  // Ends the inputs now, so that Run() completes the outputs with what it has read.
  void Stop();
  // Abandons the outputs; see Graph::Cancel().
  void Cancel();
  // These are as in Graph.
  absl::Status SendCommand(std::string_view filter, std::string_view option, std::string_view value,
                           std::optional<Duration> at = std::nullopt);
  std::vector<NodeInfo> nodes() const;
  std::vector<LinkInfo> links() const;

  Progress progress() const;

 private:
  class Impl;
  explicit Job(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace fgraph
