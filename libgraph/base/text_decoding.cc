#include "base/text_decoding.h"

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace fgraph::internal {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

struct WideEncoding {
  std::string_view mark;  // As long as one code unit.
  bool big_endian = false;

  std::size_t width() const { return mark.size(); }
  std::uint32_t UnitAt(std::string_view bytes, std::size_t at) const {
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < width(); ++i) {
      unit =
          (unit << 8U) | static_cast<std::uint8_t>(bytes[at + (big_endian ? i : width() - 1 - i)]);
    }
    return unit;
  }
};

// UTF-32 is first, since the start of one of its files also looks like UTF-16.
constexpr std::array<WideEncoding, 4> kWideEncodings = {{
    {"\xFF\xFE\0\0"sv, false},
    {"\0\0\xFE\xFF"sv, true},
    {"\xFF\xFE"sv, false},
    {"\xFE\xFF"sv, true},
}};

// Without a mark, it is plain to see from a first character in ASCII: UTF-8 text has no zeros.
const WideEncoding* Detect(std::string_view bytes) {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (bytes.size() < encoding.width()) continue;
    const std::uint32_t first = encoding.UnitAt(bytes, 0);
    if (bytes.starts_with(encoding.mark) || (first >= '\t' && first <= '~')) return &encoding;
  }
  return nullptr;
}

void AppendUtf8(std::uint32_t code, std::string& text) {
  constexpr std::array<std::uint32_t, 4> kLeads = {0, 0xC0, 0xE0, 0xF0};
  int rest = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLeads[rest] | (code >> (6 * rest)));
  while (rest-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * rest)) & 0x3FU));
}

std::optional<std::string> ToUtf8(std::string_view bytes, const WideEncoding& encoding) {
  const std::size_t width = encoding.width();
  if (bytes.size() % width != 0) return std::nullopt;
  std::string text;
  text.reserve(bytes.size() / width);
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = encoding.UnitAt(bytes, at);
    if (code >= 0xD800 && code < 0xE000) {
      at += width;
      const std::uint32_t low = at < bytes.size() ? encoding.UnitAt(bytes, at) : 0;
      if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000) return std::nullopt;
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    if (code > 0x10FFFF) return std::nullopt;
    AppendUtf8(code, text);
  }
  return text;
}

// In place, since a lookup table may be hundreds of megabytes.
void UnifyLineEnds(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string bytes) {
  if (const WideEncoding* encoding = Detect(bytes)) {
    std::optional<std::string> text = ToUtf8(bytes, *encoding);
    if (!text) {
      return Invalid("starts as UTF-", 8 * encoding->width(), " but is not; save it as UTF-8");
    }
    bytes = *std::move(text);
  }
  if (bytes.find('\0') != std::string::npos) {
    return Invalid("holds zero bytes, so it is not text; save it as UTF-8");
  }
  // A program that takes the mark for text saves it behind one of its own.
  std::string_view rest = bytes;
  while (rest.starts_with(kUtf8Mark)) rest.remove_prefix(kUtf8Mark.size());
  bytes.erase(0, bytes.size() - rest.size());
  UnifyLineEnds(bytes);
  return bytes;
}

}  // namespace fgraph::internal
