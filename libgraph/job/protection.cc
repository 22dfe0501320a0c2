#include "job/protection.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <filesystem>
#include <map>
#include <set>

#include "fgraph/text_file.h"
#include "job/catalog.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace fgraph::internal {
namespace {

namespace fs = std::filesystem;

// What a file is, whatever it is called.
using Identity = std::pair<dev_t, ino_t>;

std::optional<std::string> OptionOf(const FileSpec& file, std::string_view name) {
  std::optional<std::string> value;
  for (const FileOption& option : file.options) {
    if (option.name == name) value = option.value;
  }
  return value;
}

// The pictures that exist of a numbered sequence such as "%03d.png".
std::vector<std::string> PicturesOf(const std::string& pattern) {
  const auto numbered = [&](int number) {
    std::array<char, PATH_MAX> name = {};
    return av_get_frame_filename(name.data(), PATH_MAX, pattern.c_str(), number) < 0
               ? ""
               : std::string(name.data());
  };
  std::vector<std::string> found;
  const std::string shortest = numbered(0);
  if (shortest.empty()) return found;
  // The number stands where two names first differ, less any zeros that pad it.
  const std::string stem = fs::path(shortest).filename();
  const std::string other = fs::path(numbered(1'111'111'111)).filename();
  const std::size_t at = std::ranges::mismatch(stem, other).in1 - stem.begin();
  const fs::path folder = fs::path(shortest).parent_path();
  std::error_code ignored;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    const std::string name = entry.path().filename();
    if (name.size() <= at) continue;
    const std::int64_t number = std::strtoll(name.c_str() + at, nullptr, 10);
    const std::string path =
        number >= 0 && number <= INT_MAX ? numbered(static_cast<int>(number)) : "";
    if (fs::path(path).filename() == name) found.push_back(path);
  }
  std::ranges::sort(found);
  return found;
}

// The files that a list for the concat demuxer names.
std::vector<std::string> ListedIn(const std::string& list) {
  std::vector<std::string> found;
  const std::string text = ReadTextFile(list).value_or("");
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
  if (OptionOf(file, "f") == "lavfi") return {};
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
  files.push_back(path);
  return files;
}

std::optional<Identity> RegularFile(const std::string& path) {
  struct stat facts = {};
  if (stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) return std::nullopt;
  return Identity(facts.st_dev, facts.st_ino);
}

}  // namespace

absl::Status CheckNothingIsLost(const JobSpec& spec) {
  std::map<Identity, const FileSpec*> read;
  for (const FileSpec& input : spec.inputs) {
    for (const std::string& path : FilesOf(input, STDIN_FILENO)) {
      if (const std::optional<Identity> file = RegularFile(path)) read.emplace(*file, &input);
    }
  }
  std::set<fs::path> written;
  std::error_code ignored;
  for (const FileSpec& output : spec.outputs) {
    // This format opens nothing, whatever the name.
    if (OptionOf(output, "f") == "null") continue;
    const std::string local = LocalPath(output.url);
    const bool device = fs::exists(local, ignored) && !RegularFile(local);
    if (!local.empty() && !device &&
        !written.insert(fs::weakly_canonical(fs::absolute(local, ignored), ignored)).second) {
      return Invalid("two outputs would both be written to '", output.url, "'");
    }
    for (const std::string& path : FilesOf(output, STDOUT_FILENO)) {
      const std::optional<Identity> file = RegularFile(path);
      if (!file) continue;
      if (const auto input = read.find(*file); input != read.end()) {
        return Invalid("the output '", output.url, "' is the input '", input->second->url,
                       "'; write to another file");
      }
      if (!local.empty() && !spec.overwrite)
        return absl::AlreadyExistsError(Cat("'", path, "' exists; -y replaces it"));
    }
  }
  return absl::OkStatus();
}

}  // namespace fgraph::internal
