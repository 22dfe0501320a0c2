#include "farm/picture_finder.h"

#include <algorithm>
#include <deque>
#include <initializer_list>

#include "fgraph/endpoints.h"

namespace fgraph::internal {
namespace {

// In microseconds. A picture may come this much later than it should.
constexpr std::int64_t kPatience = 2'000'000;
// How far before it each try begins. Open groups of pictures and gradual refresh need the later
// ones.
constexpr std::initializer_list<std::int64_t> kLeads = {0, 2'000'000, 16'000'000, 64'000'000};

bool IsOneOf(const FileOption& option, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, option.name.substr(0, option.name.find(':'))) > 0;
}

}  // namespace

// One pass over the stream, in a network of its own.
class PictureFinder::Reading {
 public:
  static absl::StatusOr<std::unique_ptr<Reading>> Open(const JobSpec& job, int stream_index) {
    auto reading = std::make_unique<Reading>();
    Network& network = reading->network_;
    FGRAPH_ASSIGN_OR_RETURN(reading->input_, InputFile::Open(network, job, 0));
    const std::span streams = reading->input_->streams();
    if (stream_index >= std::ssize(streams))
      return Failed("'", job.inputs[0].url, "' has lost a stream since the plan was made");
    FGRAPH_ASSIGN_OR_RETURN(Outlet * decoder, reading->input_->Decode(*streams[stream_index]));
    // It wants them as they were decoded, even if that is not in the link's format.
    decoder->tap = [&ready = reading->ready_](Frame& frame) { ready.push_back(frame.Share()); };
    reading->output_ = &network.Add(std::make_unique<Output>(OutputOptions()), "pictures");
    FGRAPH_RETURN_IF_ERROR(network.Connect(*decoder, *Node::Of(*reading->output_).inlets[0]));
    FGRAPH_RETURN_IF_ERROR(network.Start());
    return reading;
  }

  // Empty at the end.
  absl::StatusOr<Frame> Next() {
    while (ready_.empty()) {
      FGRAPH_ASSIGN_OR_RETURN(const Pulled pulled, output_->Pull());
      if (pulled.flow == Flow::kEnd && ready_.empty()) return Frame();
    }
    ++count_;
    Frame frame = std::move(ready_.front());
    ready_.pop_front();
    return frame;
  }

  std::int64_t count() const { return count_; }
  Rational time_base() const { return output_->format().time_base; }

 private:
  std::deque<Frame> ready_;
  // Whatever there is to say of the file was said when the plan was made.
  Network network_ = {Registry(), {.threads = 1, .logger = [](LogLevel, std::string_view) {}}};
  std::unique_ptr<InputFile> input_;
  Output* output_ = nullptr;
  std::int64_t count_ = 0;
};

PictureFinder::PictureFinder(const JobSpec& job, int input_index, const InputFile& input,
                             int stream_index, Rational time_base, const Tape& tape)
    : job_({.inputs = {job.inputs[input_index]},
            .copy_timestamps = job.copy_timestamps,
            .start_at_zero = job.start_at_zero}),
      stream_index_(stream_index),
      time_base_(time_base),
      file_start_(av_sat_add64(input.shift().microseconds,
                               input.file().start_time == kNoTime ? 0 : input.file().start_time)),
      tape_(&tape) {
  std::erase_if(job_.inputs[0].options,
                [](const FileOption& option) { return IsOneOf(option, {"re", "readrate"}); });
}

PictureFinder::~PictureFinder() = default;

bool PictureFinder::Is(const Frame& frame, std::int64_t number) const {
  return frame && DigestOf(frame) == tape_->entries[number].digest;
}

std::int64_t PictureFinder::Estimate(std::int64_t number) const {
  const Tape::Entry* entry = &tape_->entries[number];
  const auto repeats = [](const FileOption& each) {
    return IsOneOf(each, {"loop", "stream_loop"});
  };
  if (std::ranges::any_of(job_.inputs[0].options, repeats))
    entry = &*std::ranges::find(tape_->entries, entry->digest, &Tape::Entry::digest);
  return av_sat_sub64(Rescale(entry->info.pts, time_base_, kMicroseconds), file_start_);
}

absl::StatusOr<Frame> PictureFinder::Find(std::int64_t number) {
  if (reading_ != nullptr && !counting_) {
    FGRAPH_ASSIGN_OR_RETURN(Frame next, reading_->Next());
    if (Is(next, number)) return next;
  }
  for (const std::int64_t lead : kLeads) {
    if (counting_) break;
    FGRAPH_ASSIGN_OR_RETURN(Frame found, Search(number, lead));
    if (found) return found;
    if (lead >= Estimate(number)) break;
  }
  return Count(number);
}

absl::StatusOr<Frame> PictureFinder::Search(std::int64_t number, std::int64_t lead) {
  const std::int64_t estimate = std::max<std::int64_t>(Estimate(number), 0);
  const std::int64_t start = std::max<std::int64_t>(estimate - lead, 0);
  JobSpec job = {.inputs = job_.inputs};
  std::vector<FileOption>& options = job.inputs[0].options;
  std::erase_if(options, [](const FileOption& option) {
    return IsOneOf(option, {"ss", "sseof", "t", "to", "itsoffset", "stream_loop"});
  });
  options.push_back({"ss", Cat(start, "us")});
  reading_.reset();
  FGRAPH_ASSIGN_OR_RETURN(reading_, Reading::Open(job, stream_index_));

  // In a still scene an earlier picture looks the same, but may have other side data.
  const std::int64_t half_a_frame =
      Rescale(tape_->entries[number].info.duration, time_base_, kMicroseconds) / 2;
  const std::int64_t earliest = lead == 0 ? -half_a_frame : INT64_MIN;
  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(Frame frame, reading_->Next());
    if (!frame) return frame;
    const std::int64_t time = Rescale(frame.info().pts, reading_->time_base(), kMicroseconds);
    if (time >= earliest && Is(frame, number)) return frame;
    if (time > estimate - start + kPatience) return Frame();
  }
}

absl::StatusOr<Frame> PictureFinder::Count(std::int64_t number) {
  if (!std::exchange(counting_, true) || reading_->count() > number) {
    reading_.reset();
    FGRAPH_ASSIGN_OR_RETURN(reading_, Reading::Open(job_, stream_index_));
  }
  Frame frame;
  do {
    FGRAPH_ASSIGN_OR_RETURN(frame, reading_->Next());
  } while (frame && reading_->count() <= number);
  if (Is(frame, number)) return frame;
  return Failed("picture ", number, " of '", job_.inputs[0].url,
                "' does not decode as it did when the plan was made: the file is damaged or has "
                "changed, or this machine has another decoder");
}

}  // namespace fgraph::internal
