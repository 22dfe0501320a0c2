// Making up the rows that a field lacks.
//
// Both methods guess a sample from the picture round it, and then hold the guess near to the mean
// of that sample just before and just after: the less has moved, the nearer.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph::kernels {

// What a missing row is made from. Rows are padded as a row kernel's are, and each array runs from
// top to bottom.
struct FieldRows {
  // The field itself, at 3 and 1 rows above and 1 and 3 below.
  std::array<const std::uint8_t*, 4> field = {};
  // The same field of the frames on either side, at 1 row above and 1 below.
  std::array<const std::uint8_t*, 2> previous = {};
  std::array<const std::uint8_t*, 2> next = {};
  // The other field, just before and just after, at every second row from 4 above to 4 below.
  std::array<const std::uint8_t*, 5> before = {};
  std::array<const std::uint8_t*, 5> after = {};
  // Rows that will be wanted next. They are fetched into the cache, and not accessed.
  std::array<const std::uint8_t*, 7> upcoming = {};

  std::uint8_t* out = nullptr;
  int width = 0;
  int depth = 0;
  // Whether the guess is given more room where the two fields, woven together, would look combed.
  bool comb_check = false;
};

// Guesses along the best of five slopes. It reads no further than 2 rows away, and than 1 without
// the comb check.
void YadifRow(const FieldRows& rows);

enum class BwdifGuess : std::uint8_t {
  kWeston,     // From all the rows.
  kMean,       // From the two nearest. It reads as far as YadifRow().
  kFieldOnly,  // From `field`, with no regard to other times.
};

void BwdifRow(const FieldRows& rows, BwdifGuess guess);

}  // namespace fgraph::kernels
