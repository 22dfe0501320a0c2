// A job's graph in words: its plan for -explain, and its costs for -profile_filters.
#pragma once

#include <span>
#include <string>

#include "fgraph/graph.h"

namespace fgraph::command {

std::string Explain(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links);
std::string Profile(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links);

// "1280x720 yuv420p, 25 fps, bt709", or "packets".
std::string DescribeFormat(const StreamFormat& format);

// Whether it is a filter that the graph added, rather than one of the user's or a codec.
inline bool IsInserted(const NodeInfo& node) { return !node.type.empty() && !node.reason.empty(); }

}  // namespace fgraph::command
