// What a plugin's descriptors and instances have in common: properties, clips and parameters.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "host/param.h"
#include "host/properties.h"

namespace ofxhost {

class Instance;

struct Clip final : Object {
  explicit Clip(const std::string& clip_name);

  bool is_output() const { return name == ofx::kOutputClip; }
  Extraction extraction() const;
  std::vector<Components> supported() const;

  const std::string name;
  Properties properties;

  // The rest is for a clip of an instance.
  Instance* instance = nullptr;
  int source = -1;  // In Setup::sources, if it is connected.
  PixelFormat format;
  double pixel_aspect = 1;
};

struct ParamSet final : Object {
  Param* Find(std::string_view name) const;

  Properties* properties = nullptr;  // The effect's.
  std::vector<std::unique_ptr<Param>> all;
};

class ImageEffect : public Object {
 public:
  ImageEffect() { params.properties = &properties; }

  Clip* FindClip(std::string_view name) const;

  Properties properties;
  ParamSet params;
  std::vector<std::unique_ptr<Clip>> clips;
};

// The known values in a property that lists names.
template <class Enum, class Names>
std::vector<Enum> ListOf(const Properties& properties, const char* property, const Names& names) {
  std::vector<Enum> values;
  for (const std::string& text : properties.Texts(property)) {
    if (const std::optional<Enum> value = FromName<Enum>(names, text)) values.push_back(*value);
  }
  return values;
}

extern const ofx::ImageEffectSuite kImageEffectSuite;

}  // namespace ofxhost
