#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class Negate final : public KernelFilter {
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

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    unsigned wanted = components_ | (alpha_ && layout.alpha ? kA : 0);
    Tables tables;
    for (int c = 0; c < layout.component_count; ++c) {
      const bool alpha = layout.alpha && c == layout.component_count - 1;
      const unsigned flag = alpha ? kA : (layout.rgb ? kR : kY) << c;
      if ((wanted & flag) == 0) continue;
      wanted &= ~flag;
      tables[c] = Tabulate(layout, [&](int value) { return layout.max_value() - value; });
    }
    SetKernel(LookUp(layout, std::move(tables)));
    if (wanted == 0 || components_ == kColors) return absl::OkStatus();
    return InvalidOption("components", Cat(layout.format,
                                           " lacks some of these components; name "
                                           "only those it has, or convert it first with format"));
  }

  unsigned components_ = kColors;
  bool alpha_ = false;
};

}  // namespace

void RegisterNegate(Registry& registry) {
  registry.Add<Negate>("negate", "Make a negative of the picture.")
      .Example("negate", "Invert every colour.");
}

}  // namespace fgraph
