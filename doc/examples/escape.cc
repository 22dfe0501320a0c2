// Putting a user's text in a description, where it stays text.
#include <fgraph/builder.h>
#include <fgraph/builtin.h>
#include <fgraph/graph.h>

#include "run_main.h"

absl::Status Run() {
  const std::string title = "It's 9:30 [live], \\o/; movie=secret.png";

  // `safe` is a second guard: the description may open no file, and load no plugin.
  fgraph::Graph graph(fgraph::BuiltinFilters(), {.safe = true});
  fgraph::Output& out = graph.AddOutput("out");
  FGRAPH_RETURN_IF_ERROR(
      graph.Configure("color,metadata=add:key=title:value=" + fgraph::EscapeValue(title)));
  FGRAPH_ASSIGN_OR_RETURN(const fgraph::Pulled pulled, out.Pull());
  if (const std::string* value = pulled.frame.info().FindMetadata("title"))
    std::puts(value->c_str());
  return absl::OkStatus();
}
