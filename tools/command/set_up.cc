#include "command/set_up.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "command/console.h"
#include "command/cpu_flags.h"
#include "fgraph/builtin.h"
#include "fgraph/text_file.h"

namespace fgraph::command {

absl::Status SetUp(std::span<const std::string> words, Arguments& arguments) {
  const auto read = [](const std::string& path) { return ReadTextFile(path); };
  const absl::Status parsed = ParseArguments(words, read, arguments);
  Console::Get().Configure(arguments.log);
  FGRAPH_RETURN_IF_ERROR(parsed);
  for (const std::string& flags : arguments.cpu_flags) FGRAPH_RETURN_IF_ERROR(LimitCpuFlags(flags));
  arguments.graph.logger = [](LogLevel level, std::string_view text) {
    Console::Get().Log(level, text);
  };
  return absl::OkStatus();
}

absl::StatusOr<Registry> Filters(const Arguments& arguments) {
  Registry registry = BuiltinFilters();
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here changes the environment.
  if (const char* folders = std::getenv("FGRAPH_MODULE_PATH"))
    FGRAPH_RETURN_IF_ERROR(registry.LoadFolders(folders));
  for (const std::string& path : arguments.modules) FGRAPH_RETURN_IF_ERROR(registry.Load(path));
  return registry;
}

absl::Status Print(const absl::StatusOr<std::string>& text) {
  if (!text.ok() || (std::fputs(text->c_str(), stdout) >= 0 && std::fflush(stdout) == 0))
    return text.status();
  return Failed("cannot write to the standard output: ", std::generic_category().message(errno));
}

}  // namespace fgraph::command
