#include "scheduler/thread_pool.h"

#include <exception>

namespace fgraph::internal {
namespace {

// Sleeping and waking again costs about this, and the next slice is often nearer.
constexpr auto kSpinTime = std::chrono::microseconds(40);

// Among its pool's threads; 0 for a caller.
thread_local int own_number = 0;

template <class Done>
bool Spin(Done done) {
  const Clock::time_point end = Clock::now() + kSpinTime;
  while (!done()) {
    if (Clock::now() > end) return false;
    Pause();
  }
  return true;
}

}  // namespace

struct ThreadPool::Batch {
  absl::FunctionRef<void(int)> body;
  int count = 0;
  std::vector<std::atomic<bool>> taken = std::vector<std::atomic<bool>>(count);
  std::atomic<int> helpers = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr exception = nullptr;

  // Each thread has its own part of the range, and then works back from there into the others'.
  // So from frame to frame a thread gets the same rows, and finds them in its own cache.
  void Work(int threads) {
    const auto boundary = [&](int thread) {
      return static_cast<int>(std::int64_t{count} * thread / threads);
    };
    const int first = boundary(own_number % threads);
    const int own = boundary((own_number % threads) + 1) - first;
    try {
      for (int n = 0; n < count; ++n) {
        const int i = n < own ? first + n : (first - 1 - (n - own) + count) % count;
        if (!taken[i].load(std::memory_order_relaxed) && !taken[i].exchange(true)) body(i);
      }
    } catch (...) {
      if (!failed.exchange(true)) exception = std::current_exception();
    }
  }
};

void ThreadPool::StartWorkers() {
  std::call_once(started_, [this] {
    try {
      for (int i = 1; i < size_; ++i) {
        workers_.emplace_back([this, i] {
          own_number = i;
          for (std::uint64_t seen = 0; !stopping_;) {
            Idle(seen);
            seen = ticket();
            if (!stopping_ && work_) work_();
          }
        });
      }
    } catch (const std::exception&) {
      // There are no more threads to be had, or no memory. Those that there are do the same work.
      return;
    }
  });
}

void ThreadPool::Wake() {
  ++wakes_;
  StartWorkers();
  if (sleepers_ == 0) return;
  const std::lock_guard lock(mutex_);
  woken_.notify_one();
}

void ThreadPool::WakeAll() {
  ++wakes_;
  if (sleepers_ == 0) return;
  const std::lock_guard lock(mutex_);
  woken_.notify_all();
}

void ThreadPool::Stop() {
  stopping_ = true;
  std::call_once(started_, [] {});
  WakeAll();
  for (std::thread& worker : workers_) worker.join();
  workers_.clear();
}

void ThreadPool::Idle(std::uint64_t ticket, std::optional<Clock::time_point> deadline) {
  const auto woken = [&] { return wakes_ != ticket || stopping_; };
  const auto needed = [&] { return woken() || has_batches_; };
  do {
    if (size_ == 1 || !Spin(needed)) {
      std::unique_lock lock(mutex_);
      ++sleepers_;
      if (deadline) {
        woken_.wait_until(lock, *deadline, needed);
      } else {
        woken_.wait(lock, needed);
      }
      --sleepers_;
    }
    // A filter that is ready comes first: whole frames share less memory than slices do.
    if (woken()) return;
    Help();
  } while (!deadline || Clock::now() < *deadline);
}

void ThreadPool::Help() {
  std::unique_lock lock(mutex_);
  if (batches_.empty()) return;
  Batch& batch = *batches_.front();
  ++batch.helpers;
  lock.unlock();
  batch.Work(size_);
  lock.lock();
  std::erase(batches_, &batch);
  has_batches_ = !batches_.empty();
  // The batch may be gone as soon as this reaches 0.
  if (--batch.helpers == 0) helper_left_.notify_all();
}

void ThreadPool::ParallelFor(int count, absl::FunctionRef<void(int)> body) {
  if (count <= 1 || size_ == 1) {
    for (int i = 0; i < count; ++i) body(i);
    return;
  }
  StartWorkers();
  Batch batch = {body, count};
  std::unique_lock lock(mutex_);
  batches_.push_back(&batch);
  has_batches_ = true;
  for (int i = std::min(count - 1, sleepers_.load()); i > 0; --i) woken_.notify_one();
  lock.unlock();

  batch.Work(size_);

  lock.lock();
  std::erase(batches_, &batch);
  has_batches_ = !batches_.empty();
  lock.unlock();
  const auto alone = [&] { return batch.helpers == 0; };
  if (!Spin(alone)) {
    lock.lock();
    helper_left_.wait(lock, alone);
  }
  if (batch.exception != nullptr) std::rethrow_exception(batch.exception);
}

}  // namespace fgraph::internal
