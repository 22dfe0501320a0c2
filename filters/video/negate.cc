#include "fgraph/registry.h"
#include "fgraph/row_filter.h"
#include "video/kernels/invert.h"

namespace fgraph {
namespace {

class Negate final : public RowFilter {
 public:
  Negate() {
    options()
        .AddFlags("components", &components_,
                  {{"y", kY}, {"u", kU}, {"v", kV}, {"r", kR}, {"g", kG}, {"b", kB}, {"a", kA}},
                  "The components to negate.")
        .Runtime();
    options().Add("negate_alpha", &alpha_, "Negate any alpha as well.").Runtime();
  }

 private:
  enum : std::uint8_t { kR = 1, kG = 2, kB = 4, kA = 8, kY = 16, kU = 32, kV = 64 };
  static constexpr unsigned kColors = kY | kU | kV | kR | kG | kB;

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) { return layout.plain; }));
    return absl::OkStatus();
  }

  // Subtracting a sample from the maximum is inverting its bits.
  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    unsigned wanted = components_ | (alpha_ && layout.alpha ? kA : 0);
    patterns_ = {};
    planes_ = 0;
    for (int c = 0; c < layout.component_count; ++c) {
      const bool alpha = layout.alpha && c == layout.component_count - 1;
      const unsigned flag = alpha ? kA : (layout.rgb ? kR : kY) << c;
      if ((wanted & flag) == 0) continue;
      wanted &= ~flag;
      const PixelLayout::Component& component = layout.components[c];
      patterns_[component.plane].AddSamples(component.offset, component.step, component.depth);
      planes_ |= 1U << component.plane;
    }
    if (wanted == 0 || components_ == kColors) return absl::OkStatus();
    return InvalidOption("components", Cat(layout.format,
                                           " lacks some of these components; name "
                                           "only those it has, or convert it first with format"));
  }
  absl::Status OptionsChanged() override { return Configure(); }

  absl::StatusOr<Traits> BeginFrame(const Frame& /*frame*/) override {
    return Traits{.in_place = true, .planes = planes_};
  }
  void FilterRow(const Row& row) const override {
    kernels::InvertRow(row.in, row.out, row.bytes, patterns_[row.plane]);
  }

  unsigned components_ = kColors;
  bool alpha_ = false;
  unsigned planes_ = 0;
  std::array<kernels::BitPattern, 4> patterns_;
};

}  // namespace

void RegisterNegate(Registry& registry) {
  registry.Add<Negate>("negate", "Make a negative of the picture.");
}

}  // namespace fgraph
