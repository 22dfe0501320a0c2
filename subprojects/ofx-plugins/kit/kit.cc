#include "kit/kit.h"

namespace kit {

Suites suites;

Status Load() {
  if (suites.params != nullptr) return ofx::kOk;
  suites.properties = suites.Fetch<ofx::PropertySuite>(ofx::kPropertySuite);
  suites.effects = suites.Fetch<ofx::ImageEffectSuite>(ofx::kImageEffectSuite);
  if (suites.properties == nullptr || suites.effects == nullptr) return ofx::kErrMissingHostFeature;
  suites.params = suites.Fetch<ofx::ParameterSuite>(ofx::kParameterSuite);
  return suites.params != nullptr ? ofx::kOk : ofx::kErrMissingHostFeature;
}

double Props::Number(const std::string& name, int index) const {
  double value = 0;
  suites.properties->get_double(handle, name.c_str(), index, &value);
  return value;
}

int Props::Integer(const std::string& name, int index) const {
  int value = 0;
  suites.properties->get_int(handle, name.c_str(), index, &value);
  return value;
}

std::string Props::Text(const std::string& name) const {
  const char* value = "";
  suites.properties->get_string(handle, name.c_str(), 0, &value);
  return value;
}

RectI Props::Pixels(const std::string& name) const {
  return {Integer(name, 0), Integer(name, 1), Integer(name, 2), Integer(name, 3)};
}
RectD Props::Region(const std::string& name) const {
  return {Number(name, 0), Number(name, 1), Number(name, 2), Number(name, 3)};
}

const Props& Props::Set(const std::string& name, int value) const {
  suites.properties->set_int(handle, name.c_str(), 0, value);
  return *this;
}

const Props& Props::Set(const std::string& name, std::initializer_list<double> values) const {
  suites.properties->set_doubles(handle, name.c_str(), static_cast<int>(values.size()),
                                 values.begin());
  return *this;
}

const Props& Props::Set(const std::string& name, std::initializer_list<const char*> values) const {
  suites.properties->set_strings(handle, name.c_str(), static_cast<int>(values.size()),
                                 values.begin());
  return *this;
}

Image::Image(Handle clip, double time, const RectD* region) {
  if (suites.effects->get_image(clip, time, region, &props.handle) != ofx::kOk) {
    props.handle = nullptr;
    return;
  }
  void* pixels = nullptr;
  suites.properties->get_pointer(props.handle, ofx::kImagePropData, 0, &pixels);
  data = static_cast<std::uint8_t*>(pixels);
  bounds = props.Pixels(ofx::kImagePropBounds);
  row_bytes = props.Integer(ofx::kImagePropRowBytes);
  const std::string components = props.Text(ofx::kPropComponents);
  if (!components.ends_with("RGBA")) channels = components.ends_with("RGB") ? 3 : 1;
}

Image::~Image() {
  if (props.handle != nullptr) suites.effects->release_image(props.handle);
}

Props Action::properties() const {
  Props props;
  suites.effects->get_properties(effect, &props.handle);
  return props;
}

Handle Action::Clip(const char* clip) const {
  Handle handle = nullptr;
  suites.effects->get_clip(effect, clip, &handle, nullptr);
  return handle;
}

Props Action::ClipProperties(const char* clip) const {
  Props props;
  suites.effects->get_clip_properties(Clip(clip), &props.handle);
  return props;
}

Handle Action::Param(const char* param) const {
  Handle set = nullptr;
  Handle handle = nullptr;
  suites.effects->get_params(effect, &set);
  suites.params->get_param(set, param, &handle, nullptr);
  return handle;
}

double Action::Number(const char* param) const {
  double value = 0;
  suites.params->get_value_at(Param(param), time(), &value);
  return value;
}

int Action::Integer(const char* param) const {
  int value = 0;
  suites.params->get_value_at(Param(param), time(), &value);
  return value;
}

Props Action::Describe(const char* label, const char* about,
                       std::initializer_list<const char*> contexts) const {
  return properties()
      .Set(ofx::kPropLabel, {label})
      .Set(ofx::kPropPluginDescription, {about})
      .Set(ofx::kPluginPropGrouping, {"fgraph"})
      .Set(ofx::kPropSupportedContexts, contexts)
      .Set(ofx::kPropSupportedPixelDepths,
           {"OfxBitDepthByte", "OfxBitDepthShort", "OfxBitDepthFloat"})
      .Set(ofx::kPluginPropRenderThreadSafety, {"OfxImageEffectRenderFullySafe"})
      .Set(ofx::kPluginPropHostFrameThreading, 1);
}

Props Action::DefineClip(const char* clip) const {
  Props props;
  suites.effects->define_clip(effect, clip, &props.handle);
  return props.Set(ofx::kPropSupportedComponents, {"OfxImageComponentRGBA"});
}

Props Action::DefineParam(const char* type, const char* param, const char* hint) const {
  Handle set = nullptr;
  Props props;
  suites.effects->get_params(effect, &set);
  suites.params->define(set, (std::string("OfxParamType") + type).c_str(), param, &props.handle);
  return props.Set(ofx::kParamPropHint, {hint});
}

}  // namespace kit

extern "C" {

[[gnu::visibility("default")]] int OfxGetNumberOfPlugins() {
  return static_cast<int>(kit::Plugins().size());
}

[[gnu::visibility("default")]] ofx::Plugin* OfxGetPlugin(int index) {
  return index >= 0 && index < OfxGetNumberOfPlugins() ? &kit::Plugins()[index] : nullptr;
}
}
