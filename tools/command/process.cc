#include "command/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <map>
#include <system_error>

namespace fgraph::command {
namespace {

// As a shell reports a program that it cannot run.
constexpr int kCannotRun = 127;

absl::Status Cannot(std::string_view what) {
  return Failed("cannot ", what, ": ", std::generic_category().message(errno));
}

class Pipe {
 public:
  Pipe() { std::ignore = pipe2(ends_.data(), O_CLOEXEC); }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    CloseWriter();
    if (ok()) close(reader());
  }

  bool ok() const { return reader() >= 0; }
  int reader() const { return ends_[0]; }
  int writer() const { return ends_[1]; }
  void CloseWriter() {
    if (writer() >= 0) close(std::exchange(ends_[1], -1));
  }
  // Until every other process has closed its end.
  std::string ReadAll() {
    CloseWriter();
    std::string text;
    std::array<char, 4096> block = {};
    for (ssize_t size = 0; (size = read(reader(), block.data(), block.size())) > 0;)
      text.append(block.data(), size);
    return text;
  }

 private:
  std::array<int, 2> ends_ = {-1, -1};
};

absl::StatusOr<pid_t> Start(CommandLine line, int input, int output) {
  std::vector<char*> words;
  for (std::string& word : line) words.push_back(word.data());
  words.push_back(nullptr);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) return Cannot(Cat("start ", line[0]));
  if (child > 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() == parent && dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0)
    execvp(words[0], words.data());
  _exit(kCannotRun);
}

absl::Status Outcome(int status) {
  if (WIFSIGNALED(status)) return Failed("was killed by signal ", WTERMSIG(status));
  if (WEXITSTATUS(status) == kCannotRun) return absl::NotFoundError("cannot be run");
  return WEXITSTATUS(status) == 0 ? absl::OkStatus() : Failed("failed");
}

}  // namespace

absl::StatusOr<std::string> OwnPath() {
  std::array<char, PATH_MAX> path = {};
  const ssize_t size = readlink("/proc/self/exe", path.data(), path.size());
  if (size < 0) return Cannot("find this program");
  return std::string(path.data(), size);
}

absl::StatusOr<std::string> Capture(const CommandLine& line, const std::string& input) {
  Pipe in;
  Pipe out;
  if (!in.ok() || !out.ok() || write(in.writer(), input.data(), input.size()) < 0)
    return Cannot("make a pipe");
  in.CloseWriter();
  FGRAPH_ASSIGN_OR_RETURN(const pid_t child, Start(line, in.reader(), out.writer()));
  std::string text = out.ReadAll();
  int status = 0;
  if (waitpid(child, &status, 0) < 0) return Cannot(Cat("wait for ", line[0]));
  const absl::Status outcome = Outcome(status);
  if (outcome.ok()) return text;
  return absl::Status(outcome.code(), Cat(line[0], " ", std::string(outcome.message())));
}

absl::StatusOr<Forked> Fork(absl::FunctionRef<void(int)> work) {
  Pipe pipe;
  const pid_t child = pipe.ok() ? fork() : -1;
  if (child < 0) return Cannot("start a process");
  if (child == 0) {
    const rlimit no_core = {};
    setrlimit(RLIMIT_CORE, &no_core);
    work(pipe.writer());
    _exit(0);
  }
  Forked forked = {pipe.ReadAll()};
  int status = 0;
  if (waitpid(child, &status, 0) < 0) return Cannot("wait for a process");
  if (WIFSIGNALED(status)) forked.signal = WTERMSIG(status);
  return forked;
}

absl::Status RunAll(const std::vector<CommandLine>& lines, int at_once,
                    absl::FunctionRef<void(std::size_t, const absl::Status&)> ended) {
  std::map<pid_t, std::size_t> running;
  for (std::size_t next = 0; next < lines.size() || !running.empty();) {
    if (next < lines.size() && std::ssize(running) < at_once) {
      FGRAPH_ASSIGN_OR_RETURN(const pid_t child, Start(lines[next], STDIN_FILENO, STDOUT_FILENO));
      running[child] = next++;
      continue;
    }
    int status = 0;
    const pid_t child = wait(&status);
    if (child < 0) return Cannot("wait for a worker");
    if (const auto done = running.extract(child)) ended(done.mapped(), Outcome(status));
  }
  return absl::OkStatus();
}

}  // namespace fgraph::command
