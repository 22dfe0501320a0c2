// What handles point at.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "ofxhost/abi.h"

namespace ofxhost {

// The suites are plain functions that every plugin in the process shares, so the set of living
// objects is global. It is what turns a bad handle into an error status.
class Object {
 public:
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object();

  ofx::Handle handle() { return this; }

  // The living T that `handle` stands for, or null.
  template <class T>
  static T* Find(const void* handle) {
    return dynamic_cast<T*>(Living(handle));
  }

 protected:
  Object();

 private:
  static Object* Living(const void* handle);
};

// Runs the body of a suite's function on the T behind `handle`. No exception gets to the plugin.
template <class T, class Body>
ofx::Status With(const void* handle, Body body) noexcept {
  try {
    T* object = Object::Find<T>(handle);
    return object != nullptr ? body(*object) : ofx::kErrBadHandle;
  } catch (...) {
    return ofx::kErrMemory;
  }
}

// Stores a result where the plugin asked, which it need not have.
template <class T>
ofx::Status Give(T* destination, T value) {
  if (destination != nullptr) *destination = value;
  return ofx::kOk;
}

// Between an enumeration of types.h and its strings in names.h.
template <class Enum, class Names>
std::optional<Enum> FromName(const Names& names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  return found != names.end() ? std::optional(static_cast<Enum>(found - names.begin()))
                              : std::nullopt;
}
template <class Names, class Enum>
const char* NameOf(const Names& names, Enum value) {
  return names[static_cast<int>(value)];
}

}  // namespace ofxhost
