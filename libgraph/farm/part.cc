#include "farm/part.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>

extern "C" {
#include <libavutil/intreadwrite.h>
}

namespace fgraph::internal {
namespace {

constexpr std::string_view kMagic = "fgraph part 1\n";
// The kind, the lane and the length.
using RecordHead = std::array<std::uint8_t, 1 + 4 + 8>;

}  // namespace

absl::StatusOr<std::unique_ptr<PartWriter>> PartWriter::Create(const PartName& name) {
  FGRAPH_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(name.path));
  std::unique_ptr<PartWriter> writer(new PartWriter(std::move(file)));
  FGRAPH_RETURN_IF_ERROR(writer->Append(kMagic));
  FGRAPH_RETURN_IF_ERROR(writer->Write(Record::Kind::kLabel, 0, name.label));
  return writer;
}

absl::Status PartWriter::Append(std::string_view bytes) {
  sum_.Add(bytes);
  return file_.Write(bytes);
}

absl::Status PartWriter::Write(Record::Kind kind, std::uint32_t lane, std::string_view head,
                               std::string_view tail) {
  RecordHead fields = {static_cast<std::uint8_t>(kind)};
  AV_WL32(&fields[1], lane);
  AV_WL64(&fields[5], head.size() + tail.size());
  const std::lock_guard lock(mutex_);
  FGRAPH_RETURN_IF_ERROR(Append(AsChars(fields.data(), fields.size())));
  FGRAPH_RETURN_IF_ERROR(Append(head));
  return Append(tail);
}

absl::Status PartWriter::Commit() {
  FGRAPH_RETURN_IF_ERROR(file_.Write(sum_.Bytes()));
  return file_.Commit();
}

absl::Status PartReader::Damaged() const {
  return absl::DataLossError(Cat("'", path_, "' is damaged"));
}

absl::StatusOr<PartReader> PartReader::OpenFile(const std::string& path) {
  PartReader reader;
  reader.path_ = path;
  reader.file_.reset(std::fopen(path.c_str(), "rbe"));
  struct stat facts = {};
  if (reader.file_ == nullptr || fstat(fileno(reader.file_.get()), &facts) != 0)
    return CannotRead(path);
  reader.left_ = facts.st_size - static_cast<std::int64_t>(Checksum::kBytes);
  return reader;
}

absl::Status PartReader::ReadLabel(const std::string& expected) {
  std::string magic(kMagic.size(), '\0');
  if (std::fread(magic.data(), magic.size(), 1, file_.get()) != 1 || magic != kMagic)
    return Damaged();
  left_ -= std::ssize(magic);
  FGRAPH_ASSIGN_OR_RETURN(const std::optional<Record> label, Next(Record::Kind::kLabel));
  if (!label) return Damaged();
  if (label->bytes == expected) return absl::OkStatus();
  return absl::NotFoundError(Cat("'", path_, "' does not belong there in this plan"));
}

absl::StatusOr<PartReader> PartReader::Open(const PartName& name) {
  FGRAPH_ASSIGN_OR_RETURN(PartReader reader, OpenFile(name.path));
  FGRAPH_RETURN_IF_ERROR(reader.ReadLabel(name.label));
  return reader;
}

absl::Status PartReader::Verify(const PartName& name) {
  FGRAPH_ASSIGN_OR_RETURN(PartReader reader, OpenFile(name.path));
  std::FILE* file = reader.file_.get();
  Checksum sum;
  std::string stated(Checksum::kBytes, '\0');
  if (!AddToChecksum(file, reader.left_, sum) ||
      std::fread(stated.data(), stated.size(), 1, file) != 1 || stated != sum.Bytes() ||
      std::fseek(file, 0, SEEK_SET) != 0) {
    return reader.Damaged();
  }
  return reader.ReadLabel(name.label);
}

absl::StatusOr<std::optional<Record>> PartReader::Next(Record::Kind kind, std::uint32_t lane,
                                                       std::int64_t most_bytes) {
  while (left_ != 0) {
    RecordHead fields = {};
    left_ -= std::ssize(fields);
    if (left_ < 0 || std::fread(fields.data(), fields.size(), 1, file_.get()) != 1)
      return Damaged();
    const auto size = static_cast<std::int64_t>(AV_RL64(&fields[5]));
    if (size < 0 || size > left_) return Damaged();
    left_ -= size;

    const bool wanted = fields[0] == static_cast<std::uint8_t>(kind) && AV_RL32(&fields[1]) == lane;
    std::string bytes(wanted ? std::min(size, most_bytes) : 0, '\0');
    if (std::fread(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        (size > std::ssize(bytes) &&
         fseeko(file_.get(), size - std::ssize(bytes), SEEK_CUR) != 0)) {
      return Damaged();
    }
    if (wanted) return Record{kind, lane, std::move(bytes)};
  }
  return std::nullopt;
}

}  // namespace fgraph::internal
