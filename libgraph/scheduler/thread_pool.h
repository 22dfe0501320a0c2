// The one set of threads that runs a graph's filters and the slices of their frames.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"

namespace fgraph::internal {

using Clock = std::chrono::steady_clock;

// Tells the processor that this thread is spinning.
inline void Pause() {
#if defined(__x86_64__) || defined(__i386__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

// A pool of size N has N - 1 workers, started when first needed; the caller is the Nth thread.
class ThreadPool {
 public:
  explicit ThreadPool(int size) : size_(size) {}
  ~ThreadPool() { Stop(); }

  int size() const { return size_; }

  // Sets what a worker does after each Wake(). Call it before any.
  void SetWork(std::function<void()> work) { work_ = std::move(work); }
  // Rouses an idle thread, if there is one.
  void Wake();
  // Rouses every idle thread, but starts none.
  void WakeAll();
  // Waits for the workers to finish what they are doing, and ends them.
  void Stop();

  // A thread with nothing to do takes a ticket, looks once more, and then calls Idle(). That
  // helps with slices until there is a wake newer than the ticket, or until the deadline.
  std::uint64_t ticket() const { return wakes_; }
  void Idle(std::uint64_t ticket, std::optional<Clock::time_point> deadline = std::nullopt);

  // Calls `body(i)` for each i below `count`, here and on idle threads, and returns when all are
  // done. As far as can be, a thread gets the same `i` each time. An exception from any is thrown
  // again here.
  void ParallelFor(int count, absl::FunctionRef<void(int)> body);

 private:
  struct Batch;

  void StartWorkers();
  void Help();

  const int size_;
  std::function<void()> work_;
  std::once_flag started_;
  std::vector<std::thread> workers_;

  std::atomic<std::uint64_t> wakes_ = 0;
  std::atomic<int> sleepers_ = 0;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> has_batches_ = false;

  std::mutex mutex_;
  std::condition_variable woken_;
  std::condition_variable helper_left_;
  std::vector<Batch*> batches_;  // Those that may have items left.
};

}  // namespace fgraph::internal
