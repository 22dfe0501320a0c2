// One lookup table, in the form in which vector code can use it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fgraph::internal {

class Table {
 public:
  // There are 256 values for samples of one byte, or a greater power of two for those of two.
  explicit Table(std::span<const std::uint16_t> values);

  // Looks up `count` samples, a multiple of kPaddedPixels. `out` may be `in`. A sample that is
  // past the table's end gets its last value.
  void Apply(const std::uint8_t* in, std::uint8_t* out, int count) const;

  friend bool operator==(const Table&, const Table&) = default;

 private:
  int max_;
  bool inverts_ = true;  // Each value is max_ less its index, which needs no looking up.
  // The values; then, for the tables that byte shuffles can hold, their low and high bytes.
  std::vector<std::uint16_t> words_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace fgraph::internal
