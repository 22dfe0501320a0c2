#include "video/blur/kernels/unsharp.h"

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
#include "video/families.h"

namespace fgraph {
namespace {

constexpr std::array<std::string_view, 3> kGroups = {"luma", "chroma", "alpha"};

class Unsharp final : public KernelFilter {
 public:
  Unsharp() {
    for (std::size_t i = 0; i < kGroups.size(); ++i) {
      const std::string_view group = kGroups[i];
      options()
          .Add(Cat(group, "_msize_x|", group[0], "x"), &masks_[i].width,
               Cat("The width of the blur that ", group, " is compared with; an odd number."))
          .Range(3, kernels::UnsharpMask::kMaxSide);
      options()
          .Add(Cat(group, "_msize_y|", group[0], "y"), &masks_[i].height,
               Cat("The height of the blur that ", group, " is compared with; an odd number."))
          .Range(3, kernels::UnsharpMask::kMaxSide);
      options()
          .Add(Cat(group, "_amount|", group[0], "a"), &masks_[i].amount,
               Cat("How much to sharpen ", group, "; a negative amount softens it."))
          .Range(-2, 5);
    }
  }

 private:
  static absl::Status CheckOdd(const std::string& option, int side) {
    if (side % 2 != 0) return absl::OkStatus();
    return InvalidOption(option, Cat("the size must be odd; use ", side - 1, " or ", side + 1));
  }

  absl::Status Init() override {
    for (std::size_t i = 0; i < kGroups.size(); ++i) {
      FGRAPH_RETURN_IF_ERROR(CheckOdd(Cat(kGroups[i], "_msize_x"), masks_[i].width));
      FGRAPH_RETURN_IF_ERROR(CheckOdd(Cat(kGroups[i], "_msize_y"), masks_[i].height));
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(IsPlanarYuv));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const std::array by_plane = {masks_[0], masks_[1], masks_[1], masks_[2]};
    std::array<PlaneKernel, 4> planes;
    for (int p = 0; p < layout.plane_count; ++p) {
      const int width = layout.PlaneWidth(p, input().format().width);
      planes[p] = kernels::Sharpen(by_plane[p], layout.depth, width);
    }
    SetKernel(EachPlane(std::move(planes)));
    return absl::OkStatus();
  }

  std::array<kernels::UnsharpMask, kGroups.size()> masks_ = {{{.amount = 1}, {}, {}}};
};

}  // namespace

void RegisterUnsharp(Registry& registry) {
  registry.Add<Unsharp>("unsharp", "Sharpen or soften the picture with an unsharp mask.")
      .Example("unsharp=5:5:1.2", "Sharpen the luma.");
}

}  // namespace fgraph
