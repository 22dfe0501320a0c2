#include "graph/linker.h"

#include <algorithm>
#include <deque>
#include <map>
#include <unordered_set>

#include "absl/strings/ascii.h"
#include "base/suggest.h"
#include "fgraph/convert.h"

namespace fgraph::internal {
namespace {

// Whether frames from `from` can reach `to` by the links made so far.
bool Reaches(const Node& from, const Node& to) {
  std::vector<const Node*> stack = {&from};
  std::unordered_set<const Node*> seen;
  while (!stack.empty()) {
    const Node* node = stack.back();
    stack.pop_back();
    if (node == &to) return true;
    for (const auto& outlet : node->outlets) {
      const Port* next = outlet->peer();
      if (next != nullptr && seen.insert(next->node).second) stack.push_back(next->node);
    }
  }
  return false;
}

std::string Count(std::size_t count, std::string_view noun) {
  return Cat(count, " ", noun, count == 1 ? "" : "s");
}

class Linker {
 public:
  Linker(Network& network, const Externals& externals)
      : network_(&network), externals_(&externals) {}

  // `implied` streams are meant for it, though the description does not say so.
  absl::Status Add(const FilterSyntax& syntax, const std::string& scaler_flags, int implied) {
    if (!syntax.chained) EndChain();
    const int supplied = std::max(static_cast<int>(syntax.inputs.size() + chain_.size()), implied);
    FGRAPH_ASSIGN_OR_RETURN(Node * node, network_->Create(syntax, scaler_flags, supplied));
    node->ordinal = added_++;
    FGRAPH_RETURN_IF_ERROR(LinkInputs(*node, syntax.inputs));
    EndChain();
    return LinkOutputs(*node, syntax.outputs);
  }

  absl::StatusOr<Subgraph> Finish() {
    EndChain();
    for (Use& use : uses_) {
      if (use.input.pad->link != nullptr) continue;
      const absl::Status external =
          use.input.label ? externals_->check(use.input.label->text) : absl::OkStatus();
      if (external.ok() && !PrefersSharing(use)) {
        result_.inputs.push_back(std::move(use.input));
      } else {
        FGRAPH_RETURN_IF_ERROR(ShareOrRefuse(use, *use.input.label, external));
      }
    }
    return std::move(result_);
  }

 private:
  // An input that could not be linked where it was written.
  struct Use {
    OpenPad<Inlet> input;
    Outlet* earlier = nullptr;  // The latest output with its label at that point.
  };

  struct Label {
    std::vector<Outlet*> untaken;
    Outlet* latest = nullptr;
    std::deque<std::size_t> waiting;  // Indices in uses_.
  };

  void EndChain() {
    for (Outlet* outlet : chain_) result_.outputs.push_back({outlet, std::nullopt});
    chain_.clear();
  }

  // The labels take the first inputs, and the chain's unlabelled outputs the next.
  absl::Status LinkInputs(Node& node, const std::vector<Word>& labels) {
    const std::size_t count = node.inlets.size();
    if (labels.size() > count) {
      return labels[count].place.Annotate(
          Invalid(node.name, ": this label is one too many for its ", Count(count, "input")));
    }
    if (labels.size() == count && !chain_.empty()) {
      return node.Explain(Invalid("it has no input left for the output of '", chain_[0]->node->name,
                                  "'; write ';' for ',' to start a new chain"));
    }
    for (const auto& inlet : node.inlets) {
      if (std::cmp_less(inlet->index, labels.size())) {
        FGRAPH_RETURN_IF_ERROR(UseLabel(labels[inlet->index], *inlet));
      } else if (chain_.empty()) {
        uses_.push_back({{inlet.get(), std::nullopt}});
      } else {
        FGRAPH_RETURN_IF_ERROR(network_->Connect(*chain_.front(), *inlet));
        chain_.pop_front();
      }
    }
    return absl::OkStatus();
  }

  absl::Status LinkOutputs(Node& node, const std::vector<Word>& labels) {
    const std::size_t count = node.outlets.size();
    if (labels.size() > count) {
      return labels[count].place.Annotate(
          Invalid(node.name, ": this label is one too many for its ", Count(count, "output")));
    }
    for (const auto& outlet : node.outlets) {
      if (std::cmp_less(outlet->index, labels.size())) {
        FGRAPH_RETURN_IF_ERROR(DefineLabel(labels[outlet->index], *outlet));
      } else {
        chain_.push_back(outlet.get());
      }
    }
    return absl::OkStatus();
  }

