// Numbers and strings as bytes that any machine reads alike, and checksums of them.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

struct AVMurMur3;

namespace fgraph::internal {

// A number is zigzag LEB128. A string is its length, and then its bytes.
class ByteWriter {
 public:
  void Number(std::int64_t value);
  void String(std::string_view value);

  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

// Past the end, it gives zeros and empty strings, and is no longer ok().
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::int64_t Number();
  template <class T>
  T As() {
    return static_cast<T>(Number());
  }
  std::string_view String();

  bool ok() const { return ok_; }
  bool more() const { return !rest_.empty(); }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

// MurmurHash3 of 128 bits, with libavutil's seed. It is proof against accident, not malice.
class Checksum {
 public:
  static constexpr std::size_t kBytes = 16;

  Checksum();

  void Add(std::string_view bytes);
  // Call one of these, once.
  std::string Bytes();
  std::string Hex();

 private:
  void AddNow(std::string_view bytes);

  // libavutil goes wrong if the last piece just completes a block, so it is given whole blocks.
  std::string partial_;
  std::unique_ptr<AVMurMur3, void (*)(void*)> state_;
};

inline std::string_view AsChars(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

}  // namespace fgraph::internal
