// Property sets: named lists of integers, doubles, strings or pointers.
#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "host/object.h"

namespace ofxhost {

// Integers and doubles stand for one another. A string stays where it is until it is replaced.
class Value {
 public:
  // NOLINTBEGIN(google-explicit-constructor): lists of values are written as literals.
  Value(int number) : held_(static_cast<double>(number)) {}
  Value(bool flag) : held_(flag ? 1.0 : 0.0) {}
  Value(double number) : held_(number) {}
  Value(void* pointer) : held_(pointer) {}
  Value(std::nullptr_t) : held_(static_cast<void*>(nullptr)) {}
  Value(const std::string& text) : held_(std::make_shared<const std::string>(text)) {}
  Value(const char* text) : Value(std::string(text != nullptr ? text : "")) {}
  // NOLINTEND(google-explicit-constructor)

  // Each says whether the value is of that kind.
  bool Read(int& number) const;
  bool Read(double& number) const;
  bool Read(void*& pointer) const;
  bool Read(const char*& text) const;

 private:
  std::variant<double, void*, std::shared_ptr<const std::string>> held_;
};

using Values = std::vector<Value>;

// Any thread may use it.
class Properties : public Object {
 public:
  struct Entry {
    std::string name;
    Values values;
  };

  Properties() = default;
  Properties(std::initializer_list<Entry> entries) { Define(entries); }

  // For the host. What it defines is also what the property is reset to.
  void Define(std::initializer_list<Entry> entries);
  void Define(const std::string& name, Values values);
  void CopyFrom(const Properties& other);

  // Where there is no such value, these give 0 or nothing.
  double Number(std::string_view name, int index = 0) const;
  bool Flag(std::string_view name) const { return Number(name) != 0; }
  std::string Text(std::string_view name, int index = 0) const;
  std::vector<double> Numbers(std::string_view name) const;
  std::vector<std::string> Texts(std::string_view name) const;
  ofx::RectD Region(std::string_view name) const;

  // For the plugin. It may write properties that the host does not know.
  ofx::Status Write(std::string_view name, int index, Value value);
  ofx::Status WriteAll(std::string_view name, Values values);
  template <class T>
  ofx::Status Read(std::string_view name, int first, int count, T* out) const {
    const std::lock_guard lock(mutex_);
    const auto found = properties_.find(name);
    if (found == properties_.end()) return ofx::kErrUnknown;
    const Values& values = found->second.values;
    if (first < 0 || count < 0 || count > std::ssize(values) - first) return ofx::kErrBadIndex;
    for (int i = 0; i < count; ++i) {
      if (!values[first + i].Read(out[i])) return ofx::kErrValue;
    }
    return ofx::kOk;
  }
  ofx::Status Reset(std::string_view name);
  // Negative if there is no such property.
  int Dimension(std::string_view name) const;

 private:
  struct Property {
    Values values;
    Values initial;
  };

  mutable std::mutex mutex_;
  std::map<std::string, Property, std::less<>> properties_;
};

template <class T>
Values ValuesOf(const ofx::Rect<T>& rect) {
  return {rect.x1, rect.y1, rect.x2, rect.y2};
}

// A double as the nearest int.
int Saturate(double number);

extern const ofx::PropertySuite kPropertySuite;

}  // namespace ofxhost
