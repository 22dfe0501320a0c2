// One action in progress, and the images fetched during it.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "host/properties.h"
#include "ofxhost/effect.h"

namespace ofxhost {

class Call;
class Instance;
struct Clip;

struct Image final : Properties {
  Picture picture;
  Call* call = nullptr;
};

// The suites get only a handle, so they find their action through the thread. Images that the
// plugin has not released go with the call.
class Call {
 public:
  // `owner` is null for an action on a descriptor.
  Call(Instance* owner, double effect_time, Field render_field = Field::kNone);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  // The innermost call that this thread is working for, or null.
  static Call* Current();

  // Makes a thread work for a call, for as long as this lives.
  class Adoption {
   public:
    explicit Adoption(Call* call);
    Adoption(const Adoption&) = delete;
    Adoption& operator=(const Adoption&) = delete;
    ~Adoption();

    const Call* previous() const { return previous_; }

   private:
    Call* previous_;
  };

  // Whether the same instance is in another action that this one serves.
  bool nested() const {
    return adoption_.previous() != nullptr && adoption_.previous()->instance == instance;
  }

  Image& NewImage();
  void Release(Image& image);

  // The plugin's latest complaint, for the error if the action fails.
  void Complain(const std::string& message);
  std::string complaint();

  Instance* const instance;
  const double time;
  const Field field;
  const char* action = "";

  // For a render.
  Picture output;
  RectI output_region;
  std::map<const Clip*, RectD> interest;

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Image>> images_;
  std::string complaint_;
  Adoption adoption_;
};

}  // namespace ofxhost
