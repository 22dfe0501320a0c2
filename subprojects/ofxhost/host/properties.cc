#include "host/properties.h"

#include <algorithm>
#include <climits>
#include <cmath>

namespace ofxhost {
namespace {

constexpr int kMaxDimension = 1 << 20;

template <class T>
ofx::Status SetOne(ofx::Handle handle, const char* name, int index, T value) {
  if (name == nullptr) return ofx::kErrUnknown;
  return With<Properties>(handle, [&](Properties& set) { return set.Write(name, index, value); });
}

template <class T>
ofx::Status SetMany(ofx::Handle handle, const char* name, int count, const T* values) {
  if (name == nullptr) return ofx::kErrUnknown;
  if (count < 0 || count > kMaxDimension || (count > 0 && values == nullptr))
    return ofx::kErrBadIndex;
  return With<Properties>(
      handle, [&](Properties& set) { return set.WriteAll(name, Values(values, values + count)); });
}

template <class T>
ofx::Status Get(ofx::Handle handle, const char* name, int first, int count, T* values) {
  if (name == nullptr) return ofx::kErrUnknown;
  if (values == nullptr && count > 0) return ofx::kErrValue;
  return With<Properties>(handle,
                          [&](Properties& set) { return set.Read(name, first, count, values); });
}

template <class T>
ofx::Status GetOne(ofx::Handle handle, const char* name, int index, T* value) {
  return Get(handle, name, index, 1, value);
}

template <class T>
ofx::Status GetMany(ofx::Handle handle, const char* name, int count, T* values) {
  return Get(handle, name, 0, count, values);
}

ofx::Status ResetProperty(ofx::Handle handle, const char* name) {
  return With<Properties>(handle,
                          [&](Properties& set) { return set.Reset(name != nullptr ? name : ""); });
}

ofx::Status GetDimension(ofx::Handle handle, const char* name, int* count) {
  return With<Properties>(handle, [&](Properties& set) {
    const int dimension = set.Dimension(name != nullptr ? name : "");
    return dimension < 0 ? ofx::kErrUnknown : Give(count, dimension);
  });
}

}  // namespace

constinit const ofx::PropertySuite kPropertySuite = {
    SetOne, SetOne, SetOne, SetOne,  SetMany, SetMany, SetMany, SetMany,       GetOne,
    GetOne, GetOne, GetOne, GetMany, GetMany, GetMany, GetMany, ResetProperty, GetDimension};

int Saturate(double number) {
  return std::isnan(number)
             ? 0
             : static_cast<int>(std::clamp<double>(std::round(number), INT_MIN, INT_MAX));
}

bool Value::Read(double& number) const {
  if (const auto* held = std::get_if<double>(&held_)) number = *held;
  return std::holds_alternative<double>(held_);
}

bool Value::Read(int& number) const {
  if (const auto* held = std::get_if<double>(&held_)) number = Saturate(*held);
  return std::holds_alternative<double>(held_);
}

bool Value::Read(void*& pointer) const {
  if (const auto* held = std::get_if<void*>(&held_)) pointer = *held;
  return std::holds_alternative<void*>(held_);
}

bool Value::Read(const char*& text) const {
  const auto* held = std::get_if<std::shared_ptr<const std::string>>(&held_);
  if (held != nullptr) text = (*held)->c_str();
  return held != nullptr;
}

void Properties::Define(std::initializer_list<Entry> entries) {
  for (const Entry& entry : entries) Define(entry.name, entry.values);
}

void Properties::Define(const std::string& name, Values values) {
  const std::lock_guard lock(mutex_);
  Property& property = properties_[name];
  property.values = values;
  property.initial = std::move(values);
}

void Properties::CopyFrom(const Properties& other) {
  const std::scoped_lock lock(mutex_, other.mutex_);
  for (const auto& [name, property] : other.properties_) properties_[name] = property;
}

double Properties::Number(std::string_view name, int index) const {
  double number = 0;
  Read(name, index, 1, &number);
  return number;
}

std::string Properties::Text(std::string_view name, int index) const {
  const char* text = "";
  Read(name, index, 1, &text);
  return text;
}

std::vector<double> Properties::Numbers(std::string_view name) const {
  std::vector<double> numbers(std::max(Dimension(name), 0));
  Read(name, 0, static_cast<int>(numbers.size()), numbers.data());
  return numbers;
}

std::vector<std::string> Properties::Texts(std::string_view name) const {
  std::vector<std::string> texts(std::max(Dimension(name), 0));
  for (int i = 0; i < std::ssize(texts); ++i) texts[i] = Text(name, i);
  return texts;
}

ofx::RectD Properties::Region(std::string_view name) const {
  return {Number(name, 0), Number(name, 1), Number(name, 2), Number(name, 3)};
}

ofx::Status Properties::Write(std::string_view name, int index, Value value) {
  if (index < 0 || index >= kMaxDimension) return ofx::kErrBadIndex;
  const std::lock_guard lock(mutex_);
  Values& values = properties_[std::string(name)].values;
  while (index >= std::ssize(values)) values.push_back(value);
  values[index] = std::move(value);
  return ofx::kOk;
}

ofx::Status Properties::WriteAll(std::string_view name, Values values) {
  const std::lock_guard lock(mutex_);
  properties_[std::string(name)].values = std::move(values);
  return ofx::kOk;
}

ofx::Status Properties::Reset(std::string_view name) {
  const std::lock_guard lock(mutex_);
  const auto found = properties_.find(name);
  if (found == properties_.end()) return ofx::kErrUnknown;
  found->second.values = found->second.initial;
  return ofx::kOk;
}

int Properties::Dimension(std::string_view name) const {
  const std::lock_guard lock(mutex_);
  const auto found = properties_.find(name);
  return found != properties_.end() ? static_cast<int>(found->second.values.size()) : -1;
}

}  // namespace ofxhost
