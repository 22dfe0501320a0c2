#include "frame/huge_pages.h"

#include <sys/mman.h>

#include <cstdlib>

#include "fgraph/frame.h"

namespace fgraph::internal {

std::uint8_t* AllocatePages(std::size_t size) {
  const bool huge = size >= kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kAlignment, size) != 0) return nullptr;
#ifdef MADV_HUGEPAGE
  if (huge) madvise(memory, size / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  return static_cast<std::uint8_t*>(memory);
}

}  // namespace fgraph::internal
