// A worker process, from the host's side.
#pragma once

#include <sys/types.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "process/wire.h"

namespace ofxhost {

// It is a program of its own, since a plugin cannot safely be loaded in a fork of a process that
// has threads. It is killed when this goes.
class Child {
 public:
  // What a quiet child prints is thrown away; otherwise it goes to the standard error.
  static absl::StatusOr<std::unique_ptr<Child>> Spawn(bool quiet);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  // Sends a request, and returns the reply from after its status. `serve` answers the calls back.
  // If the child dies, the error is Aborted and says how; if `give_up` says so, DeadlineExceeded.
  absl::StatusOr<Message> Ask(const Message& request, absl::FunctionRef<bool()> give_up,
                              absl::FunctionRef<Message(Verb, Message&)> serve);

  // Room for a picture in the shared memory, until the next Rewind().
  absl::StatusOr<std::pair<SharedPicture, Picture>> Share(PixelFormat format, const RectI& bounds);
  void Rewind() { used_ = kSharedAlignment; }

 private:
  Child() = default;
  absl::Status Reap(bool gave_up);

  pid_t pid_ = -1;
  int socket_ = -1;
  int memory_ = -1;
  std::size_t size_ = kSharedAlignment;
  std::size_t used_ = kSharedAlignment;
  std::shared_ptr<void> mapping_;  // Of all `size_` bytes.
  absl::Status fate_;
};

}  // namespace ofxhost
