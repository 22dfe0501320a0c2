#include "negotiation/negotiator.h"

#include <algorithm>

#include "base/suggest.h"
#include "negotiation/loss.h"

namespace fgraph::internal {
namespace {

template <class T>
const ListRef<T>& RefOf(const Port& port) {
  return std::get<ListRef<T>>(port.lists);
}

template <class T>
SharedList<T>& ListOf(const Port& port) {
  return RefOf<T>(port)->root();
}

int MissingLists(const Port& port) {
  int missing = 0;
  ForEachProperty(port.type(), [&]<class T> { missing += RefOf<T>(port) == nullptr ? 1 : 0; });
  return missing;
}

int MissingLists(const Node& node) {
  int missing = 0;
  for (const auto& inlet : node.inlets) missing += MissingLists(*inlet);
  for (const auto& outlet : node.outlets) missing += MissingLists(*outlet);
  return missing;
}

// Two filters that both handle colour, or alpha, should not be made to agree on a format without.
bool LosesWhatBothHave(const std::vector<AVPixelFormat>& a, const std::vector<AVPixelFormat>& b,
                       const std::vector<AVPixelFormat>& common) {
  const auto lost = [&](auto has) {
    const auto test = [&](AVPixelFormat format) { return has(PixelLayout::Of(format)); };
    return std::ranges::none_of(common, test) && std::ranges::any_of(a, test) &&
           std::ranges::any_of(b, test);
  };
  return lost([](const PixelLayout& layout) { return layout.alpha; }) ||
         lost([](const PixelLayout& layout) { return !layout.gray(); });
}

// What both lists allow, in the order of the first. Neither may be `any`.
template <class T>
std::vector<T> Common(const SharedList<T>& a, const SharedList<T>& b) {
  if (a.values == b.values) return a.values;
  std::vector<T> common;
  for (const T& value : a.values) {
    if (std::ranges::find(b.values, value) != b.values.end()) common.push_back(value);
  }
  if constexpr (std::is_same_v<T, AVPixelFormat>) {
    if (LosesWhatBothHave(a.values, b.values, common)) common.clear();
  }
  return common;
}

template <class T>
bool Compatible(const Link& link) {
  const SharedList<T>& a = ListOf<T>(*link.from);
  const SharedList<T>& b = ListOf<T>(*link.to);
  if (a.any || b.any) return (a.any || !a.values.empty()) && (b.any || !b.values.empty());
  return !Common(a, b).empty();
}

bool Compatible(const Link& link) {
  bool all = true;
  ForEachProperty(link.from->type(), [&]<class T> { all = all && Compatible<T>(link); });
  return all;
}

template <class T>
ListRef<T> RootRef(const Port& port) {
  ListRef<T> list = RefOf<T>(port);
  while (list->parent != nullptr) list = list->parent;
  return list;
}

template <class T>
void Unite(const Link& link) {
  ListRef<T> a = RootRef<T>(*link.from);
  ListRef<T> b = RootRef<T>(*link.to);
  if (a == b) return;
  std::vector<T> values = a->any ? b->values : a->values;
  if (!a->any && !b->any) values = Common(*a, *b);
  const bool only_a = b->any || (!a->any && values.size() == a->values.size());
  const bool only_b = !only_a && (a->any || values.size() == b->values.size());
  std::vector<const Node*> narrowed_by = only_b ? b->narrowed_by : a->narrowed_by;
  if (!only_a && !only_b) {
    narrowed_by.insert(narrowed_by.end(), b->narrowed_by.begin(), b->narrowed_by.end());
  }

  if (a->height < b->height) std::swap(a, b);
  a->height = std::max(a->height, b->height + 1);
  a->any = a->any && b->any;
  a->values = std::move(values);
  a->narrowed_by = std::move(narrowed_by);
  b->parent = a;
  b->values = {};
}

void Unite(const Link& link) {
  ForEachProperty(link.from->type(), [&]<class T> { Unite<T>(link); });
}

std::string Names(const std::vector<const Node*>& nodes) {
  std::vector<std::string> names;
  names.reserve(nodes.size());
  for (const Node* node : nodes) names.push_back(Cat("'", node->name, "'"));
  return Enumerate(names, 4);
}

template <class T>
std::string DescribeList(const Port& port) {
  const SharedList<T>& list = ListOf<T>(port);
  if (list.any) return "any";
  std::vector<std::string> values;
  values.reserve(list.values.size());
  for (const T& value : list.values) values.push_back(fgraph::ToString(value));
  const bool own = list.narrowed_by == std::vector<const Node*>{port.node};
  return Cat(values.empty() ? "none" : Enumerate(values, 12),
             own ? "" : Cat(" (because of ", Names(list.narrowed_by), ")"));
}

// The first property on which the ends of a link disagree, with both lists.
std::string Disagreement(const Link& link) {
  std::string text;
  ForEachProperty(link.from->type(), [&]<class T> {
    if (!text.empty() || Compatible<T>(link)) return;
    text = Cat("'", link.from->node->name, "' and '", link.to->node->name, "' have no ",
               Property<T>::kName, " in common: the first gives ", DescribeList<T>(*link.from),
               "; the second takes ", DescribeList<T>(*link.to));
  });
  return text;
}

// Every property on which the ends of a link disagree, in brief, and who is behind the demand.
std::string ReasonToConvert(const Link& link) {
  const Node& taker = *link.to->node;
  std::string text;
  ForEachProperty(link.from->type(), [&]<class T> {
    if (Compatible<T>(link)) return;
    const SharedList<T>& given = ListOf<T>(*link.from);
    const SharedList<T>& taken = ListOf<T>(*link.to);
    const char* unit = std::is_same_v<T, int> ? " Hz" : "";
    text += Cat(text.empty() ? "" : "; ", "'", taker.name, "' ");
    if (taken.settled()) {
      text += Cat("needs ", taken.values[0], unit);
    } else if (given.settled()) {
      text += Cat("cannot take ", given.values[0], unit);
    } else {
      text += Cat("cannot take what comes from ", Names(given.narrowed_by));
    }
    std::vector<const Node*> others = taken.narrowed_by;
    std::erase(others, &taker);
    if (!others.empty()) text += Cat(", because of ", Names(others));
  });
  return text;
}

enum class Pass : std::uint8_t {
  kKeep,     // Keep any input's format where the list has it.
  kNearest,  // Otherwise lose as little of the first input's as can be.
  kAny,      // With no input to go by, take the first.
};

// Returns whether it settled the list.
template <class T>
bool ChooseFor(const Node& node, const Outlet& outlet, Pass pass) {
  SharedList<T>& list = ListOf<T>(outlet);
  if (list.settled()) return false;
  std::optional<T> choice;
  for (const auto& inlet : node.inlets) {
    if (inlet->type() != outlet.type()) continue;
    const SharedList<T>& given = ListOf<T>(*inlet);
    if (given.settled() && (list.any || std::ranges::count(list.values, given.values[0]) > 0)) {
      choice = given.values[0];
    } else if (given.settled() && pass != Pass::kKeep) {
      choice = LeastLoss(given.values[0], list.values);
    }
    if (choice || pass != Pass::kKeep) break;
  }
  if (!choice && pass == Pass::kAny) {
    choice = list.values.empty() ? Property<T>::kDefault : list.values[0];
  }
  if (!choice) return false;
  list.any = false;
  list.values = {*choice};
  return true;
}

bool Sweep(const std::vector<Node*>& order, Pass pass) {
  bool changed = false;
  for (const Node* node : order) {
    for (const auto& outlet : node->outlets) {
      ForEachProperty(outlet->type(),
                      [&]<class T> { changed |= ChooseFor<T>(*node, *outlet, pass); });
    }
  }
  return changed;
}

// Has each converter that is free to choose a layout keep its input's, as it would in the end. This
// tells a filter that waits for the layout what it will be. Returns whether any was settled.
bool KeepLayouts(const std::vector<Node*>& nodes) {
  bool changed = false;
  for (const Node* node : nodes) {
    if (node->configured() || MissingLists(*node) > 0) continue;
    for (const auto& outlet : node->outlets) {
      if (outlet->type() != MediaType::kAudio) continue;
      changed |= ChooseFor<ChannelLayout>(*node, *outlet, Pass::kKeep);
    }
  }
  return changed;
}

// Whether every path from `converter` meets a list that the user wrote while it has this format.
template <class T>
bool AskedFor(const Outlet& converter) {
  std::vector<const Outlet*> paths = {&converter};
  std::vector<const Node*> merges;
  while (!paths.empty()) {
    const Outlet& outlet = *paths.back();
    paths.pop_back();
    const Inlet* inlet = outlet.link->to;
    if (inlet == nullptr || RefOf<T>(outlet)->requested || RefOf<T>(*inlet)->requested) continue;
    if (inlet->node->inlets.size() > 1) {
      if (std::ranges::count(merges, inlet->node) > 0) continue;
      merges.push_back(inlet->node);
    }
    const std::size_t before = paths.size();
    for (const auto& next : inlet->node->outlets) {
      if (next->type() == outlet.type() && &ListOf<T>(*next) == &ListOf<T>(outlet)) {
        paths.push_back(next.get());
      }
    }
    if (paths.size() == before) return false;
  }
  return true;
}

// The nearest filter upstream that the user knows of.
const Node& Origin(const Link& link) {
  const Node* node = link.from->node;
  while (node->type_name.empty() && node->inlets.size() == 1 &&
         node->inlets[0]->type() == link.from->type()) {
    node = node->inlets[0]->link->from->node;
  }
  return *node;
}

}  // namespace

absl::StatusOr<bool> Negotiator::Query(Node& node) {
  FormatQuery query(node);
  FGRAPH_RETURN_IF_ERROR(node.QueryFormats(query));
  if (query.deferred_) return false;
  for (const MediaType type : {MediaType::kVideo, MediaType::kAudio}) {
    ForEachProperty(type, [&]<class T> { query.SetAll(FormatList<T>::Any()); });
  }
  return true;
}

absl::Status Negotiator::Merge() {
  std::vector<Node*> asking = network_->nodes();
  std::erase_if(asking, [](const Node* node) { return node->configured(); });
  std::ranges::stable_partition(asking, [](const Node* node) { return node->role.early; });
  std::vector<Inlet*> unmerged;
  for (const Node* node : asking) {
    for (const auto& inlet : node->inlets) unmerged.push_back(inlet.get());
  }

  for (bool first = true; !asking.empty(); first = false) {
    bool progress = first;  // Whoever defers is asked again at least once.
    std::vector<Node*> deferred;
    for (Node* node : asking) {
      const int missing = MissingLists(*node);
      FGRAPH_ASSIGN_OR_RETURN(const bool done, Query(*node));
      progress = progress || done || MissingLists(*node) < missing;
      if (!done) deferred.push_back(node);
    }
    std::vector<Inlet*> waiting;
    for (Inlet* inlet : unmerged) {
      if (MissingLists(*inlet) + MissingLists(*inlet->link->from) > 0) {
        waiting.push_back(inlet);
      } else {
        FGRAPH_RETURN_IF_ERROR(MergeLink(*inlet));
      }
    }
    if (!progress && !KeepLayouts(network_->nodes())) {
      return deferred[0]->place.Annotate(
          Invalid(Names({deferred.begin(), deferred.end()}),
                  " cannot choose formats from what the neighbours offer; put a filter that fixes "
                  "the format before it"));
    }
    asking = std::move(deferred);
    unmerged = std::move(waiting);
  }
  return absl::OkStatus();
}

absl::Status Negotiator::MergeLink(Inlet& inlet) {
  Link& link = *inlet.link;
  if (Compatible(link)) {
    Unite(link);
    return absl::OkStatus();
  }
  const std::string disagreement = Disagreement(link);
  const Place place =
      inlet.node->place.text != nullptr ? inlet.node->place : link.from->node->place;
  if (!network_->context().options.auto_convert ||
      network_->registry().converter(inlet.type()).empty()) {
    return place.Annotate(Invalid(disagreement, "; no converter is inserted, so add one"));
  }
  std::string reason = ReasonToConvert(link);
  FGRAPH_ASSIGN_OR_RETURN(Node * converter, network_->InsertConverter(inlet));
  converter->reason = std::move(reason);
  FGRAPH_ASSIGN_OR_RETURN(const bool done, Query(*converter));
  for (const Link* half : {&link, inlet.link}) {
    if (!done || !Compatible(*half)) {
      return place.Annotate(
          Invalid(disagreement, "; '", converter->type_name, "' cannot convert between them"));
    }
    Unite(*half);
  }
  return absl::OkStatus();
}

void Negotiator::Choose(const std::vector<Node*>& order) {
  for (const Pass pass : {Pass::kKeep, Pass::kNearest, Pass::kAny}) {
    while (Sweep(order, pass)) {
    }
  }
  for (const Node* node : order) {
    for (const auto& outlet : node->outlets) {
      ForEachProperty(outlet->type(), [&]<class T> {
        outlet->link->format.*Property<T>::kField = ListOf<T>(*outlet).values[0];
      });
    }
  }
}

void Negotiator::ReportLosses(const std::vector<Node*>& order) const {
  for (const Node* node : order) {
    if (node->inlets.size() != 1 || node->outlets.size() != 1) continue;
    const Outlet& outlet = *node->outlets[0];
    if (node->type_name != network_->registry().converter(outlet.type())) continue;
    const Link& in = *node->inlets[0]->link;
    ForEachProperty(outlet.type(), [&]<class T> {
      const T from = in.format.*Property<T>::kField;
      const T to = outlet.link->format.*Property<T>::kField;
      const Loss loss = LossOf(from, to);
      if (loss.what.empty() || AskedFor<T>(outlet)) return;
      network_->context().Log(
          loss.level,
          Cat("the ", Property<T>::kName, " of '", Origin(in).name, "' goes from ", from, " to ",
              to, " to suit ", Names(ListOf<T>(outlet).narrowed_by), ", losing ", loss.what));
    });
  }
}

}  // namespace fgraph::internal
