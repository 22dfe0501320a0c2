// Writing a description from a program, with no thought for quoting.
//
//   fgraph::GraphBuilder builder;
//   const auto small = builder.Add("scale", {builder.Input("in")}, {{"w", 640}, {"h", -2}});
//   builder.Output(builder.Add("drawtext", {small}, {{"text", title}}), "out");
//   FGRAPH_ASSIGN_OR_RETURN(const std::string description, builder.Describe());
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fgraph/option_types.h"

namespace fgraph {

// What to put in a description for an option to have exactly this value. It is for outside any
// quotes. The filter may still make something of it: give drawtext `expansion=none`.
FGRAPH_EXPORT std::string EscapeValue(std::string_view text);

// The result is an ordinary description, for a Graph, a Job or the command.
class FGRAPH_EXPORT GraphBuilder {
 public:
  // An input of the graph, or an output of a filter. It may be used any number of times.
  class Stream {
   public:
    // Another output of the same filter, counted from 0.
    Stream operator[](int output) const { return {builder_, node_, output}; }

   private:
    friend class GraphBuilder;
    Stream(const GraphBuilder* builder, int node, int output)
        : builder_(builder), node_(node), output_(output) {}

    const GraphBuilder* builder_;
    int node_;
    int output_;
  };

  // An option, with a value of any type in option_types.h. An expression or a choice is text.
  struct Argument {
    template <class T>
    Argument(std::string_view option, const T& value) : name(option), text(ToString(value)) {}

    std::string name;
    std::string text;
  };

  GraphBuilder() = default;
  GraphBuilder(const GraphBuilder&) = delete;
  GraphBuilder& operator=(const GraphBuilder&) = delete;

  // By its label in Graph::AddInput(), or as "0:v" in a job.
  Stream Input(std::string_view label);
  // `filter` may have a name of its own, as in "volume@music". Gives its first output.
  Stream Add(std::string_view filter, const std::vector<Stream>& inputs = {},
             const std::vector<Argument>& options = {});
  // By its label in Graph::AddOutput(), or for a job's `map`.
  void Output(Stream stream, std::string_view label);

  // Any misuse of the builder is reported here. The filters and options are checked by the graph.
  absl::StatusOr<std::string> Describe() const;

 private:
  struct Node {
    std::string text;  // A filter with its options, or else an input's label.
    bool is_input = false;
    std::vector<Stream> inputs = {};
    int outputs = 0;                         // Up to the last that is used.
    std::map<int, std::string> labels = {};  // Those that Output() gave.
  };

  bool Use(Stream stream);
  std::string LabelOf(int node, int output) const;

  std::vector<Node> nodes_;
  absl::Status status_;
};

}  // namespace fgraph
