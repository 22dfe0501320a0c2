// Writes packets to a file, with an input for each of its streams.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/handles.h"
#include "fgraph/filter.h"
#include "fgraph/job.h"
#include "media/interleaver.h"
#include "media/pending_file.h"

namespace fgraph::internal {

// It always asks for the stream that is furthest behind, which keeps the whole graph in step.
// It takes the packets of sparse streams as they come, but waits for none.
// The file is not touched until the graph runs.
class Muxer final : public Filter {
 public:
  // `path` is that of a local file, or empty.
  Muxer(FormatPtr file, std::string url, std::string path);

  AVFormatContext& file() { return *file_; }
  // Options for the protocol that opens the file.
  Dictionary& protocol_options() { return protocol_options_; }

  // Adds an input for that stream, and returns its index. If the stream comes to `frame_limit`,
  // the others end where it does.
  int AddStream(AVStream& stream, std::optional<std::int64_t> frame_limit, bool copied);
  // Has the subtitles and other sparse streams end with the last of the rest.
  void CutSparseStreams() { cuts_sparse_ = true; }

  bool cuts_sparse() const { return cuts_sparse_; }
  const AVStream& stream(int input) const { return *lanes_[input].stream; }
  std::optional<std::int64_t> frame_limit(int input) const { return lanes_[input].frame_limit; }
  // Once the inputs have their formats: whether it is known to go on until the job is stopped.
  bool endless() const;

  // Gives the file its name. Call it once the graph has run to its end.
  absl::Status Commit();

  // Any thread may ask this. The fraction is that of the frame limits, if there are any.
  Progress progress() const;

 private:
  // Times are in the stream's time base unless named otherwise.
  struct Lane {
    AVStream* stream = nullptr;
    std::optional<std::int64_t> frame_limit;
    bool copied = false;
    std::int64_t last_dts = kNoTime;
    std::int64_t position_us = kNoTime;
    std::int64_t end_us = kNoTime;
    bool warned = false;
    Frame first = {};  // It waits for the header, which describes it.
  };

  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Finish() override;

  static int OpenFile(AVFormatContext* file, AVIOContext** handle, const char* url, int flags,
                      AVDictionary** options);
  static int CloseFile(AVFormatContext* file, AVIOContext* handle);
  absl::Status Open();
  absl::Status DescribeStream(Lane& lane, Frame& first);
  void Count(const Lane& lane, int input);
  absl::Status WriteHeader();
  absl::Status Submit(Frame packet, int input);
  absl::Status WriteDue();
  absl::Status Write(AVPacket& packet, int input);
  void KeepInOrder(AVPacket& packet, Lane& lane);
  absl::Status Check(int code) const;

  std::unique_ptr<PendingFile> pending_;
  FormatPtr file_;
  std::string url_;
  std::string path_;
  Dictionary protocol_options_;
  std::vector<Lane> lanes_;                 // By input.
  std::optional<Interleaver> interleaver_;  // Once the header is written, if one is needed.
  bool open_ = false;
  bool has_header_ = false;
  bool one_picture_ = false;  // Its name has no number, so a second would replace the first.
  bool cuts_sparse_ = false;
  std::optional<std::int64_t> cut_us_;
  decltype(AVFormatContext::io_open) usual_open_;
  decltype(AVFormatContext::io_close2) usual_close_ = nullptr;
  int close_error_ = 0;

  mutable std::mutex progress_mutex_;
  Progress progress_;
};

}  // namespace fgraph::internal
