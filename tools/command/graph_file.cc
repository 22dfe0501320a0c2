#include "command/graph_file.h"

#include <map>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "command/explain.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace fgraph::command {
namespace {

// `text` in double quotes, with `escape` applied to each ASCII character. A file's name can be any
// bytes, but both formats are UTF-8.
std::string Quoted(std::string_view text, std::string (*escape)(char)) {
  std::string quoted = "\"";
  const auto* at = reinterpret_cast<const std::uint8_t*>(text.data());
  const std::uint8_t* end = at + text.size();
  while (at < end) {
    const std::uint8_t* start = at;
    std::int32_t code = 0;
    if (av_utf8_decode(&code, &at, end, 0) < 0) {
      quoted += "\uFFFD";
      at = start + 1;
    } else if (code < 0x80) {
      quoted += escape(static_cast<char>(code));
    } else {
      quoted.append(start, at);
    }
  }
  return quoted + '"';
}

std::string JsonString(std::string_view text) {
  return Quoted(text, [](char c) -> std::string {
    if (c == '"' || c == '\\') return {'\\', c};
    return c < ' ' ? absl::StrFormat("\\u%04x", c) : ToString(c);
  });
}

std::string DotString(std::string_view text) {
  return Quoted(text, [](char c) -> std::string {
    if (c == '"' || c == '\\') return {'\\', c};
    if (c == '&') return "&amp;";
    if (c == '\n') return "\\n";
    return {c < ' ' ? ' ' : c};
  });
}

// A long label makes the whole picture wide.
std::string Folded(std::string text) {
  constexpr std::size_t kWidth = 28;
  for (std::size_t at = text.find(' ', kWidth); at != std::string::npos;
       at = text.find(' ', at + kWidth)) {
    text[at] = '\n';
  }
  return text;
}

std::string JsonFormat(const StreamFormat& format) {
  std::string text =
      Cat(R"("type": ")", format.type() == MediaType::kData ? "packets" : ToString(format.type()),
          R"(", "format": )", JsonString(DescribeFormat(format)));
  if (format.type() == MediaType::kVideo) {
    text += Cat(R"(, "width": )", format.width, R"(, "height": )", format.height,
                R"(, "pixel_format": ")", format.pixel_format, R"(", "frame_rate": )",
                format.frame_rate.known()
                    ? JsonString(Cat(format.frame_rate.num, "/", format.frame_rate.den))
                    : "null");
  } else if (format.type() == MediaType::kAudio) {
    text += Cat(R"(, "sample_rate": )", format.sample_rate, R"(, "sample_format": ")",
                format.sample_format, R"(", "channel_layout": )",
                JsonString(ToString(format.channel_layout)));
  }
  return text;
}

std::string JsonStringOrNull(const std::string& text) {
  return text.empty() ? "null" : JsonString(text);
}

}  // namespace

std::string GraphAsDot(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links) {
  std::string text = R"(digraph fgraph {
  node [shape=box, style="rounded,filled", fontname="sans-serif", fontsize=11];
  edge [fontname="sans-serif", fontsize=9];
  ranksep=0.25;
)";
  std::map<std::string_view, std::size_t> numbers;
  for (const NodeInfo& node : nodes) {
    const std::size_t number = &node - nodes.data();
    numbers[node.name] = number;
    const char* fill = IsInserted(node) ? "#ffe9a8" : "#d6e8fa";
    text += Cat("  n", number, " [label=",
                DotString(Cat(node.name, node.reason.empty() ? "" : "\n", Folded(node.reason))),
                ", fillcolor=\"", node.type.empty() ? "#eeeeee" : fill, "\"];\n");
  }
  for (const LinkInfo& link : links) {
    std::string label = Cat(" ", DescribeFormat(link.format));
    std::string style = link.format.type() == MediaType::kData ? ", style=dashed" : "";
    if (link.fuses) {
      label += "\nfused";
      style = R"(, penwidth=3, color="#1a7f37", fontcolor="#1a7f37")";
    } else if (!link.copy_reason.empty()) {
      label += Cat("\n", Folded("may copy: " + link.copy_reason));
      style = R"(, color="#c62828", fontcolor="#c62828")";
    }
    text += Cat("  n", numbers[link.from], " -> n", numbers[link.to], " [label=", DotString(label),
                style, "];\n");
  }
  return text + "}\n";
}

std::string GraphAsJson(std::span<const NodeInfo> nodes, std::span<const LinkInfo> links) {
  const auto node_object = [](std::string* out, const NodeInfo& node) {
    *out += Cat(R"(    {"name": )", JsonString(node.name), R"(, "filter": )",
                JsonStringOrNull(node.type), R"(, "inserted": )", IsInserted(node),
                R"(, "reason": )", JsonStringOrNull(node.reason), "}");
  };
  const auto link_object = [](std::string* out, const LinkInfo& link) {
    *out += Cat(R"(    {"from": )", JsonString(link.from), R"(, "to": )", JsonString(link.to), ", ",
                JsonFormat(link.format), R"(, "fused": )", link.fuses, R"(, "copy_reason": )",
                JsonStringOrNull(link.copy_reason), "}");
  };
  return Cat("{\n  \"nodes\": [\n", absl::StrJoin(nodes, ",\n", node_object),
             "\n  ],\n  \"links\": [\n", absl::StrJoin(links, ",\n", link_object), "\n  ]\n}\n");
}

}  // namespace fgraph::command
