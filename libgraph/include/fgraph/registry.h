// The filters that descriptions can name.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/filter.h"

namespace fgraph {

struct FilterExample {
  std::string graph;    // A whole description.
  std::string caption;  // What it does, as a sentence.
};

// A kind of filter, as help shows it.
struct FilterInfo {
  std::string name;
  std::string summary;
  std::vector<InputSpec> inputs;
  std::vector<OutputSpec> outputs;
  // Options decide how many there are; those listed are for the defaults.
  bool dynamic_inputs = false;
  bool dynamic_outputs = false;
  std::vector<OptionInfo> options;
  std::vector<FilterExample> examples;
};

// A value: copy one and add to the copy. Any number of threads may read one at once.
class Registry {
 public:
  using Factory = std::function<std::unique_ptr<Filter>()>;

  // One registered filter.
  class Entry {
   public:
    // Adds an example for help to show.
    Entry& Example(std::string_view graph, std::string_view caption);

   private:
    friend class Registry;

    std::string summary_;
    Factory factory_;
    std::vector<FilterExample> examples_;
  };

  // Registers `F(arguments...)` under `name`, in place of any filter that had the name.
  template <class F, class... Arguments>
  Entry& Add(std::string_view name, std::string_view summary, Arguments... arguments) {
    return AddFactory(name, summary, [... arguments = std::move(arguments)] {
      return std::make_unique<F>(arguments...);
    });
  }
  Entry& AddFactory(std::string_view name, std::string_view summary, Factory factory);

  // Has the error for `name`, unless a filter has it, say why there is none: "no filter 'x': why".
  void AddMissing(std::string_view name, std::string_view why);

  // Names the filter that a graph inserts where two ends of a link share no format.
  void SetConverter(MediaType type, std::string_view name);
  // That name, or "" if there is none.
  const std::string& converter(MediaType type) const;

  // In alphabetical order.
  std::vector<std::string> names() const;
  // The error for an unknown name suggests the nearest.
  absl::StatusOr<std::unique_ptr<Filter>> Make(std::string_view name) const;
  absl::StatusOr<FilterInfo> Describe(std::string_view name) const;

 private:
  std::map<std::string, Entry, std::less<>> entries_;
  std::map<std::string, std::string, std::less<>> missing_;
  std::array<std::string, 3> converters_;
};

}  // namespace fgraph
