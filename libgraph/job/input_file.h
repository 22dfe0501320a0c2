// One input of a job: a file or a lavfi description, whose streams join the graph when first used.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "graph/network.h"
#include "job/file_options.h"
#include "job/orientation.h"
#include "job/pipeline.h"
#include "media/demuxer.h"
#include "media/throttle.h"

namespace fgraph::internal {

class InputFile {
 public:
  // Open every input before using any.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(Network& network, const JobSpec& job,
                                                         int index);

  const std::string& url() const { return url_; }
  AVFormatContext& file() const { return *file_; }
  // Those that probing found. Any that appear later are ignored.
  std::span<AVStream*> streams() const { return {file_->streams, lanes_.size()}; }
  // "input 0:1".
  std::string NameOf(const AVStream& stream) const;

  // Whether it is video or audio, and of a known format.
  bool decodable(AVStream& stream) const;
  // Whether an option such as -an hides it.
  bool hidden(const AVStream& stream) const;
  bool used(const AVStream& stream) const { return lanes_[stream.index].frames != nullptr; }
  bool in_use() const { return demuxer_ != nullptr; }

  // Where the stream's frames come out, or its packets. They may be linked any number of times.
  absl::StatusOr<Outlet*> Frames(AVStream& stream);
  absl::StatusOr<Outlet*> Packets(AVStream& stream);
  // The decoder's own output, before -ss and turning. Use it or Frames(), and this only once.
  absl::StatusOr<Outlet*> Decode(AVStream& stream);
  // That output, or null if there is none.
  Outlet* decoder(const AVStream& stream) const { return lanes_[stream.index].decoder; }
  // What -r gives, if it is there.
  absl::StatusOr<std::optional<FrameRate>> ForcedRate(AVStream& stream);
  // With its options, but not open.
  absl::StatusOr<CodecPtr> MakeDecoder(AVStream& stream);
  // What its frames still need, because -noautorotate left them as they were.
  const std::optional<DisplayMatrix>& unapplied_orientation(const AVStream& stream) const {
    return lanes_[stream.index].orientation;
  }

  // What is added to the file's own times to put them on the job's clock, and the part of that
  // clock that -ss and -t select.
  Duration shift() const { return shift_; }
  const TimeSpan& span() const { return span_; }
  bool delayed() const { return settings_.delay != 0; }
  // How long that part is, and how much of it has been read; 0 if that is not known. Any thread
  // may ask.
  Duration expected_length() const { return expected_length_; }
  Duration length_read() const;

  // Call it when every stream that will be used is.
  absl::Status CheckOptions() const;

 private:
  struct Lane {
    Outlet* generated = nullptr;  // By a description.
    Outlet* packets = nullptr;
    Outlet* decoder = nullptr;
    Outlet* frames = nullptr;
    bool decoded = false;
    std::optional<DisplayMatrix> orientation = std::nullopt;
    std::string turning = {};  // A description that takes the place of that.
  };

  InputFile(Network& network, const FileSpec& spec, int index, OptionSet options);

  absl::Status OpenFile(const std::optional<std::string>& format);
  absl::Status OpenGraph();
  absl::Status CannotOpen(int code) const;
  absl::Status ReadOptions(const JobSpec& job);
  absl::Status SetClock(const JobSpec& job);
  absl::Status AddThrottle(Pipeline& line, const AVStream& stream) const;

  Network* network_;
  std::string url_;
  int index_;
  OptionSet options_;
  std::vector<AVMediaType> hidden_;
  std::shared_ptr<Throttle::Pace> pace_;

  Demuxer::Settings settings_;
  Duration shift_;
  TimeSpan span_;
  bool trims_start_ = false;
  Duration expected_length_;

  // The demuxer takes the file over. That of a description only lists its streams.
  std::optional<PacketReader> reader_;
  AVFormatContext* file_ = nullptr;
  bool generated_ = false;
  bool endless_ = false;
  Demuxer* demuxer_ = nullptr;
  std::vector<Lane> lanes_;  // By stream.
};

// Makes libavformat's waits end when the graph is cancelled.
AVIOInterruptCB InterruptOnCancel(Context& context);

}  // namespace fgraph::internal
