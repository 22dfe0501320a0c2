#include "host/call.h"

#include <utility>

namespace ofxhost {
namespace {

thread_local Call* current_call = nullptr;

}  // namespace

Call::Adoption::Adoption(Call* call) : previous_(std::exchange(current_call, call)) {}
Call::Adoption::~Adoption() { current_call = previous_; }

Call::Call(Instance* owner, double effect_time, Field render_field)
    : instance(owner), time(effect_time), field(render_field), adoption_(this) {}
Call::~Call() = default;

Call* Call::Current() { return current_call; }

Image& Call::NewImage() {
  const std::lock_guard lock(mutex_);
  Image& image = *images_.emplace_back(std::make_unique<Image>());
  image.call = this;
  return image;
}

void Call::Release(Image& image) {
  const std::lock_guard lock(mutex_);
  std::erase_if(images_, [&](const auto& each) { return each.get() == &image; });
}

void Call::Complain(const std::string& message) {
  const std::lock_guard lock(mutex_);
  complaint_ = message;
}

std::string Call::complaint() {
  const std::lock_guard lock(mutex_);
  return complaint_;
}

}  // namespace ofxhost
