// A job's graph for -graph_out.
#pragma once

#include <span>
#include <string>

#include "fgraph/graph.h"

namespace fgraph::command {

std::string GraphAsDot(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links);
std::string GraphAsJson(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links);

}  // namespace fgraph::command
