#include "fgraph/text_file.h"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/str_replace.h"
#include "fgraph/limits.h"

namespace fgraph {
namespace {

absl::Status CannotRead(const std::string& path) {
  return Failed("cannot read '", path, "': ", std::generic_category().message(errno));
}

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (file == nullptr) return CannotRead(path);
  std::string bytes;
  std::array<char, 1 << 14> block = {};
  while (std::feof(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) return CannotRead(path);
    if (bytes.size() > kMaxTextBytes) {
      return Invalid("'", path, "' is over the limit of ", kMaxTextBytes, " bytes of text");
    }
  }
  return bytes;
}

absl::StatusOr<std::string> FromUtf16(std::string bytes, const std::string& path) {
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return CannotRead(path);
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return Invalid("'", path, "' is marked as UTF-16 but is not; save it as UTF-8");
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

absl::StatusOr<std::string> ReadTextFile(const std::string& path) {
  FGRAPH_ASSIGN_OR_RETURN(std::string text, ReadBytes(path));
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    FGRAPH_ASSIGN_OR_RETURN(text, FromUtf16(std::move(text), path));
  } else if (text.starts_with("\xEF\xBB\xBF")) {
    text.erase(0, 3);
  }
  if (text.find('\0') != std::string::npos) {
    return Invalid("'", path, "' holds zero bytes, so it is not text; save it as UTF-8");
  }
  return absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}});
}

}  // namespace fgraph
