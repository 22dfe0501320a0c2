// A binary that never comes back from being asked for its plugins. Named hang.ofx,
// it hangs; otherwise it dies.
#include <dlfcn.h>
#include <unistd.h>

#include <csignal>
#include <string_view>

extern "C" {

[[gnu::visibility("default")]] void* OfxGetPlugin(int /*index*/) { return nullptr; }

[[gnu::visibility("default")]] int OfxGetNumberOfPlugins() {
  Dl_info self = {};
  dladdr(reinterpret_cast<void*>(&OfxGetPlugin), &self);
  while (std::string_view(self.dli_fname).ends_with("hang.ofx")) pause();
  return std::raise(SIGKILL);
}
}
