#include "base/text_decoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "fgraph/text_file.h"

extern "C" {
#include <libavutil/avstring.h>
}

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

bool HasMark(std::string_view bytes) {
  const auto marks = [&](const WideEncoding& wide) { return bytes.starts_with(wide.mark); };
  return bytes.starts_with(kUtf8Mark) || std::ranges::any_of(kWideEncodings, marks);
}

bool IsUtf8(std::string_view bytes) {
  const auto* next = reinterpret_cast<const std::uint8_t*>(bytes.data());
  for (const std::uint8_t* end = next + bytes.size(); next < end;) {
    std::int32_t code = 0;
    if (av_utf8_decode(&code, &next, end, AV_UTF8_FLAG_ACCEPT_NON_CHARACTERS) < 0) return false;
  }
  return true;
}

// It is Latin-1 but for 32 codes. iconv would stop at the five of those that are unassigned.
void AppendWindows1252(std::string_view bytes, std::string& text) {
  constexpr std::u16string_view kFrom0x80 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(kFrom0x80.size() == 32);
  for (const std::uint8_t byte : bytes) {
    AppendUtf8(byte >= 0x80 && byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte, text);
  }
}

// Line by line, since files get patched together from both.
Prose FromUtf8OrWindows1252(std::string_view rest, std::string_view name) {
  Prose prose;
  prose.text.reserve(rest.size());
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
    rest.remove_prefix(line.size());
    if (IsUtf8(line)) {
      prose.text += line;
      continue;
    }
    AppendWindows1252(line, prose.text);
    if (!prose.doubt.empty()) continue;
    prose.doubt = Cat("'", name, "' is not UTF-8 at line ", number, ", so such lines are read as ",
                      "Windows-1252; if letters come out wrong, name its encoding with charenc");
  }
  return prose;
}

absl::StatusOr<std::string> Convert(std::string bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    return Invalid("cannot be read as '", encoding, "', which is not a known encoding; ",
                   "`iconv -l` lists those that charenc takes");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 12> block = {};
  char* next = bytes.data();
  std::size_t left = bytes.size();
  for (bool flushed = false; !flushed;) {
    // At the end it gives up any letter that it held back in case an accent followed.
    flushed = left == 0;
    char* out = block.data();
    std::size_t room = block.size();
    const std::size_t result = iconv(opened, flushed ? nullptr : &next, &left, &out, &room);
    const bool stuck = result == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(block.data(), out);
    if (stuck) {
      return Invalid("is not ", encoding, " at line ", 1 + std::ranges::count(text, '\n'),
                     "; give charenc the encoding that it was saved in");
    }
  }
  return text;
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

namespace fgraph {

absl::StatusOr<Prose> DecodeProse(std::string bytes, const std::string& encoding,
                                  std::string_view name) {
  const bool convert = !encoding.empty() && !internal::HasMark(bytes);
  absl::StatusOr<std::string> text = std::move(bytes);
  if (convert) text = internal::Convert(*std::move(text), encoding);
  if (text.ok()) text = internal::DecodeText(*std::move(text));
  if (!text.ok()) return Invalid("'", name, "' ", std::string(text.status().message()));
  return internal::FromUtf8OrWindows1252(*text, name);
}

bool LooksLikeText(std::string_view start) {
  if (internal::HasMark(start)) return true;
  const auto decodes = [](std::string_view bytes) {
    return internal::DecodeText(std::string(bytes)).ok();
  };
  // It may end within a pair of UTF-16's surrogates.
  return decodes(start) || (start.size() > 64 && decodes(start.substr(0, start.size() - 2)));
}

}  // namespace fgraph
