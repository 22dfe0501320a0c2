#include "job/protection.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <filesystem>
#include <map>

#include "fgraph/text_file.h"
#include "job/catalog.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace fgraph::internal {
namespace {

namespace fs = std::filesystem;

bool IsRegular(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

// The same for every name of a file, whether or not it exists yet. Empty for a terminal or the
// like, which has nothing to lose.
std::string Identity(fs::path path) {
  if (struct stat facts = {}; stat(path.c_str(), &facts) == 0) {
    return S_ISCHR(facts.st_mode) ? "" : Cat(facts.st_dev, ":", facts.st_ino);
  }
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  // Writing to a link whose target is missing makes the target.
  for (int i = 0; i < kMostLinks && fs::is_symlink(path, ignored); ++i) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

std::optional<std::string> OptionOf(const FileSpec& file, std::string_view name) {
  std::optional<std::string> value;
  for (const FileOption& option : file.options) {
    if (option.name == name) value = option.value;
  }
  return value;
}

std::string Numbered(const std::string& pattern, std::int64_t number) {
  std::array<char, PATH_MAX> name = {};
  const bool valid =
      number >= 0 && number <= INT_MAX &&
      av_get_frame_filename(name.data(), PATH_MAX, pattern.c_str(), static_cast<int>(number)) == 0;
  return valid ? name.data() : "";
}

// The picture of a sequence such as "%03d.png" whose file has that name; empty if none has.
std::string PictureNamed(const std::string& pattern, const std::string& name) {
  // The number stands where two names first differ.
  const std::string one = fs::path(Numbered(pattern, 0)).filename();
  const std::string other = fs::path(Numbered(pattern, 1'111'111'111)).filename();
  const std::size_t at = std::ranges::mismatch(one, other).in1 - one.begin();
  if (name.size() <= at) return "";
  std::string path = Numbered(pattern, std::strtoll(name.c_str() + at, nullptr, 10));
  return fs::path(path).filename() == name ? path : "";
}

// Those of its pictures that exist.
std::vector<std::string> PicturesOf(const std::string& pattern) {
  std::vector<std::string> found;
  const fs::path first = Numbered(pattern, 0);
  if (first.empty()) return found;
  std::error_code ignored;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(first.has_parent_path() ? first.parent_path() : ".", ignored)) {
    if (std::string path = PictureNamed(pattern, entry.path().filename()); !path.empty())
      found.push_back(std::move(path));
  }
  std::ranges::sort(found);
  return found;
}

// The files that a list for the concat demuxer names.
std::vector<std::string> ListedIn(const std::string& list) {
  std::vector<std::string> found;
  // Reading a pipe would take the list from the demuxer.
  const std::string text = IsRegular(list) ? ReadTextFile(list).value_or("") : "";
  for (const std::string_view line : SplitList(text, "\n")) {
    constexpr std::string_view kKeyword = "file ";
    if (!line.starts_with(kKeyword)) continue;
    const std::string rest(line.substr(kKeyword.size()));
    const char* cursor = rest.c_str();
    const std::unique_ptr<char, decltype(&av_free)> name(av_get_token(&cursor, " \t"), av_free);
    if (name != nullptr) found.push_back(fs::path(list).parent_path() / LocalPath(name.get()));
  }
  return found;
}

// The local files that a spec names, or would name, and that may exist.
std::vector<std::string> FilesOf(const FileSpec& file, int standard_descriptor) {
  std::string_view url = file.url;
  // Neither opens a file of that name.
  if (OptionOf(file, "f") == "lavfi" || OptionOf(file, "f") == "null") return {};
  if (url == "-" || url.starts_with("pipe:")) {
    return {url.size() > 5 ? Cat("/dev/fd/", url.substr(5)) : Cat("/dev/fd/", standard_descriptor)};
  }
  for (const std::string_view wrapper : {"async:", "cache:"}) {
    if (url.starts_with(wrapper)) url.remove_prefix(wrapper.size());
  }
  std::vector<std::string> files;
  if (constexpr std::string_view kJoined = "concat:"; url.starts_with(kJoined)) {
    for (const std::string_view part : SplitList(url.substr(kJoined.size())))
      files.push_back(LocalPath(std::string(part)));
    return files;
  }
  const std::string path = LocalPath(std::string(url));
  const bool listed = OptionOf(file, "f") == "concat" || path.ends_with(".ffconcat");
  files = listed ? ListedIn(path) : PicturesOf(path);
  if (!path.empty()) files.push_back(path);
  return files;
}

// What each file is to the job, as "the input 'a.mp4'", by its identity.
using Roles = std::map<std::string, std::string>;

absl::Status AddOutput(const FileSpec& output, bool overwrite, Roles& roles) {
  const std::string role = Cat("the output '", output.url, "'");
  for (const std::string& path : FilesOf(output, STDOUT_FILENO)) {
    const auto [other, first] = roles.emplace(Identity(path), role);
    const bool named = !LocalPath(output.url).empty();
    std::error_code ignored;
    // Several outputs may share a pipe or a device, and an input may be a socket that they use.
    if (fs::exists(path, ignored) && !IsRegular(path)) continue;
    if (!first && !other->second.starts_with("the output")) {
      return Invalid(role, " is ", other->second, "; write to another file");
    }
    if (!first && named) return Invalid("two outputs would both be written to '", output.url, "'");
    if (named && IsRegular(path) && !overwrite)
      return absl::AlreadyExistsError(Cat("'", path, "' exists; -y replaces it"));
  }
  return absl::OkStatus();
}

absl::Status AddReport(const std::string& url, const JobSpec& spec, Roles& roles) {
  for (const std::string& path : FilesOf({url}, STDOUT_FILENO)) {
    const std::string identity = Identity(path);
    for (const FileSpec& output : spec.outputs) {
      const std::string picture = PictureNamed(LocalPath(output.url), fs::path(path).filename());
      if (!picture.empty()) roles.emplace(Identity(picture), Cat("the output '", output.url, "'"));
    }
    const auto [other, first] = roles.emplace(identity, Cat("the report '", url, "'"));
    if (!first && !identity.empty()) {
      return Invalid("the report '", url, "' would write over ", other->second,
                     "; name another file");
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> FilesRead(const JobSpec& spec, const Network* network) {
  std::vector<std::string> paths;
  const auto add = [&](const FileSpec& file) {
    std::ranges::move(FilesOf(file, STDIN_FILENO), std::back_inserter(paths));
  };
  std::ranges::for_each(spec.inputs, add);
  for (std::size_t i = 0; network != nullptr && i < network->nodes().size(); ++i) {
    for (const auto& [url, written] : network->nodes()[i]->Files()) {
      if (!written) add({url});
    }
  }
  return paths;
}

absl::Status CheckNothingIsLost(const JobSpec& spec, const Network& network) {
  Roles roles;
  for (const FileSpec& input : spec.inputs) {
    for (const std::string& path : FilesOf(input, STDIN_FILENO)) {
      roles.emplace(Identity(path), Cat("the input '", input.url, "'"));
    }
  }
  for (const std::string& path : spec.also_read)
    roles.emplace(Identity(path), Cat("the script '", path, "'"));
  std::vector<std::string> reports = spec.also_written;
  for (const Node* node : network.nodes()) {
    for (const auto& [url, written] : node->Files()) {
      if (written) {
        if (url != "-") reports.push_back(url);
        continue;
      }
      for (const std::string& path : FilesOf({url}, STDIN_FILENO)) {
        if (IsRegular(path)) roles.emplace(Identity(path), Cat("what '", node->name, "' reads"));
      }
    }
  }
  for (const FileSpec& output : spec.outputs)
    FGRAPH_RETURN_IF_ERROR(AddOutput(output, spec.overwrite, roles));
  for (const std::string& url : reports) FGRAPH_RETURN_IF_ERROR(AddReport(url, spec, roles));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
