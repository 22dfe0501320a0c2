// Exact seeking in any file: a picture is known by its checksum, not by where a seek says it is.
#pragma once

#include <cstdint>
#include <memory>

#include "farm/tape.h"
#include "job/input_file.h"

namespace fgraph::internal {

// Gives the pictures that a stream's decoder gave in a run from the start. It seeks to where one
// should be, and then further and further back; where times jump or are missing, or where pictures
// after a seek never come out right, it falls back on decoding from the start and counting.
class PictureFinder {
 public:
  // `input` is number `input_index` of `job`. All must outlive it.
  PictureFinder(const JobSpec& job, int input_index, const InputFile& input, int stream_index,
                Rational time_base, const Tape& tape);
  ~PictureFinder();

  // It is quickest for the picture after the last.
  absl::StatusOr<Frame> Find(std::int64_t number);

 private:
  class Reading;

  // Where the picture should be, in microseconds from the start of the file.
  std::int64_t Estimate(std::int64_t number) const;
  // Empty if the picture does not turn up about `lead` microseconds after a seek.
  absl::StatusOr<Frame> Search(std::int64_t number, std::int64_t lead);
  absl::StatusOr<Frame> Count(std::int64_t number);
  bool Is(const Frame& frame, std::int64_t number) const;

  JobSpec job_;  // With the one input.
  int stream_index_;
  Rational time_base_;
  std::int64_t file_start_;  // On the job's clock, in microseconds.
  const Tape* tape_;
  std::unique_ptr<Reading> reading_;
  bool counting_ = false;
};

}  // namespace fgraph::internal
