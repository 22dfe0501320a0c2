// SIGINT and SIGTERM: the first finishes the output files, and a second quits at once.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

namespace fgraph::command {

// There may be one at a time.
class SignalWatch {
 public:
  // `on_first` is called on a thread of its own, not in the handler.
  explicit SignalWatch(std::function<void()> on_first);
  SignalWatch(const SignalWatch&) = delete;
  SignalWatch& operator=(const SignalWatch&) = delete;
  ~SignalWatch();

  bool signalled() const { return signalled_; }

 private:
  std::atomic<bool> signalled_ = false;
  std::thread watcher_;
};

inline constexpr int kInterrupted = 130;

}  // namespace fgraph::command
