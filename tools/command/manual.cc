#include "command/manual.h"

#include <string_view>
#include <vector>

#include "absl/strings/str_replace.h"
#include "command/farm.h"
#include "command/help.h"
#include "fgraph/version.h"

namespace fgraph::command {
namespace {

constexpr std::string_view kManHead =
    R"(.TH FGRAPH 1 "" "fgraph )" FGRAPH_VERSION R"(" "User Commands"
.nh
.ad l
.SH NAME
fgraph \- run ffmpeg's filter graphs on video and audio files
.SH SYNOPSIS
.B fgraph
)";

constexpr std::string_view kDescription = R"(.SH DESCRIPTION
.B fgraph
reads its inputs, passes their streams through graphs of filters, and writes its outputs.
The command line and the graph syntax are those of
.BR ffmpeg (1).
An option that it lacks is refused by name.
.PP
A file option applies to the next file.
Many take a stream specifier such as v, a or a:1; of two that fit a stream, the later holds.
.BI \-/ "NAME FILE"
reads any option's value from a file.
The name
.B \-
is the standard input or output.
.PP
A regular file is put in place only when it is whole, so a failed job keeps the old one.
An input is never written to.
)";

constexpr std::string_view kGraphs = R"(.SH FILTERS
In a graph, commas join filters into a chain, semicolons part chains, and labels in brackets name
the streams between them.
A filter's options follow an equals sign, with colons between them.
.B fgraph \-h
.BI filter= NAME
lists them.
)";

constexpr std::string_view kManTail = R"(.SH ENVIRONMENT
.TP
.B FGRAPH_MODULE_PATH
Folders whose modules are loaded, with colons between them.
.TP
.B OFX_PLUGIN_PATH
Further folders of OpenFX plugins.
.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
The job failed: a file could not be read or written, or a codec or filter failed.
.TP
.B 2
The command line or a graph is wrong.
.TP
.B 130
Interrupted.
The first SIGINT or SIGTERM completes the files with what has been read; a second quits at once.
.SH EXAMPLES
Make a smaller, quieter copy:
.IP
.EX
fgraph \-i in.mp4 \-vf scale=1280:\-2 \-af volume=\-3dB out.mp4
.EE
.PP
See what laying a logo over a film would take, without doing it:
.IP
.EX
fgraph \-explain \-i in.mp4 \-i logo.png \-lavfi overlay out.mp4
.EE
.PP
Find the slow filter:
.IP
.EX
fgraph \-profile_filters \-i in.mp4 \-vf hqdn3d,unsharp \-f null \-
.EE
.SH SEE ALSO
.BR ffmpeg (1),
.BR ffprobe (1),
.BR dot (1)
)";

// One line of text, which roff will not take for a request.
std::string TextLine(std::string_view text) {
  return Cat("\\&",
             absl::StrReplaceAll(std::string(text), {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}}),
             "\n");
}

std::string Entries(const std::vector<HelpEntry>& entries) {
  std::string text;
  for (const HelpEntry& entry : entries)
    text += Cat(".TP\n.B\n", TextLine(entry.term), TextLine(entry.text));
  return text;
}

}  // namespace

absl::StatusOr<std::string> ManualPage(const Registry& registry) {
  std::vector<HelpEntry> filters;
  for (const std::string& name : registry.names()) {
    FGRAPH_ASSIGN_OR_RETURN(const FilterInfo filter, registry.Describe(name));
    filters.push_back({name, filter.summary});
  }
  return Cat(kManHead, TextLine(kSynopsis), kDescription, ".SH OPTIONS\n",
             Entries(GlobalOptionEntries()), ".SH FILE OPTIONS\n", Entries(FileOptionEntries()),
             ".SH FARMS\n", Entries(FarmEntries()), kGraphs, Entries(filters), kManTail);
}

}  // namespace fgraph::command
