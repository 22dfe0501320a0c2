// The part of Registry that loads modules.
#include <dlfcn.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <optional>

#include "base/shield.h"
#include "fgraph/module.h"

namespace fgraph {
namespace {

namespace fs = std::filesystem;

// The ABI version that a file says it is a module for, if it is one.
absl::StatusOr<std::optional<int>> MarkedVersion(const fs::path& path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error) return Failed(error.message());
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    return Failed("it cannot be read");
  constexpr std::string_view kStart = FGRAPH_INTERNAL_MARK_START;
  for (std::size_t at = 0; (at = bytes.find(kStart, at)) != std::string::npos;) {
    at += kStart.size();
    int version = 0;
    if (std::from_chars(&bytes[at], bytes.data() + size, version).ec == std::errc()) return version;
  }
  return std::nullopt;
}

// Filters may outlive any registry, so a module is never unloaded.
absl::Status RunModule(const fs::path& path, Registry& registry) {
  FGRAPH_ASSIGN_OR_RETURN(const std::optional<int> version, MarkedVersion(path));
  if (!version) return Failed("it is not an fgraph module; one needs FGRAPH_MODULE");
  if (*version != FGRAPH_ABI_VERSION) {
    return Failed("it was built for ABI version ", *version, ", and this fgraph has version ",
                  FGRAPH_ABI_VERSION, "; build it again with this fgraph's headers");
  }
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  void* entry = module != nullptr ? dlsym(module, "fgraph_module_register") : nullptr;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): each thread has its own message.
  if (entry == nullptr) return Failed(dlerror());
  return internal::Shielded([&] {
    reinterpret_cast<void (*)(Registry&)>(entry)(registry);
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status Registry::Load(const std::string& path) {
  const absl::Status status = internal::Shielded([&]() -> absl::Status {
    // An absolute path also keeps the system's loader from searching.
    std::error_code error;
    const std::string module = fs::canonical(path, error);
    if (error) return Failed(error.message());
    if (std::ranges::count(modules_, module) > 0) return absl::OkStatus();
    Registry added;
    FGRAPH_RETURN_IF_ERROR(RunModule(module, added));
    if (added.entries_.empty()) return Failed("it adds no filter");
    for (auto& [name, entry] : added.entries_) {
      entry.module_ = module;
      const auto taken = entries_.find(name);
      if (taken == entries_.end()) continue;
      const std::string& other = taken->second.module_;
      return Failed("the name of its filter '", name, "' is taken ",
                    other.empty() ? "by a built-in one" : Cat("by one from '", other, "'"));
    }
    modules_.push_back(module);
    entries_.merge(added.entries_);
    return absl::OkStatus();
  });
  if (status.ok()) return status;
  return internal::Shielded([&] {
    return absl::Status(status.code(),
                        Cat("cannot load '", path, "': ", std::string(status.message())));
  });
}

absl::Status Registry::LoadFolders(std::string_view folders) {
  return internal::Shielded([&]() -> absl::Status {
    for (const std::string_view folder : SplitList(folders, ":")) {
      std::vector<std::string> paths;
      std::error_code error;
      for (const fs::directory_entry& file : fs::directory_iterator(folder, error)) {
        // Libraries that the modules use may lie beside them.
        if (file.path().extension() == ".so" && MarkedVersion(file).value_or(0))
          paths.push_back(file.path());
      }
      if (error && error != std::errc::no_such_file_or_directory)
        return Failed("cannot look for modules in '", folder, "': ", error.message());
      std::ranges::sort(paths);
      for (const std::string& path : paths) FGRAPH_RETURN_IF_ERROR(Load(path));
    }
    return absl::OkStatus();
  });
}

}  // namespace fgraph
