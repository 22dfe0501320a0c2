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
class FGRAPH_EXPORT Registry {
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
    std::string module_;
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

  // Adds the filters of a shared object that has FGRAPH_MODULE; see module.h. It is refused, with
  // nothing added, if it was built for another ABI version or one of its names is taken. Loading
  // the same file again does nothing.
  absl::Status Load(const std::string& path);
  // Loads every module whose name ends in .so, in folders that have ':' between them. One that does
  // not exist is passed over.
  absl::Status LoadFolders(std::string_view folders);
  // The absolute paths of those that have been loaded.
  const std::vector<std::string>& modules() const { return modules_; }

  // Gives the description that first flips a picture upside down, if `mirrored`, and then turns it
  // clockwise by `degrees`, from 0 to 359. Files that ask for that are read through it.
  using Turner = std::function<std::string(int degrees, bool mirrored)>;
  void SetTurner(Turner turner) { turner_ = std::move(turner); }
  const Turner& turner() const { return turner_; }

  // Names the filter that a graph inserts where two ends of a link share no format.
  void SetConverter(MediaType type, std::string_view name);
  // That name, or "" if there is none.
  const std::string& converter(MediaType type) const;

  // In alphabetical order.
  std::vector<std::string> names() const;
  // The error for an unknown name suggests the nearest.
  absl::StatusOr<std::unique_ptr<Filter>> Make(std::string_view name) const;
  // `filter` is a name, or a name and options if they decide its pads: "hstack=3". Any filters
  // after it are passed over.
  absl::StatusOr<FilterInfo> Describe(std::string_view filter) const;

 private:
  std::map<std::string, Entry, std::less<>> entries_;
  std::map<std::string, std::string, std::less<>> missing_;
  std::array<std::string, 3> converters_;
  Turner turner_;
  std::vector<std::string> modules_;
};

}  // namespace fgraph
