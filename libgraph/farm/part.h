// The files that a farm's steps hand to one another. doc/farm.md gives the format.
//
// A container such as NUT would make up its own decoding times, and drop durations and side data.
// These keep packets just as the encoder made them, so that the muxer cannot tell the difference.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "farm/files.h"

namespace fgraph::internal {

struct Record {
  enum class Kind : std::uint8_t { kLabel = 0, kCodecHeader = 1, kPacket = 2, kTape = 3 };

  Kind kind = Kind::kLabel;
  // Which of all the streams that the job writes, for a header or a packet.
  std::uint32_t lane = 0;
  std::string bytes;
};

// A file, and what it must say of itself to belong to a plan.
struct PartName {
  std::string path;
  std::string label;
};

class PartWriter {
 public:
  static absl::StatusOr<std::unique_ptr<PartWriter>> Create(const PartName& name);

  // Any thread may call it. The record's bytes are `head` and then `tail`.
  absl::Status Write(Record::Kind kind, std::uint32_t lane, std::string_view head,
                     std::string_view tail = {});
  absl::Status Commit();

 private:
  explicit PartWriter(AtomicFile file) : file_(std::move(file)) {}
  absl::Status Append(std::string_view bytes);

  std::mutex mutex_;
  AtomicFile file_;
  Checksum sum_;
};

class PartReader {
 public:
  // NotFound if the file is missing or is another plan's, and DataLoss if it is damaged.
  static absl::Status Verify(const PartName& name);
  // It makes the same checks, but for that of the checksum.
  static absl::StatusOr<PartReader> Open(const PartName& name);

  // The next record of that kind and lane, with no more than its first `most_bytes`.
  absl::StatusOr<std::optional<Record>> Next(Record::Kind kind, std::uint32_t lane = 0,
                                             std::int64_t most_bytes = INT64_MAX);

 private:
  // It reads nothing.
  static absl::StatusOr<PartReader> OpenFile(const std::string& path);
  absl::Status ReadLabel(const std::string& expected);
  absl::Status Damaged() const;

  std::string path_;
  FilePtr file_;
  std::int64_t left_ = 0;  // Bytes before the checksum.
};

}  // namespace fgraph::internal
