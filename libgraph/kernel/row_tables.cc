#include "kernel/row_tables.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "kernel/chain.h"

namespace fgraph::internal {
namespace {

// Few sizes make for more reuse.
constexpr std::size_t kGrain = std::size_t{16} << 10;

template <class Byte>
Byte** TakeTable(int rows, Arena& arena) {
  return reinterpret_cast<Byte**>(arena.Take(rows * sizeof(Byte*)));
}

// The plane is a copy, so that storing a pointer cannot be thought to change it.
template <class Byte>
void ListRows(BasicPlane<Byte> plane, Byte** table) {
  for (int y = 0; y < plane.height; ++y) table[y] = plane.row(y);
}

}  // namespace

Arena::~Arena() {
  if (block_.memory != nullptr) pool_->Recycle(std::move(block_));
}

absl::Status Arena::Fill(absl::FunctionRef<void()> lay_out) {
  lay_out();
  block_ = pool_->Take(RoundUp(used_ + kOverreadBytes, kGrain));
  if (block_.memory == nullptr) return absl::ResourceExhaustedError("out of memory");
  used_ = kOverreadBytes;
  lay_out();
  return absl::OkStatus();
}

std::uint8_t* Arena::Take(std::size_t bytes) {
  const std::size_t start = std::exchange(used_, used_ + RoundUp<std::size_t>(bytes, kAlignment));
  return block_.memory != nullptr ? block_.memory.get() + start : nullptr;
}

std::array<InputRows, 4> RowsToRead(const Frame& frame, Arena& arena) {
  std::array<InputRows, 4> planes = {};
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    const int padded = PaddedRowBytes(frame.layout(), p, frame.width());
    const std::ptrdiff_t pitch = std::max<std::ptrdiff_t>(std::abs(plane.stride), 1);
    const auto edge_rows = static_cast<int>(std::min<std::ptrdiff_t>(
        (padded - plane.row_bytes + kOverreadBytes + pitch - 1) / pitch, (plane.height + 1) / 2));
    auto** table = TakeTable<const std::uint8_t>(plane.height, arena);
    std::uint8_t* copy = arena.Take(std::size_t{2} * edge_rows * padded);
    planes[p] = {table, plane.width, plane.height, plane.row_bytes};
    if (table == nullptr) continue;

    ListRows(plane, table);
    for (int i = 0; i < edge_rows; ++i) {
      for (const int y : {i, plane.height - 1 - i}) {
        std::memcpy(copy, plane.row(y), plane.row_bytes);
        table[y] = std::exchange(copy, copy + padded);
      }
    }
  }
  return planes;
}

std::array<OutputRows, 4> RowsToWrite(WritableFrame& frame, Arena& arena) {
  std::array<OutputRows, 4> planes = {};
  for (int p = 0; p < frame.plane_count(); ++p) {
    const Plane plane = frame.mutable_plane(p);
    auto** table = TakeTable<std::uint8_t>(plane.height, arena);
    if (table != nullptr) ListRows(plane, table);
    planes[p] = {table, plane.width, plane.height, plane.row_bytes};
  }
  return planes;
}

OutputRows RingOfRows(const FrameShape& shape, int plane, int picture_rows, Arena& arena) {
  const PixelLayout& layout = PixelLayout::Of(shape.pixel_format);
  const int height = layout.PlaneHeight(plane, shape.height);
  const int count = std::max(layout.PlaneHeight(plane, picture_rows), 1);
  // The spare bytes keep a column of samples from falling into one set of the cache.
  const std::size_t stride = PaddedRowBytes(layout, plane, shape.width) | kAlignment;
  auto** table = TakeTable<std::uint8_t>(height, arena);
  std::uint8_t* rows = arena.Take(count * stride);
  for (int y = 0; table != nullptr && y < height; ++y) {
    table[y] = y < count ? rows + (y * stride) : table[y - count];
  }
  return {table, layout.PlaneWidth(plane, shape.width), height,
          layout.RowBytes(plane, shape.width)};
}

}  // namespace fgraph::internal
