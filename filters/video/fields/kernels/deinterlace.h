// Making up the rows that a field lacks.
//
// Both methods guess a sample from the picture round it, and then hold the guess near to the mean
// of that sample just before and just after: the less has moved, the nearer.
#pragma once

#include <array>
#include <cstdint>

namespace fgraph::kernels {

// Missing rows that follow one another share much of their work, so they are made this many at once
// where they can be.
inline constexpr int kRowRun = 4;

// What one missing row is made from, or a run of them. Rows are padded as a row kernel's are. Each
// array holds every second row, from top to bottom.
struct FieldRows {
  template <int kCount>
  using Rows = std::array<const std::uint8_t*, kCount>;

  // The field itself, from 3 rows above to 3 below.
  Rows<kRowRun + 3> field = {};
  // The same field of the frames on either side, from 1 row above to 1 below.
  Rows<kRowRun + 1> previous = {};
  Rows<kRowRun + 1> next = {};
  // The other field, just before and just after, from 4 rows above to 4 below.
  Rows<kRowRun + 4> before = {};
  Rows<kRowRun + 4> after = {};
  // For a run, the rows that the next will add. They are fetched into the cache, not accessed.
  Rows<7 * kRowRun> upcoming = {};

  std::array<std::uint8_t*, kRowRun> out = {};
  int count = 1;  // Or kRowRun.
  int width = 0;
  int depth = 0;
  // Whether the guess is given more room where the two fields, woven together, would look combed.
  // With BwdifGuess::kWeston it always is.
  bool comb_check = false;
};

// Guesses along the best of five slopes. It reads no further than 2 rows away, and than 1 without
// the comb check.
void YadifRows(const FieldRows& rows);

enum class BwdifGuess : std::uint8_t {
  kWeston,     // From all the rows. A run must use this.
  kMean,       // From the two nearest. It reads as far as YadifRows().
  kFieldOnly,  // From `field`, with no regard to other times.
};

void BwdifRows(const FieldRows& rows, BwdifGuess guess);

}  // namespace fgraph::kernels
