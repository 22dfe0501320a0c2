#include "farm/bytes.h"

#include <new>

#include "absl/strings/escaping.h"

extern "C" {
#include <libavutil/mem.h>
#include <libavutil/murmur3.h>
}

namespace fgraph::internal {

void ByteWriter::Number(std::int64_t value) {
  auto rest = (static_cast<std::uint64_t>(value) << 1U) ^ static_cast<std::uint64_t>(value >> 63);
  for (; rest >= 0x80; rest >>= 7U) bytes_ += static_cast<char>(rest | 0x80U);
  bytes_ += static_cast<char>(rest);
}

void ByteWriter::String(std::string_view value) {
  Number(std::ssize(value));
  bytes_ += value;
}

std::int64_t ByteReader::Number() {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64 && more(); shift += 7) {
    const auto byte = static_cast<std::uint8_t>(rest_.front());
    rest_.remove_prefix(1);
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return static_cast<std::int64_t>((value >> 1U) ^ -(value & 1U));
  }
  ok_ = false;
  return 0;
}

std::string_view ByteReader::String() {
  const auto size = As<std::size_t>();
  ok_ = ok_ && size <= rest_.size();
  const std::string_view value = rest_.substr(0, size);
  rest_.remove_prefix(value.size());
  return ok_ ? value : "";
}

Checksum::Checksum() : state_(av_murmur3_alloc(), av_free) {
  if (state_ == nullptr) throw std::bad_alloc();
  av_murmur3_init(state_.get());
}

void Checksum::Add(std::string_view bytes) {
  if (!partial_.empty()) {
    const std::string_view filling = bytes.substr(0, kBytes - partial_.size());
    partial_ += filling;
    bytes.remove_prefix(filling.size());
    if (partial_.size() < kBytes) return;
    AddNow(partial_);
  }
  const std::size_t whole = bytes.size() / kBytes * kBytes;
  AddNow(bytes.substr(0, whole));
  partial_ = bytes.substr(whole);
}

void Checksum::AddNow(std::string_view bytes) {
  av_murmur3_update(state_.get(), reinterpret_cast<const std::uint8_t*>(bytes.data()),
                    bytes.size());
}

std::string Checksum::Bytes() {
  AddNow(partial_);
  std::string sum(kBytes, '\0');
  av_murmur3_final(state_.get(), reinterpret_cast<std::uint8_t*>(sum.data()));
  return sum;
}

std::string Checksum::Hex() { return absl::BytesToHexString(Bytes()); }

}  // namespace fgraph::internal
