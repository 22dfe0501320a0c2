#include "graph/context.h"

#include <algorithm>
#include <cstdio>

#include "fgraph/limits.h"
#include "frame/buffer.h"
#include "spill/store.h"

extern "C" {
#include <libavutil/cpu.h>
}

namespace fgraph::internal {
namespace {

// Less than this is done sooner than another thread could be told of it.
constexpr std::int64_t kSliceBytes = std::int64_t{192} << 10;
// More slices than threads, so that one that comes late still takes a share.
constexpr int kSlicesPerThread = 4;
constexpr int kSliceRows = 16;
// A stream may change its size with every frame.
constexpr std::size_t kMostBlanks = 32;

}  // namespace

Context::Context(GraphOptions graph_options)
    : options(std::move(graph_options)),
      budget(Budget::Of(options.max_memory)),
      pool(std::make_shared<Pool>(budget.idle)),
      store(std::make_shared<Store>(budget)),
      threads(std::clamp(options.threads > 0 ? options.threads : av_cpu_count(), 1, kMaxThreads)) {}

Context::CancelWatch::CancelWatch(Context& context, std::function<void()> stop)
    : context_(&context), stop_(std::move(stop)) {
  const std::lock_guard lock(context.watch_mutex_);
  context.watches_.push_back(&stop_);
  if (context.cancelled) stop_();
}

Context::CancelWatch::~CancelWatch() {
  const std::lock_guard lock(context_->watch_mutex_);
  std::erase(context_->watches_, &stop_);
}

void Context::Cancel() {
  const std::lock_guard lock(watch_mutex_);
  cancelled = true;
  for (const std::function<void()>* stop : watches_) (*stop)();
}

void Context::Log(LogLevel level, std::string_view message) {
  const std::lock_guard lock(log_mutex_);
  if (options.logger) {
    options.logger(level, message);
  } else if (level == LogLevel::kWarning) {
    std::fputs(Cat("fgraph: warning: ", message, "\n").c_str(), stderr);
  } else if (level == LogLevel::kReport) {
    std::fputs(Cat(message, "\n").c_str(), stderr);
  }
}

void Context::ParallelRows(int rows, std::int64_t bytes_per_row,
                           absl::FunctionRef<void(int, int)> body) {
  const std::int64_t bands = (rows + kSliceRows - 1) / kSliceRows;
  const std::int64_t slices = std::min(
      {bands, rows * bytes_per_row / kSliceBytes, std::int64_t{threads.size()} * kSlicesPerThread});
  if (slices <= 1 || threads.size() == 1) {
    if (rows > 0) body(0, rows);
    return;
  }
  const auto start = [&](int slice) {
    return std::min(rows, static_cast<int>(bands * slice / slices) * kSliceRows);
  };
  threads.ParallelFor(static_cast<int>(slices), [&](int i) { body(start(i), start(i + 1)); });
}

void Context::Copy(const Frame& from, WritableFrame& to) {
  const int rows = from.plane(0).height;
  ParallelRows(rows, static_cast<std::int64_t>(VisibleBytes(from)) / rows,
               [&](int begin, int end) { CopyRows(from, to, begin, end); });
  to.info() = from.info();
}

absl::StatusOr<Frame> Context::Blank(const FrameShape& shape) {
  const std::lock_guard lock(blanks_mutex_);
  const auto found = std::ranges::find(blanks_, shape, &Frame::shape);
  if (found != blanks_.end()) return found->Share();
  if (blanks_.size() == kMostBlanks) blanks_.erase(blanks_.begin());
  FGRAPH_ASSIGN_OR_RETURN(WritableFrame blank, pool->Allocate(shape));
  for (int p = 0; p < blank.plane_count(); ++p) {
    const Plane plane = blank.mutable_plane(p);
    for (int y = 0; y < plane.height; ++y) std::fill_n(plane.row(y), plane.row_bytes, 0);
  }
  std::ranges::fill(blank.mutable_palette(), 0);
  return blanks_.emplace_back(std::move(blank)).Share();
}

}  // namespace fgraph::internal
