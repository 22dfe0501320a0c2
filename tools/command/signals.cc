#include "command/signals.h"

#include <semaphore.h>
#include <unistd.h>

#include <csignal>

namespace fgraph::command {
namespace {

// Posting it is one of the few things that a handler may do.
sem_t wake;
std::atomic<int> signals = 0;

void OnSignal(int /*number*/) {
  if (++signals > 1) _exit(kInterrupted);
  sem_post(&wake);
}

}  // namespace

SignalWatch::SignalWatch(std::function<void()> on_first) {
  sem_init(&wake, 0, 0);
  watcher_ = std::thread([this, on_first = std::move(on_first)] {
    while (sem_wait(&wake) != 0) {
    }
    signalled_ = signals > 0;
    if (signalled_) on_first();
  });
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, OnSignal);
}

SignalWatch::~SignalWatch() {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
  sem_post(&wake);
  watcher_.join();
}

}  // namespace fgraph::command
