// A parameter: its properties, and its value over time.
#pragma once

#include <array>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "host/properties.h"
#include "ofxhost/effect.h"

namespace ofxhost {

class Instance;

// A value comes from the plugin's keys if it has set any, and otherwise from the application's
// constants and formulas. Any thread may use it.
class Param final : public Object {
 public:
  // The numbers, or the text. Text stays where it is for as long as the parameter lives.
  struct Sample {
    std::array<double, 4> numbers = {};
    const std::string* text = nullptr;
  };
  using Keys = std::map<double, Sample>;
  using Curve = std::vector<Point>;  // By x.

  // As a plugin defines it, with the standard's defaults.
  Param(ParamType param_type, const std::string& param_name);
  // For an instance, at its default value.
  Param(const Param& definition, Instance& owner, const Project& project, Environment& environment);

  ParamDescription Describe() const;

  Sample At(double time);
  double Derivative(int dimension, double time);
  double Integral(int dimension, double from, double to);
  bool animated() const;

  void Assign(const ParamValue& value);
  const std::string* Keep(const std::string& text);
  const ofx::Bytes* BytesOf(const std::string& text);
  // As the plugin sets a value: if there are keys, it becomes one.
  void Set(const Sample& sample, double time, bool as_key);
  void CopyValue(Param& from, double offset, const Range* range);

  // These run `use` under the parameter's lock.
  template <class Use>
  ofx::Status WithKeys(Use use) {
    const std::lock_guard lock(mutex_);
    const std::size_t before = keys_.size();
    const ofx::Status status = use(keys_);
    if (keys_.size() != before) Changed();
    return status;
  }
  template <class Use>
  ofx::Status WithCurve(int index, Use use) {
    const std::lock_guard lock(mutex_);
    if (type != ParamType::kParametric) return ofx::kErrBadHandle;
    if (index < 0 || index >= properties.Number(ofx::kParamPropParametricDimension))
      return ofx::kErrBadIndex;
    return use(curves_[index]);
  }

  const ParamType type;
  const std::string name;
  Instance* const instance = nullptr;  // Null for a definition.
  Properties properties;

 private:
  // These need the lock.
  double NumberAt(int dimension, double time) const;
  double Area(int dimension, double from, double to) const;
  double AreaFromZero(int dimension, double time);
  bool Varies(int dimension) const { return !keys_.empty() || numbers_[dimension].formula >= 0; }
  void Changed();

  Environment* environment_ = nullptr;
  mutable std::mutex mutex_;
  std::array<ParamValue::Number, 4> numbers_ = {};
  const std::string* text_ = nullptr;
  Keys keys_;
  std::map<int, Curve> curves_;
  std::map<std::string, ofx::Bytes> texts_;
  // The integral from 0 to each whole time. A retimer asks for it anew at every frame.
  std::array<std::vector<double>, 4> areas_;
};

// The value of a parametric curve: smooth through its points, and straight beyond them.
double Interpolate(const Param::Curve& curve, double x);
void AddPoint(Param::Curve& curve, Point point);

extern const ofx::ParameterSuite kParameterSuite;
extern const ofx::ParametricSuite kParametricSuite;

}  // namespace ofxhost
