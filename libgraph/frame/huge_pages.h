// Large blocks of memory in huge pages.
//
// A picture spans hundreds of small pages. Each costs a fault when it is first touched, which is
// dear in a virtual machine, and walking down a column visits them all.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fgraph::internal {

inline constexpr std::size_t kHugePage = std::size_t{2} << 20;

// The memory that a block of `size` bytes is given: whole huge pages, if it fills five eighths of
// them, as 720p and 1080p pictures do.
constexpr std::size_t Footprint(std::size_t size) {
  const std::size_t whole = (size + kHugePage - 1) / kHugePage * kHugePage;
  return size >= whole / 8 * 5 ? whole : size;
}

// At least as aligned as kAlignment, and for std::free(). Null if memory has run out.
std::uint8_t* AllocatePages(std::size_t size);

}  // namespace fgraph::internal
