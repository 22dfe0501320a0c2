#include "host/object.h"

#include <mutex>
#include <shared_mutex>
#include <unordered_map>

namespace ofxhost {
namespace {

struct Census {
  std::shared_mutex mutex;
  std::unordered_map<const void*, Object*> objects;
};

// Never destroyed: plugins call the suites from their static destructors.
Census& TheCensus() {
  static Census& census = *new Census;
  return census;
}

}  // namespace

Object::Object() {
  const std::lock_guard lock(TheCensus().mutex);
  TheCensus().objects.emplace(this, this);
}

Object::~Object() {
  const std::lock_guard lock(TheCensus().mutex);
  TheCensus().objects.erase(this);
}

Object* Object::Living(const void* handle) {
  const std::shared_lock lock(TheCensus().mutex);
  const auto found = TheCensus().objects.find(handle);
  return found != TheCensus().objects.end() ? found->second : nullptr;
}

}  // namespace ofxhost
