#include "kernel/lookup.h"

#include <algorithm>
#include <array>
#include <memory>

#include "kernel/table.h"

namespace fgraph {
namespace {

using internal::Table;

class Lookup final : public RowKernel {
 public:
  Lookup(const PixelLayout& layout, Tables tables)
      : RowKernel(TraitsFor(layout, tables)),
        layout_(&layout),
        sample_bytes_(layout.depth > 8 ? 2 : 1),
        tables_(std::move(tables)) {
    for (int c = 0; c < layout.component_count; ++c) {
      const PixelLayout::Component& component = layout.components[c];
      if (tables_[c].empty()) continue;
      planes_[component.plane].tables[component.offset / sample_bytes_].emplace(tables_[c]);
    }
    for (int p = 0; p < layout.plane_count; ++p) {
      PlaneTables& plane = planes_[p];
      plane.samples = layout.planes[p].step / sample_bytes_;
      plane.uniform =
          std::count(plane.tables.begin(), plane.tables.end(), plane.tables[0]) == plane.samples &&
          plane.tables[0];
    }
  }

  const PixelLayout& layout() const { return *layout_; }
  const Tables& tables() const { return tables_; }

  void Run(const Strip& strip) const override {
    for (int p = 0; p < layout_->plane_count; ++p) {
      if (strip.out[p].table == nullptr) continue;
      const PlaneTables& plane = planes_[p];
      const int width = PaddedWidth(strip.in[p].width);
      for (int y = strip.rows[p].begin; y < strip.rows[p].end; ++y) {
        if (plane.uniform) {
          plane.tables[0]->Apply(strip.in[p].row(y), strip.out[p].row(y), width * plane.samples);
        } else {
          internal::ApplyToPixels(std::span(plane.tables).first(plane.samples), sample_bytes_,
                                  strip.in[p].row(y), strip.out[p].row(y), width);
        }
      }
    }
  }

 private:
  struct PlaneTables {
    int samples = 1;                             // In a pixel.
    std::array<std::optional<Table>, 4> tables;  // For each of them.
    bool uniform = false;                        // One table serves them all.
  };

  static KernelTraits TraitsFor(const PixelLayout& layout, const Tables& tables) {
    KernelTraits traits = {.in_place = true, .planes = 0};
    for (int c = 0; c < layout.component_count; ++c) {
      if (!tables[c].empty()) traits.planes |= 1U << layout.components[c].plane;
    }
    return traits;
  }

  const PixelLayout* layout_;
  int sample_bytes_;
  Tables tables_;
  std::array<PlaneTables, 4> planes_;
};

bool ChangesNothing(const std::vector<std::uint16_t>& table) {
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (table[i] != i) return false;
  }
  return true;
}

}  // namespace

Kernel LookUp(const PixelLayout& layout, Tables tables) {
  const auto max = static_cast<std::uint16_t>(layout.max_value());
  bool changes = false;
  for (int c = 0; c < std::ssize(tables); ++c) {
    std::vector<std::uint16_t>& table = tables[c];
    if (!table.empty()) table.resize(max + 1, table.back());
    for (std::uint16_t& value : table) value = std::min(value, max);
    if (c >= layout.component_count || ChangesNothing(table)) table.clear();
    changes = changes || !table.empty();
  }
  return changes ? std::make_shared<Lookup>(layout, std::move(tables)) : nullptr;
}

std::vector<std::uint16_t> Tabulate(const PixelLayout& layout,
                                    const std::function<int(int)>& function) {
  const int max = layout.max_value();
  std::vector<std::uint16_t> table(max + 1);
  for (int value = 0; value <= max; ++value) table[value] = std::clamp(function(value), 0, max);
  return table;
}

std::optional<Kernel> internal::ComposeLookups(const RowKernel& first, const RowKernel& second) {
  const auto* a = dynamic_cast<const Lookup*>(&first);
  const auto* b = dynamic_cast<const Lookup*>(&second);
  if (a == nullptr || b == nullptr || &a->layout() != &b->layout()) return std::nullopt;
  Tables tables = a->tables();
  for (std::size_t c = 0; c < tables.size(); ++c) {
    const std::vector<std::uint16_t>& then = b->tables()[c];
    if (tables[c].empty()) {
      tables[c] = then;
    } else if (!then.empty()) {
      for (std::uint16_t& value : tables[c]) value = then[value];
    }
  }
  return LookUp(a->layout(), std::move(tables));
}

}  // namespace fgraph
