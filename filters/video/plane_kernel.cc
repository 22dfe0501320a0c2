#include "video/plane_kernel.h"

#include <algorithm>
#include <memory>
#include <utility>

namespace fgraph {
namespace {

std::size_t AlignedScratch(const PlaneKernel& plane) {
  return (plane.scratch_bytes + kAlignment - 1) / kAlignment * kAlignment;
}

class Planewise final : public RowKernel {
 public:
  Planewise(KernelTraits traits, std::array<PlaneKernel, 4> planes)
      : RowKernel(traits), planes_(std::move(planes)) {}

  void Run(const Strip& strip) const override {
    std::uint8_t* scratch = strip.scratch;
    for (int p = 0; p < 4; ++p) {
      if (!planes_[p].run) continue;
      planes_[p].run({strip.rows[p], strip.in[p], strip.out[p], scratch, strip.resumed});
      scratch += AlignedScratch(planes_[p]);
    }
  }

 private:
  std::array<PlaneKernel, 4> planes_;
};

}  // namespace

Kernel EachPlane(std::array<PlaneKernel, 4> planes) {
  KernelTraits traits = {.planes = 0};
  for (int p = 0; p < 4; ++p) {
    if (!planes[p].run) continue;
    traits.planes |= 1U << p;
    traits.halo = std::max(traits.halo, planes[p].halo);
    traits.scratch_bytes += AlignedScratch(planes[p]);
  }
  if (traits.planes == 0) return nullptr;
  return std::make_shared<Planewise>(traits, std::move(planes));
}

}  // namespace fgraph
