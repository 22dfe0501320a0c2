#include "graph/planning.h"

#include <ranges>

namespace fgraph::internal {
namespace {

BufferPlan WholePicture(const StreamFormat& format) {
  return {.canvas = format.size(), .area = {0, 0, format.width, format.height}};
}

std::optional<BufferPlan> PlanFor(const Inlet& inlet) {
  const StreamFormat& in = inlet.link->format;
  if (inlet.allocator || inlet.rows_upward) {
    BufferPlan plan = WholePicture(in);
    plan.lender = inlet.allocator ? &inlet : nullptr;
    plan.flipped = !inlet.allocator;
    return plan;
  }
  if (inlet.forward_to == nullptr) return std::nullopt;
  const Link& next = *inlet.forward_to->link;
  const StreamFormat& out = next.format;
  if (FrameShape::Of(in) == FrameShape::Of(out) && !next.plan) return std::nullopt;
  if (in.type() == MediaType::kAudio) {
    return FrameShape::Of(in) == FrameShape::Of(out) ? next.plan : std::nullopt;
  }

  const InputPad::Placement& at = inlet.placement;
  const int below = out.height - at.y - in.height;
  if (in.pixel_format != out.pixel_format || at.x < 0 || at.y < 0 || below < 0 ||
      at.x + in.width > out.width) {
    return std::nullopt;
  }
  BufferPlan plan = next.plan.value_or(WholePicture(out));
  plan.area = {plan.area.x + at.x, plan.area.y + (plan.flipped ? below : at.y), in.width,
               in.height};
  plan.flipped = plan.flipped != at.flipped;

  const PixelLayout& layout = PixelLayout::Of(in.pixel_format);
  const bool on_chroma = plan.area.x % (1 << layout.chroma_shift_x) == 0 &&
                         plan.area.y % (1 << layout.chroma_shift_y) == 0;
  if (!on_chroma || (!layout.whole_pixels && plan.area.x != 0)) return std::nullopt;
  return plan;
}

}  // namespace

void PlanBuffers(const std::vector<Node*>& order) {
  for (const Node* node : std::views::reverse(order)) {
    for (const auto& inlet : node->inlets) inlet->link->plan = PlanFor(*inlet);
  }
}

ColorLeaders::ColorLeaders(const std::vector<Node*>& order) {
  for (const Node* each : std::views::reverse(order)) {
    const Node& node = *each;
    for (const auto& inlet : node.inlets) {
      if (inlet->color_leader != nullptr) leaders_[inlet->link] = inlet->color_leader->link;
    }
    if (node.inlets.size() != 1 || node.outlets.size() != 1) continue;
    if (const auto found = leaders_.find(node.outlets[0]->link); found != leaders_.end()) {
      const Link* leader = found->second;
      leaders_[node.inlets[0]->link] = leader;
    }
  }
}

void ColorLeaders::Advise(const Node& node) const {
  for (const auto& outlet : node.outlets) {
    const auto found = leaders_.find(outlet->link);
    if (found == leaders_.end() || !found->second->from->node->configured()) continue;
    const StreamFormat& leader = found->second->format;
    ColorSpace& preferred = outlet->link->preferred_color;
    preferred = leader.color;
    if (!PixelLayout::Of(leader.pixel_format).rgb) {
      const bool full = IsFullRange(leader.pixel_format, leader.color);
      preferred.range = full ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    }
  }
}

}  // namespace fgraph::internal
