#include "command/report.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <vector>

#include "fgraph/text_file.h"

extern "C" {
#include <libavformat/avformat.h>
}

namespace fgraph::command {
namespace {

namespace fs = std::filesystem;

std::string_view FormatOf(const FileSpec& file) {
  std::string_view format;
  for (const FileOption& option : file.options) {
    if (option.name == "f") format = option.value;
  }
  return format;
}

// Anything that is not a local file gets a path that no other has.
std::string PathOf(std::string_view url, int standard_descriptor) {
  if (url == "-" || url == "pipe:") return Cat("/dev/fd/", standard_descriptor);
  if (url.starts_with("pipe:")) return Cat("/dev/fd/", url.substr(url.find(':') + 1));
  for (const std::string_view wrapper : {"async:", "cache:", "concat:", "file:"}) {
    if (url.starts_with(wrapper)) url.remove_prefix(wrapper.size());
  }
  return std::string(url);
}

fs::path Resolved(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  // Writing to a link whose target is missing makes the target.
  for (int i = 0; i < kMostLinks && fs::is_symlink(path, ignored); ++i)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

// A terminal or /dev/null has nothing to lose.
bool Collide(const std::string& a, const std::string& b) {
  struct stat first = {};
  struct stat second = {};
  if (stat(a.c_str(), &first) != 0 || stat(b.c_str(), &second) != 0)
    return Resolved(a) == Resolved(b);
  return first.st_dev == second.st_dev && first.st_ino == second.st_ino && !S_ISCHR(first.st_mode);
}

// Whether `path` is one of the pictures of a pattern such as "%03d.png".
bool InSequence(const std::string& path, const std::string& pattern) {
  const std::string name = Resolved(path).filename();
  for (const char* rest = name.c_str(); *rest != 0; ++rest) {
    const std::int64_t number = std::strtoll(rest, nullptr, 10);
    std::array<char, PATH_MAX> picture = {};
    if (number >= 0 && number <= INT_MAX &&
        av_get_frame_filename(picture.data(), PATH_MAX, pattern.c_str(),
                              static_cast<int>(number)) == 0 &&
        Collide(path, picture.data())) {
      return true;
    }
  }
  return false;
}

// Whether `path` is one of the files that a list for the concat demuxer names.
bool InList(const std::string& path, const std::string& list) {
  std::error_code ignored;
  const std::string text =
      fs::is_regular_file(list, ignored) ? ReadTextFile(list).value_or("") : "";
  const std::string name = Resolved(path).filename();
  return fs::exists(path, ignored) && text.find(name) != std::string::npos;
}

bool BelongsTo(const std::string& path, const FileSpec& file, int standard_descriptor) {
  if (FormatOf(file) == "lavfi") return false;
  const std::string own = PathOf(file.url, standard_descriptor);
  if (file.url.starts_with("concat:")) {
    return std::ranges::any_of(SplitList(own), [&](std::string_view part) {
      return Collide(path, PathOf(part, standard_descriptor));
    });
  }
  const bool listed = FormatOf(file) == "concat" || own.ends_with(".ffconcat");
  return Collide(path, own) || (listed ? InList(path, own) : InSequence(path, own));
}

absl::Status CheckReport(std::string_view option, const std::string& url,
                         const Arguments& arguments) {
  const std::string path = PathOf(url, STDOUT_FILENO);
  const auto refuse = [&](std::string_view kind, const std::string& name) {
    return Invalid(option, " ", url, " would write over the ", kind, " '", name,
                   "'; name another file");
  };
  for (const FileSpec& input : arguments.job.inputs) {
    if (BelongsTo(path, input, STDIN_FILENO)) return refuse("input", input.url);
  }
  for (const std::string& script : arguments.scripts) {
    if (Collide(path, script)) return refuse("script", script);
  }
  for (const FileSpec& output : arguments.job.outputs) {
    const bool idle = !IsWritten(output) || (arguments.explain && IsStandardOutput(output.url));
    if (!idle && BelongsTo(path, output, STDOUT_FILENO)) return refuse("output", output.url);
  }
  return absl::OkStatus();
}

absl::Status Check(int code, const std::string& url) {
  if (code >= 0) return absl::OkStatus();
  std::array<char, AV_ERROR_MAX_STRING_SIZE> reason = {};
  av_strerror(code, reason.data(), reason.size());
  return Failed("cannot write '", url, "': ", reason.data());
}

}  // namespace

bool IsStandardOutput(std::string_view url) {
  return url == "-" || url == "pipe:" || url == "pipe:1";
}

bool IsWritten(const FileSpec& output) { return FormatOf(output) != "null"; }

absl::Status CheckReportsLoseNothing(const Arguments& arguments) {
  const std::optional<std::string>& progress = arguments.progress_url;
  const std::optional<std::string>& graph = arguments.graph_url;
  if (graph) FGRAPH_RETURN_IF_ERROR(CheckReport("-graph_out", *graph, arguments));
  if (!progress || arguments.explain) return absl::OkStatus();
  if (graph && Collide(PathOf(*graph, STDOUT_FILENO), PathOf(*progress, STDOUT_FILENO))) {
    return Invalid("-progress and -graph_out would both be written to '", *graph, "'");
  }
  return CheckReport("-progress", *progress, arguments);
}

absl::StatusOr<Report> Report::Open(const std::string& url) {
  // A name such as "10:30.txt" starts with no protocol that there is.
  const bool stray_colon =
      avio_find_protocol_name(url.c_str()) == nullptr && url.find("://") == std::string::npos;
  const std::string resolved =
      IsStandardOutput(url) ? "pipe:1" : Cat(stray_colon ? "file:" : "", url);
  AVIOContext* file = nullptr;
  FGRAPH_RETURN_IF_ERROR(Check(avio_open(&file, resolved.c_str(), AVIO_FLAG_WRITE), url));
  return Report(file, url);
}

absl::Status Report::Write(std::string_view text) {
  avio_write(file_.get(), reinterpret_cast<const unsigned char*>(text.data()),
             static_cast<int>(text.size()));
  avio_flush(file_.get());
  return Check(file_->error, url_);
}

void Report::Closer::operator()(AVIOContext* file) const { avio_closep(&file); }

absl::Status WriteReport(const std::string& url, std::string_view text) {
  FGRAPH_ASSIGN_OR_RETURN(Report report, Report::Open(url));
  return report.Write(text);
}

}  // namespace fgraph::command
