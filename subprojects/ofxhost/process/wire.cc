#include "process/wire.h"

#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include <cerrno>

namespace ofxhost {
namespace {

constexpr std::uint64_t kLongestMessage = std::uint64_t{64} << 20;
constexpr int kPollMilliseconds = 20;

bool ReadAll(int socket, char* data, std::size_t size, absl::FunctionRef<bool()> give_up) {
  while (size > 0) {
    pollfd waiting = {socket, POLLIN, 0};
    if (poll(&waiting, 1, kPollMilliseconds) <= 0) {
      if (give_up()) return false;
      continue;
    }
    const ssize_t got = recv(socket, data, size, 0);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) return false;
    data += got;
    size -= got;
  }
  return true;
}

}  // namespace

bool Send(int socket, const Message& message) {
  const std::string all =
      Message::Of(std::uint64_t{message.bytes().size()}).bytes() + message.bytes();
  for (std::size_t sent = 0; sent < all.size();) {
    const ssize_t more = send(socket, all.data() + sent, all.size() - sent, MSG_NOSIGNAL);
    if (more < 0 && errno != EINTR) return false;
    if (more > 0) sent += more;
  }
  return true;
}

std::optional<Message> Receive(int socket, absl::FunctionRef<bool()> give_up) {
  std::uint64_t size = 0;
  if (!ReadAll(socket, reinterpret_cast<char*>(&size), sizeof(size), give_up) ||
      size > kLongestMessage)
    return std::nullopt;
  std::string bytes(size, '\0');
  if (!ReadAll(socket, bytes.data(), size, give_up)) return std::nullopt;
  return Message(std::move(bytes));
}

std::shared_ptr<void> Map(int memory, std::size_t offset, std::size_t bytes) {
  void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, memory,
                    static_cast<off_t>(offset));
  if (data == MAP_FAILED) return nullptr;
  return {data, [bytes](void* mapped) { munmap(mapped, bytes); }};
}

}  // namespace ofxhost
