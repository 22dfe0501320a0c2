#include "graph/skimming.h"

#include <algorithm>
#include <ranges>

#include "graph/network.h"

namespace fgraph::internal {

std::vector<Node*> SortedNodes(const Filter& member) {
  return Node::Of(member).context().network->Sort().value();
}

void BlankAll(const std::vector<Node*>& nodes) {
  for (const Node* node : nodes) {
    for (const auto& outlet : node->outlets) {
      if (outlet->type() == MediaType::kVideo) outlet->link->first_wanted = kNoneWanted;
    }
  }
}

void BlankUnwanted(const std::vector<Node*>& order, const FirstWanted& wanted) {
  std::size_t next = 0;
  for (const Node* node : order) {
    for (const auto& outlet : node->outlets) {
      if (outlet->type() == MediaType::kVideo) outlet->link->first_wanted = wanted.at(next++);
    }
  }
}

Rehearsal::Rehearsal(const std::vector<Node*>& order) {
  BlankAll(order);
  for (const Node* node : order) {
    for (const auto& outlet : node->outlets) {
      if (outlet->type() != MediaType::kVideo) continue;
      Trail& trail = trails_.emplace_back(Trail{outlet->link});
      for (const auto& inlet : node->inlets) trail.sources.push_back({inlet->link});
      outlet->tap = [node, &trail](Frame& /*frame*/) { Note(*node, trail); };
    }
  }
}

void Rehearsal::Note(const Node& node, Trail& trail) {
  for (const auto& inlet : node.inlets) {
    if (inlet->type() != MediaType::kVideo || inlet->frame_count == 0) continue;
    std::int64_t needs = 0;
    if (const std::optional<Reach>& reach = node.reach) {
      if (inlet->index < reach->first_input)
        needs = kNoneWanted;
      else
        needs = std::max<std::int64_t>(
            inlet->frame_count - 1 - reach->before - reach->after - node.frames_held, 0);
    }
    std::vector<Step>& steps = trail.sources[inlet->index].steps;
    if (steps.empty() || steps.back().needs != needs) steps.push_back({trail.pushed, needs});
  }
  ++trail.pushed;
}

FirstWanted Rehearsal::Resolve(std::map<const Link*, std::int64_t> kept) const {
  const auto first_of = [&](const Link* link) -> std::int64_t& {
    return kept.try_emplace(link, kNoneWanted).first->second;
  };
  FirstWanted wanted;
  for (const Trail& trail : std::views::reverse(trails_)) {
    const std::int64_t first = wanted.emplace_back(first_of(trail.link));
    if (first >= trail.pushed) continue;
    for (const Source& source : trail.sources) {
      std::int64_t& earliest = first_of(source.link);
      for (const Step& step : std::views::reverse(source.steps)) {
        earliest = std::min(earliest, step.needs);
        if (step.pushed <= first) break;
      }
    }
  }
  std::ranges::reverse(wanted);
  return wanted;
}

}  // namespace fgraph::internal
