#include "process/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "host/plugin.h"

namespace ofxhost {
namespace {

absl::Status SystemError(const char* doing, int error) {
  return absl::FailedPreconditionError(
      absl::StrCat("cannot ", doing, ": ", std::generic_category().message(error)));
}

// Beside the program, or where it was built if the program runs from the same build, or installed.
std::string WorkerPath() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored);
  const fs::path beside = program.parent_path() / fs::path(OFXHOST_INSTALLED_WORKER).filename();
  if (fs::exists(beside, ignored)) return beside;
  const bool in_build = program.string().starts_with(OFXHOST_BUILD_ROOT);
  return in_build || !fs::exists(OFXHOST_INSTALLED_WORKER, ignored) ? OFXHOST_BUILT_WORKER
                                                                    : OFXHOST_INSTALLED_WORKER;
}

// A copy above the numbers that the child is given, so that setting those up clobbers nothing.
int Raise(int descriptor) {
  const int raised = fcntl(descriptor, F_DUPFD_CLOEXEC, kWorkerMemory + 1);
  close(descriptor);
  return raised;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Child>> Child::Spawn(bool quiet) {
  std::unique_ptr<Child> child(new Child);
  child->memory_ = Raise(memfd_create("ofxhost", MFD_CLOEXEC));
  if (child->memory_ < 0 || ftruncate(child->memory_, kSharedAlignment) != 0)
    return SystemError("share memory", errno);
  child->mapping_ = Map(child->memory_, 0, kSharedAlignment);
  std::array<int, 2> ends = {};
  if (child->mapping_ == nullptr ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return SystemError("talk to a worker", errno);
  }
  child->socket_ = ends[0];
  const int theirs = Raise(ends[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (quiet) posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  // The standard output may be carrying video.
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, theirs, kWorkerSocket);
  posix_spawn_file_actions_adddup2(&actions, child->memory_, kWorkerMemory);
  std::string path = WorkerPath();
  std::string protocol = kProtocol;
  const std::array<char*, 3> arguments = {path.data(), protocol.data(), nullptr};
  pid_t pid = -1;
  const int error = posix_spawn(&pid, path.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(theirs);
  if (error != 0) return SystemError(("run " + path).c_str(), error);
  child->pid_ = pid;
  return child;
}

Child::~Child() {
  if (pid_ > 0) Reap(/*gave_up=*/true).IgnoreError();
  if (socket_ >= 0) close(socket_);
  if (memory_ >= 0) close(memory_);
}

absl::Status Child::Reap(bool gave_up) {
  // One that has died already keeps the status that it died with.
  kill(pid_, SIGKILL);
  int how = 0;
  while (waitpid(pid_, &how, 0) < 0 && errno == EINTR) {
  }
  pid_ = -1;
  const auto& action = static_cast<const Header*>(mapping_.get())->action;
  const std::string name = ShortAction({action.begin(), std::ranges::find(action, '\0')});
  const std::string where = name.empty() ? "while loading" : "in " + name;
  if (gave_up) return absl::DeadlineExceededError("it hung " + where);
  if (WIFEXITED(how))
    return absl::AbortedError(absl::StrCat("it exited with status ", WEXITSTATUS(how), " ", where));
  // NOLINTNEXTLINE(concurrency-mt-unsafe): the names of real signals are constants.
  return absl::AbortedError(absl::StrCat("it crashed (", strsignal(WTERMSIG(how)), ") ", where));
}

absl::StatusOr<Message> Child::Ask(const Message& request, absl::FunctionRef<bool()> give_up,
                                   absl::FunctionRef<Message(Verb, Message&)> serve) {
  OFXHOST_RETURN_IF_ERROR(fate_);
  bool gave_up = false;
  const auto stop = [&] { return gave_up = give_up(); };
  for (bool sent = Send(socket_, request); sent && !stop();) {
    std::optional<Message> message = Receive(socket_, stop);
    Verb verb = Verb::kReply;
    if (!message || !message->Read(verb)) break;
    if (verb != Verb::kReply) {
      sent = Send(socket_, serve(verb, *message));
      continue;
    }
    absl::Status status;
    if (!message->Read(status)) break;
    OFXHOST_RETURN_IF_ERROR(status);
    return *std::move(message);
  }
  return fate_ = Reap(gave_up);
}

absl::StatusOr<std::pair<SharedPicture, Picture>> Child::Share(PixelFormat format,
                                                               const RectI& bounds) {
  const std::size_t offset = used_;
  used_ += (BytesFor(format, bounds) + kSharedAlignment - 1) / kSharedAlignment * kSharedAlignment;
  if (used_ > size_) {
    // Pictures that were handed out keep the old mapping alive.
    std::shared_ptr<void> larger =
        ftruncate(memory_, static_cast<off_t>(used_)) == 0 ? Map(memory_, 0, used_) : nullptr;
    if (larger == nullptr) return SystemError("share a picture", errno);
    mapping_ = std::move(larger);
    size_ = used_;
  }
  return std::pair(
      SharedPicture{format, bounds, offset},
      Lay(format, bounds, {mapping_, static_cast<std::uint8_t*>(mapping_.get()) + offset}));
}

}  // namespace ofxhost
