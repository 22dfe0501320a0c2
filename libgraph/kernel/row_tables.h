// The tables of rows that kernels are given, and the memory behind them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "fgraph/row_kernel.h"
#include "frame/pool.h"

namespace fgraph::internal {

// One pooled block, handed out in aligned pieces.
class Arena {
 public:
  explicit Arena(Pool& pool) : pool_(&pool) {}
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  // Calls `lay_out` twice: to learn how much it takes, and then with that much to give it.
  absl::Status Fill(absl::FunctionRef<void()> lay_out);

  // Null in the first of those calls. kOverreadBytes can be read on either side of a piece.
  std::uint8_t* Take(std::size_t bytes);

 private:
  Pool* pool_;
  Pool::Block block_;
  std::size_t used_ = kOverreadBytes;
};

// A frame's rows, with copies in place of those that lie too near an end of its memory for a
// kernel to read round them.
std::array<InputRows, 4> RowsToRead(const Frame& frame, Arena& arena);

// A frame's rows as they are.
std::array<OutputRows, 4> RowsToWrite(WritableFrame& frame, Arena& arena);

// One plane of a picture of which only `picture_rows` neighbouring rows exist at once.
OutputRows RingOfRows(const FrameShape& shape, int plane, int picture_rows, Arena& arena);

inline InputRows AsInput(const OutputRows& rows) {
  return {rows.table, rows.width, rows.height, rows.row_bytes};
}

}  // namespace fgraph::internal