  absl::Status UseLabel(const Word& word, Inlet& inlet) {
    Label& label = labels_[word.text];
    if (label.untaken.empty()) {
      label.waiting.push_back(uses_.size());
      uses_.push_back({{&inlet, word}, label.latest});
      return absl::OkStatus();
    }
    Outlet& outlet = *label.untaken.back();
    label.untaken.pop_back();
    return network_->Connect(outlet, inlet);
  }

  absl::Status DefineLabel(const Word& word, Outlet& outlet) {
    result_.outputs.push_back({&outlet, word});
    Label& label = labels_[word.text];
    label.latest = &outlet;
    while (!label.waiting.empty()) {
      const Use& use = uses_[label.waiting.front()];
      label.waiting.pop_front();
      const bool has_other_meaning = use.earlier != nullptr || externals_->check(word.text).ok();
      if (has_other_meaning && Reaches(*use.input.pad->node, *outlet.node)) continue;
      return network_->Connect(outlet, *use.input.pad);
    }
    label.untaken.push_back(&outlet);
    return absl::OkStatus();
  }

  // A name such as [v] that the description defines is not meant as a stream from outside.
  bool PrefersSharing(const Use& use) const {
    return use.earlier != nullptr && !absl::ascii_isdigit(use.input.label->text.front());
  }

  absl::Status ShareOrRefuse(const Use& use, const Word& word, const absl::Status& external) {
    if (Outlet* outlet = use.earlier != nullptr ? use.earlier : labels_[word.text].latest) {
      return network_->Connect(*outlet, *use.input.pad);
    }
    if (!absl::IsNotFound(external)) return word.place.Annotate(external);
    std::vector<std::string> known = externals_->names;
    for (const auto& [name, label] : labels_) {
      if (label.latest != nullptr) known.push_back(name);
    }
    return word.place.Annotate(
        Invalid("nothing has the label ", Quote(word.text), DidYouMean(word.text, known)));
  }

  Network* network_;
  const Externals* externals_;
  std::map<std::string, Label> labels_;
  std::vector<Use> uses_;
  std::deque<Outlet*> chain_;  // The last filter's unlabelled outputs.
  Subgraph result_;
  int added_ = 0;
};

}  // namespace

Outlet* Subgraph::FindOutput(std::string_view label) const {
  Outlet* found = nullptr;
  for (const OpenPad<Outlet>& output : outputs) {
    if (!output.label || output.label->text != label) continue;
    if (found == nullptr || found->peer() != nullptr || output.pad->peer() == nullptr) {
      found = output.pad;
    }
  }
  return found;
}

absl::StatusOr<Subgraph> Instantiate(Network& network, std::string_view text,
                                     const Externals& externals) {
  FGRAPH_ASSIGN_OR_RETURN(const Description description, ParseDescription(text));
  if (description.unclosed_quote) {
    const absl::Status note = description.unclosed_quote->Annotate(
        Invalid("this quote is never closed, so it runs to the end of the description"));
    network.context().Log(LogLevel::kWarning, std::string(note.message()));
  }
  std::string scaler_flags = externals.scaler_flags;
  if (description.scaler_flags) {
    scaler_flags = description.scaler_flags->text;
    if (scaler_flags.starts_with("flags=")) scaler_flags.erase(0, scaler_flags.find('=') + 1);
    const absl::Status valid = Scaler().SetOption("sws_flags", scaler_flags);
    FGRAPH_RETURN_IF_ERROR(description.scaler_flags->place.Annotate(valid));
  }
  const auto names_external = [&](const FilterSyntax& filter) {
    return std::ranges::any_of(filter.inputs,
                               [&](const Word& label) { return externals.check(label.text).ok(); });
  };
  int implied = std::ranges::any_of(description.filters, names_external) ? 0 : externals.required;
  Linker linker(network, externals);
  for (const FilterSyntax& filter : description.filters) {
    FGRAPH_RETURN_IF_ERROR(linker.Add(filter, scaler_flags, std::exchange(implied, 0)));
  }
  return linker.Finish();
}

}  // namespace fgraph::internal
