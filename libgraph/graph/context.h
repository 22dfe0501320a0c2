// What the filters of one graph share.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "fgraph/graph.h"
#include "frame/pool.h"
#include "scheduler/thread_pool.h"
#include "spill/budget.h"

namespace fgraph::internal {

class Network;
class Scheduler;
class Store;

class Context {
 public:
  // While it lives, cancelling the graph calls `stop`, from any thread and perhaps more than once.
  // That happens at once if the graph is cancelled already. `stop` must not call into the graph.
  class CancelWatch {
   public:
    CancelWatch(Context& context, std::function<void()> stop);
    CancelWatch(const CancelWatch&) = delete;
    CancelWatch& operator=(const CancelWatch&) = delete;
    ~CancelWatch();

   private:
    Context* context_;
    std::function<void()> stop_;
  };

  explicit Context(GraphOptions graph_options);

  // Sets `cancelled`, and tells those who watch.
  void Cancel();

  void Log(LogLevel level, std::string_view message);

  // See Filter::ParallelRows().
  void ParallelRows(int rows, std::int64_t bytes_per_row, absl::FunctionRef<void(int, int)> body);
  // Copies the samples and info of `from` to a frame of the same shape.
  void Copy(const Frame& from, WritableFrame& to);
  // A shared picture of zeros.
  absl::StatusOr<Frame> Blank(const FrameShape& shape);

  const GraphOptions options;
  const Budget budget;
  const std::shared_ptr<Pool> pool;
  const std::shared_ptr<Store> store;
  ThreadPool threads;
  std::atomic<bool> cancelled = false;
  Network* network = nullptr;
  // Null until the graph is configured.
  Scheduler* scheduler = nullptr;

 private:
  std::mutex log_mutex_;
  std::mutex watch_mutex_;
  std::vector<const std::function<void()>*> watches_;
  std::mutex blanks_mutex_;
  std::vector<Frame> blanks_;
};

}  // namespace fgraph::internal
