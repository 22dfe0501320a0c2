#include "command/explain.h"

#include <algorithm>
#include <list>
#include <map>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

extern "C" {
#include <libavutil/pixdesc.h>
}

namespace fgraph::command {
namespace {

using Path = std::vector<const LinkInfo*>;

// Cuts the graph into paths, so that each link is on one. A stream stays on its path while it can.
std::vector<Path> Paths(std::span<const LinkInfo> links) {
  std::map<std::string_view, std::list<const LinkInfo*>> leaving;
  std::map<std::string_view, int> arriving;
  for (const LinkInfo& link : links) {
    leaving[link.from].push_back(&link);
    ++arriving[link.to];
  }
  std::vector<Path> paths;
  for (const LinkInfo& first : links) {
    if (leaving[first.from].remove(&first) == 0) continue;
    Path& path = paths.emplace_back(1, &first);
    for (;;) {
      const LinkInfo& last = *path.back();
      std::list<const LinkInfo*>& ways = leaving[last.to];
      const auto next = std::ranges::find_if(ways, [&](const LinkInfo* way) {
        return arriving[last.to] == 1 || way->format.type() == last.format.type();
      });
      if (next == ways.end()) break;
      path.push_back(*next);
      ways.erase(next);
    }
  }
  return paths;
}

// "scale + eq" for each run of fused links.
std::vector<std::string> FusedRuns(const std::vector<Path>& paths) {
  std::vector<std::string> runs;
  for (const Path& path : paths) {
    bool in_run = false;
    for (const LinkInfo* link : path) {
      if (link->fuses && !in_run) runs.push_back(link->from);
      if (link->fuses) runs.back() += Cat(" + ", link->to);
      in_run = link->fuses;
    }
  }
  return runs;
}

std::string Summary(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links,
                    const std::vector<Path>& paths) {
  std::vector<std::string> inserted;
  for (const NodeInfo& node : nodes) {
    if (IsInserted(node)) inserted.push_back(node.name);
  }
  std::vector<std::string> copying;
  for (const LinkInfo& link : links) {
    if (!link.copy_reason.empty()) copying.push_back(link.to);
  }
  const auto list = [](const std::vector<std::string>& names) {
    return names.empty() ? "none" : absl::StrJoin(names, ", ");
  };
  return Cat("Inserted: ", list(inserted), "\nFused:    ", list(FusedRuns(paths)),
             "\nMay copy: ", list(copying), "\n");
}

}  // namespace

std::string DescribeFormat(const StreamFormat& format) {
  if (format.type() == MediaType::kData) return "packets";
  std::string text = ToString(format);
  if (format.type() == MediaType::kVideo) {
    if (format.frame_rate.known()) text += absl::StrFormat(", %.5g fps", format.frame_rate.value());
    if (format.sample_aspect.known() && format.sample_aspect != Rational{1, 1})
      text += Cat(", pixel aspect ", format.sample_aspect);
    if (!PixelLayout::Of(format.pixel_format).rgb) {
      const char* matrix = av_color_space_name(format.color.matrix);
      if (format.color.matrix != AVCOL_SPC_UNSPECIFIED && matrix != nullptr)
        text += Cat(", ", matrix);
      if (format.color.range == AVCOL_RANGE_JPEG) text += ", full range";
    }
  }
  return text + (format.endless ? ", endless" : "");
}

std::string Explain(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links) {
  std::map<std::string_view, const NodeInfo*> unseen;
  for (const NodeInfo& node : nodes) unseen.emplace(node.name, &node);
  const auto title = [&](const std::string& name) {
    const auto entry = unseen.extract(name);
    if (entry.empty()) return Cat(name, "  (as above)\n");
    const NodeInfo& node = *entry.mapped();
    if (node.reason.empty()) return name + "\n";
    return Cat(name, "  (", IsInserted(node) ? "inserted: " : "", node.reason, ")\n");
  };

  const std::vector<Path> paths = Paths(links);
  std::string text;
  for (const Path& path : paths) {
    text += title(path.front()->from);
    for (const LinkInfo* link : path) {
      text += Cat(link->fuses ? "  +  " : "  |  ", DescribeFormat(link->format),
                  link->fuses ? "; fused\n" : "\n");
      if (!link->copy_reason.empty()) text += Cat("  !  may copy: ", link->copy_reason, "\n");
      text += title(link->to);
    }
    text += "\n";
  }
  return text + Summary(nodes, links, paths);
}

std::string Profile(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links) {
  struct Traffic {
    std::int64_t copies = 0;
    std::int64_t peak_queue = 0;
    bool fused_onward = false;
  };
  std::map<std::string_view, Traffic> traffic;
  for (const LinkInfo& link : links) {
    Traffic& inputs = traffic[link.to];
    inputs.copies += link.copies;
    inputs.peak_queue = std::max(inputs.peak_queue, link.peak_queue);
    if (link.pending_frames > 0) traffic[link.from].fused_onward = true;
  }
  double total = 0;
  for (const NodeInfo& node : nodes) total += static_cast<double>(node.time.microseconds);

  // Names come last, where no length or script can spoil the columns.
  std::string text = "   time ms  share    frames   copies  peak queue  filter\n";
  for (const NodeInfo& node : nodes) {
    const Traffic& own = traffic[node.name];
    const auto time = static_cast<double>(node.time.microseconds);
    text +=
        absl::StrFormat("%10.1f %5.0f%% %9d %8d %11d  %s%s\n", time / 1000,
                        100 * time / std::max(total, 1.0), node.frames, own.copies, own.peak_queue,
                        node.name, own.fused_onward ? " (fused: timed with the next)" : "");
  }
  return text;
}

}  // namespace fgraph::command
