#include "fgraph/text_file.h"

#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "base/text_decoding.h"

namespace fgraph {
namespace {

absl::Status CannotRead(const std::string& path) {
  return Failed("cannot read '", path, "': ", std::generic_category().message(errno));
}

absl::StatusOr<std::string> ReadBytes(const std::string& path, std::size_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  struct stat about = {};
  if (file == nullptr || fstat(fileno(file.get()), &about) != 0) return CannotRead(path);
  // A pipe or device does not tell its size.
  if (const auto size = static_cast<std::size_t>(about.st_size); size <= max_bytes) {
    std::string bytes;
    bytes.reserve(size);
    std::array<char, 1 << 14> block = {};
    while (bytes.size() <= max_bytes) {
      if (std::feof(file.get()) != 0) return bytes;
      bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
      if (std::ferror(file.get()) != 0) return CannotRead(path);
    }
  }
  return Invalid("'", path, "' is over the limit of ", max_bytes, " bytes of text");
}

}  // namespace

absl::StatusOr<std::string> ReadTextFile(const std::string& path, std::size_t max_bytes) {
  FGRAPH_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, max_bytes));
  absl::StatusOr<std::string> text = internal::DecodeText(std::move(bytes));
  if (!text.ok()) return Invalid("'", path, "' ", std::string(text.status().message()));
  return text;
}

absl::StatusOr<Prose> ReadProseFile(const std::string& path, const std::string& encoding,
                                    std::size_t max_bytes) {
  FGRAPH_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, max_bytes));
  return DecodeProse(std::move(bytes), encoding, path);
}

}  // namespace fgraph
