// Messages between the host and its worker process, which are the same build on the same machine.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "ofxhost/effect.h"

namespace ofxhost {

// Changes with the messages, so that a worker left by another version is noticed.
inline constexpr auto kProtocol = "ofxhost-1";

// The worker's descriptors.
inline constexpr int kWorkerSocket = 3;
inline constexpr int kWorkerMemory = 4;

// A request is answered by kReply, with a status and any results. Before that, the worker may call
// back with kFetch, kEvaluate and kLog, each answered by kReply.
enum class Verb : std::uint8_t {
  kReply,
  kList,
  kDescribe,
  kCreate,
  kSetParam,
  kSetSources,
  kFramesNeeded,
  kPlan,
  kRender,
  kEndSequence,
  kDestroy,
  kFetch,
  kEvaluate,
  kLog
};

// The start of the shared memory. It outlives a crash, and says where that was.
struct Header {
  std::array<char, 64> action;
};
// Pictures start at multiples of this, which suits any page size.
inline constexpr std::size_t kSharedAlignment = std::size_t{1} << 16;

// A picture in the shared memory, as Lay() has it.
struct SharedPicture {
  PixelFormat format;
  RectI bounds;
  std::size_t offset = 0;
};

// The members of the types that are more than their bytes.
inline auto Members(PluginId& v) {
  return std::tie(v.binary, v.index, v.identifier, v.major_version, v.minor_version);
}
inline auto Members(ClipDescription& v) {
  return std::tie(v.name, v.components, v.optional, v.mask);
}
inline auto Members(ParamDescription& v) {
  return std::tie(v.name, v.type, v.label, v.hint, v.defaults, v.ranges, v.default_text, v.choices,
                  v.enums, v.unit, v.normalised_default, v.hidden);
}
inline auto Members(Description& v) {
  return std::tie(v.id, v.label, v.about, v.contexts, v.context, v.depths, v.safety,
                  v.host_frame_threading, v.tiles, v.temporal, v.inputs, v.output, v.params);
}
inline auto Members(ParamValue& v) { return std::tie(v.name, v.numbers, v.text, v.curves); }
inline auto Members(Source& v) {
  return std::tie(v.clip, v.format, v.premultiplication, v.width, v.height, v.pixel_aspect,
                  v.frame_rate, v.start, v.field_order, v.frame_count);
}
inline auto Members(Setup& v) {
  return std::tie(v.plugin, v.context, v.project, v.frame_rate, v.duration, v.sources, v.params,
                  v.output, v.depth, v.scale, v.draft, v.interactive, v.tile_width, v.tile_height);
}
inline auto Members(Preferences& v) {
  return std::tie(v.sources, v.output, v.premultiplication, v.pixel_aspect, v.frame_rate,
                  v.field_order, v.time_domain, v.sequential);
}

class Message {
 public:
  Message() = default;
  explicit Message(std::string bytes) : bytes_(std::move(bytes)) {}

  template <class... Parts>
  static Message Of(Parts... parts) {
    Message message;
    (message.Put(parts), ...);
    return message;
  }

  // Takes the next parts. False if the message was too short for these or any before.
  template <class... Parts>
  bool Read(Parts&... parts) {
    (Take(parts), ...);
    return whole_;
  }

  const std::string& bytes() const { return bytes_; }

 private:
  template <class T>
  void Put(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      bytes_.append(reinterpret_cast<const char*>(&value), sizeof(T));
    } else if constexpr (std::is_same_v<T, absl::Status>) {
      bytes_ += Of(value.code(), std::string(value.message())).bytes_;
    } else if constexpr (requires { value.size(); }) {
      std::size_t size = value.size();
      Put(size);
      for (auto& item : value) Put(item);
    } else {
      std::apply([this](auto&... members) { (this->Put(members), ...); }, Members(value));
    }
  }

  template <class T>
  void Take(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      whole_ = whole_ && sizeof(T) <= bytes_.size() - taken_;
      if (whole_)
        std::memcpy(static_cast<void*>(&value),
                    bytes_.data() + std::exchange(taken_, taken_ + sizeof(T)), sizeof(T));
    } else if constexpr (std::is_same_v<T, absl::Status>) {
      absl::StatusCode code = absl::StatusCode::kUnknown;
      std::string text;
      Read(code, text);
      value = absl::Status(code, text);
    } else if constexpr (requires { value.size(); }) {
      std::size_t size = 0;
      Take(size);
      whole_ = whole_ && size <= bytes_.size() - taken_;
      value.resize(whole_ ? size : 0);
      for (auto& item : value) Take(item);
    } else {
      std::apply([this](auto&... members) { this->Read(members...); }, Members(value));
    }
  }

  std::string bytes_;
  std::size_t taken_ = 0;
  bool whole_ = true;
};

// False if the other end has gone.
bool Send(int socket, const Message& message);
// Nothing if the other end has gone, or if `give_up`, which is asked many times a second, says so.
std::optional<Message> Receive(int socket, absl::FunctionRef<bool()> give_up);

// Part of the shared memory, mapped for as long as the result lives; or null.
std::shared_ptr<void> Map(int memory, std::size_t offset, std::size_t bytes);

}  // namespace ofxhost
