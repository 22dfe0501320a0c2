// One lookup table, in the forms in which vector code can use it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernel/ramp.h"

namespace fgraph::internal {

class Table {
 public:
  // There are 256 values for samples of one byte, or a greater power of two for those of two.
  // None is greater than the last index.
  explicit Table(std::span<const std::uint16_t> values);

  // Looks up `count` samples, a multiple of kPaddedPixels. `out` may be `in`. A sample that is
  // past the table's end gets its last value.
  void Apply(const std::uint8_t* in, std::uint8_t* out, int count) const;

  int max() const { return max_; }

  // Its forms, of which each processor takes the quickest for it.

  // Whether each value is 255 less its index.
  bool inverts() const { return inverts_; }
  const std::optional<Ramp>& ramp() const { return ramp_; }
  // What byte shuffles can hold: the 256 values, or pages of 9 or 10 bits that are no ramp.
  std::span<const std::uint8_t> bytes() const { return bytes_; }
  // For samples of two bytes that have no ramp: a value for each of the 65536, valid or not.
  std::span<const std::uint16_t> words() const { return words_; }

  friend bool operator==(const Table&, const Table&) = default;

 private:
  int max_;
  bool inverts_ = false;
  std::optional<Ramp> ramp_;
  std::vector<std::uint8_t> bytes_;
  std::vector<std::uint16_t> words_;
};

// Table::Apply() for `width` packed pixels, with a table or none for each of their 2 to 4 samples.
void ApplyToPixels(std::span<const std::optional<Table>> tables, int sample_bytes,
                   const std::uint8_t* in, std::uint8_t* out, int width);

}  // namespace fgraph::internal
