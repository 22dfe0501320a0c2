// What the filters of one graph share.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string_view>

#include "fgraph/graph.h"
#include "frame/pool.h"
#include "scheduler/thread_pool.h"
#include "spill/budget.h"

namespace fgraph::internal {

class Scheduler;
class Store;

class Context {
 public:
  explicit Context(GraphOptions graph_options);

  void Log(LogLevel level, std::string_view message);

  // See Filter::ParallelRows().
  void ParallelRows(int rows, std::int64_t bytes_per_row, absl::FunctionRef<void(int, int)> body);
  // Copies the samples and info of `from` to a frame of the same shape.
  void Copy(const Frame& from, WritableFrame& to);

  const GraphOptions options;
  const Budget budget;
  const std::shared_ptr<Pool> pool;
  const std::shared_ptr<Store> store;
  ThreadPool threads;
  std::atomic<bool> cancelled = false;
  // Null until the graph is configured.
  Scheduler* scheduler = nullptr;

 private:
  std::mutex log_mutex_;
};

}  // namespace fgraph::internal
