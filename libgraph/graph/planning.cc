#include "graph/planning.h"

#include <algorithm>
#include <ranges>
#include <string>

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

bool Includes(Perms all, Perms some) { return (all & some) == some; }

// Whether the filter passes frames on without a look at them, and adds no kernel.
bool IsTransparent(const Node& node) {
  return node.inlets.size() == 1 && node.outlets.size() == 1 &&
         node.inlets[0]->spec.min_perms == Perms::kNone &&
         node.outlets[0]->spec.yield == Yield::kGiven;
}

// The worst that may be true of the frames on a link.
struct Provenance {
  // A filter through which somebody else may have a reference to them.
  const Node* holder = nullptr;
  // They may not lie where the link's BufferPlan says.
  bool misplaced = false;
  // If set, all that is so only of frames that this filter leaves unchanged.
  const Node* idler = nullptr;
};
using Provenances = std::unordered_map<const Link*, Provenance>;

bool MakesEveryFrame(const Outlet& outlet) {
  const Node& node = *outlet.node;
  if (outlet.spec.yield == Yield::kGiven || node.options.given("enable")) return false;
  if (outlet.spec.yield == Yield::kNew || outlet.always_pending) return true;
  return std::ranges::none_of(node.inlets, [&](const auto& inlet) {
    return FrameShape::Of(inlet->link->format) == FrameShape::Of(outlet.link->format);
  });
}

Provenance Trace(const Outlet& outlet, const Provenances& known) {
  const Node& node = *outlet.node;
  if (MakesEveryFrame(outlet)) {
    // A frame that is written on stays where it was.
    return {.misplaced = std::ranges::any_of(node.inlets, [&](const auto& inlet) {
              return inlet->spec.in_place && inlet->forward_to != &outlet;
            })};
  }
  Provenance out;
  bool fed = false;
  for (const auto& inlet : node.inlets) {
    const bool forwarded = inlet->forward_to == &outlet;
    if (inlet->type() != outlet.type() || (inlet->forward_to != nullptr && !forwarded)) continue;
    fed = true;
    const Provenance& in = known.at(inlet->link);
    // A pending frame lies nowhere yet.
    out.misplaced |= in.misplaced || !(inlet->link->fuses || (forwarded && inlet->link->plan));
    if (out.holder == nullptr) {
      out.holder = in.holder;
      out.idler = in.idler;
    }
    if (Includes(inlet->spec.min_perms, Perms::kReuse)) out = {&node, true};
  }
  const bool forks = node.inlets.size() == 1 && node.outlets.size() > 1;
  // A source that does not call its frames new, such as a decoder, may keep them.
  if (!fed || forks) out = {&node, true};
  if (outlet.spec.yield != Yield::kGiven) out.idler = &node;
  return out;
}

std::string Holding(const Node& holder) {
  if (holder.role.endpoint) return "the application may still hold";
  if (holder.outlets.size() > 1) return Cat("'", holder.name, "' shares with another branch");
  const bool decodes = !holder.inlets.empty() && holder.inlets[0]->type() == MediaType::kData;
  return Cat(decodes ? "the decoder of '" : "'", holder.name, "' may need again");
}

std::string CopyReason(const Inlet& inlet, const Provenance& frames) {
  const Link& link = *inlet.link;
  const InputSpec& spec = inlet.spec;
  const std::string who = Cat("'", inlet.node->name, "'");
  const std::string when =
      frames.idler != nullptr ? Cat(", if '", frames.idler->name, "' leaves them unchanged") : "";
  const bool writes = spec.in_place || Includes(spec.min_perms, Perms::kWrite);
  const bool widens = spec.in_place && inlet.forward_to != nullptr &&
                      inlet.forward_to->link->format.size() != link.format.size();
  if (widens && !link.plan) return Cat(who, " cannot have the picture made inside its border");
  if (widens && frames.misplaced)
    return Cat(who, " gets pictures with no room for its border", when);
  if (inlet.allocator && frames.misplaced)
    return Cat(who, " gets frames that are not in the memory that it lends", when);
  if (writes && frames.holder != nullptr)
    return Cat(who, " writes on frames that ", Holding(*frames.holder), when);
  if (spec.in_place && Includes(spec.min_perms, Perms::kReuse))
    return Cat(who, " writes on frames that it may need again");
  if (Includes(spec.min_perms, Perms::kAlign)) return Cat(who, " takes only aligned rows");
  return "";
}

}  // namespace

void PlanBuffers(const std::vector<Node*>& order) {
  for (const Node* node : std::views::reverse(order)) {
    for (const auto& inlet : node->inlets) inlet->link->plan = PlanFor(*inlet);
  }
}

void PlanFusion(const std::vector<Node*>& order) {
  // First the links that a kernel comes before, and then those of them that one also follows.
  for (const Node* node : order) {
    const bool relays = IsTransparent(*node) && node->inlets[0]->link->fuses;
    for (const auto& outlet : node->outlets) {
      const Inlet* to = outlet->link->to;
      outlet->link->fuses = (relays || outlet->spec.yield == Yield::kPending) && to != nullptr &&
                            to->spec.min_perms == Perms::kNone && !to->allocator;
    }
  }
  for (const Node* node : std::views::reverse(order)) {
    const bool wanted = std::ranges::any_of(node->outlets, [&](const auto& outlet) {
      return outlet->spec.yield == Yield::kPending || (IsTransparent(*node) && outlet->link->fuses);
    });
    for (const auto& inlet : node->inlets) inlet->link->fuses &= wanted;
  }
}

void PredictCopies(const std::vector<Node*>& order) {
  Provenances known;
  for (const Node* node : order) {
    for (const auto& inlet : node->inlets)
      inlet->link->copy_reason = CopyReason(*inlet, known.at(inlet->link));
    for (const auto& outlet : node->outlets) known.emplace(outlet->link, Trace(*outlet, known));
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
