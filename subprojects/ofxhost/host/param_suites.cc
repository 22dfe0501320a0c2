// The parameter and parametric suites.
#include <cmath>
#include <cstdarg>

#include "host/instance.h"
#include "host/param.h"

namespace ofxhost {
namespace {

using ofx::Handle;
using ofx::Status;

Status Define(Handle handle, const char* type_name, const char* name, Handle* properties) {
  if (type_name == nullptr || name == nullptr) return ofx::kErrUnknown;
  return With<ParamSet>(handle, [&](ParamSet& set) {
    const std::optional<ParamType> type = FromName<ParamType>(ofx::kParamTypes, type_name);
    if (!type) return ofx::kErrUnknown;
    if (set.Find(name) != nullptr) return ofx::kErrExists;
    return Give(properties,
                set.all.emplace_back(std::make_unique<Param>(*type, name))->properties.handle());
  });
}

Status GetParam(Handle handle, const char* name, Handle* result, Handle* properties) {
  return With<ParamSet>(handle, [&](ParamSet& set) {
    Param* param = set.Find(name != nullptr ? name : "");
    if (param == nullptr) return ofx::kErrUnknown;
    Give(properties, param->properties.handle());
    return Give(result, param->handle());
  });
}

Status GetSetProperties(Handle handle, Handle* properties) {
  return With<ParamSet>(handle,
                        [&](ParamSet& set) { return Give(properties, set.properties->handle()); });
}

Status GetProperties(Handle handle, Handle* properties) {
  return With<Param>(handle,
                     [&](Param& param) { return Give(properties, param.properties.handle()); });
}

// Like With(), for a parameter of an instance that has a value.
template <class Body>
Status WithValue(Handle handle, Body body) {
  return With<Param>(handle, [&](Param& param) {
    if (param.instance == nullptr) return ofx::kErrBadHandle;
    return Dimensions(param.type) > 0 || HoldsText(param.type) ? body(param) : ofx::kErrUnsupported;
  });
}

Status Read(Handle handle, std::optional<double> time, std::va_list outs) {
  return WithValue(handle, [&](Param& param) {
    const Param::Sample sample = param.At(time ? *time : param.instance->current_time());
    if (param.type == ParamType::kBytes)
      return Give(va_arg(outs, ofx::Bytes*), *param.BytesOf(*sample.text));
    if (HoldsText(param.type)) return Give(va_arg(outs, const char**), sample.text->c_str());
    for (int d = 0; d < Dimensions(param.type); ++d) {
      HoldsIntegers(param.type) ? Give(va_arg(outs, int*), Saturate(sample.numbers[d]))
                                : Give(va_arg(outs, double*), sample.numbers[d]);
    }
    return ofx::kOk;
  });
}

template <class Measure>
Status ReadEach(Handle handle, std::va_list outs, Measure measure) {
  return WithValue(handle, [&](Param& param) {
    if (HoldsIntegers(param.type) || HoldsText(param.type)) return ofx::kErrUnsupported;
    for (int d = 0; d < Dimensions(param.type); ++d) Give(va_arg(outs, double*), measure(param, d));
    return ofx::kOk;
  });
}

Status Write(Handle handle, std::optional<double> time, std::va_list values) {
  if (time && std::isnan(*time)) return ofx::kErrValue;
  return WithValue(handle, [&](Param& param) {
    std::string text;
    if (param.type == ParamType::kBytes) {
      const auto* bytes = va_arg(values, const ofx::Bytes*);
      if (bytes != nullptr && bytes->data != nullptr)
        text.assign(bytes->data, bytes->data + bytes->length);
    } else if (HoldsText(param.type)) {
      if (const char* given = va_arg(values, const char*)) text = given;
    }
    Param::Sample sample = {.text = param.Keep(text)};
    for (int d = 0; d < Dimensions(param.type); ++d) {
      sample.numbers[d] = HoldsIntegers(param.type) ? va_arg(values, int) : va_arg(values, double);
    }
    param.Set(sample, time.value_or(param.instance->current_time()), time.has_value());
    param.instance->ParamEdited(param);
    return ofx::kOk;
  });
}

// va_start must stand in the function that has the ellipsis.
#define OFXHOST_WITH_REST(last, call) \
  std::va_list rest;                  \
  va_start(rest, last);               \
  const Status status = (call);       \
  va_end(rest);                       \
  return status

Status GetValue(Handle handle, ...) { OFXHOST_WITH_REST(handle, Read(handle, std::nullopt, rest)); }
Status GetValueAt(Handle handle, double time, ...) {
  OFXHOST_WITH_REST(time, Read(handle, time, rest));
}
Status SetValue(Handle handle, ...) {
  OFXHOST_WITH_REST(handle, Write(handle, std::nullopt, rest));
}
Status SetValueAt(Handle handle, double time, ...) {
  OFXHOST_WITH_REST(time, Write(handle, time, rest));
}

Status GetDerivative(Handle handle, double time, ...) {
  const auto measure = [&](Param& param, int d) { return param.Derivative(d, time); };
  OFXHOST_WITH_REST(time, ReadEach(handle, rest, measure));
}

Status GetIntegral(Handle handle, double from, double to, ...) {
  const auto measure = [&](Param& param, int d) { return param.Integral(d, from, to); };
  OFXHOST_WITH_REST(to, ReadEach(handle, rest, measure));
}

template <class Use>
Status WithKeys(Handle handle, Use use) {
  return With<Param>(handle, [&](Param& param) { return param.WithKeys(use); });
}

Status CountKeys(Handle handle, unsigned* count) {
  return WithKeys(
      handle, [&](Param::Keys& keys) { return Give(count, static_cast<unsigned>(keys.size())); });
}

Status GetKeyTime(Handle handle, unsigned index, double* time) {
  return WithKeys(handle, [&](Param::Keys& keys) {
    return index < keys.size() ? Give(time, std::next(keys.begin(), index)->first)
                               : ofx::kErrBadIndex;
  });
}

Status GetKeyIndex(Handle handle, double time, int direction, int* index) {
  return WithKeys(handle, [&](Param::Keys& keys) {
    auto key = direction > 0 ? keys.upper_bound(time) : keys.find(time);
    if (direction < 0)
      key = keys.lower_bound(time) == keys.begin() ? keys.end() : std::prev(keys.lower_bound(time));
    Give(index, key == keys.end() ? -1 : static_cast<int>(std::distance(keys.begin(), key)));
    return key == keys.end() ? ofx::kFailed : ofx::kOk;
  });
}

Status DeleteKey(Handle handle, double time) {
  return WithKeys(handle, [&](Param::Keys& keys) {
    return keys.erase(time) > 0 ? ofx::kOk : ofx::kErrBadIndex;
  });
}

Status DeleteKeys(Handle handle) {
  return WithKeys(handle, [](Param::Keys& keys) {
    keys.clear();
    return ofx::kOk;
  });
}

Status Copy(Handle to_handle, Handle from_handle, double offset, const Range* range) {
  return With<Param>(to_handle, [&](Param& to) {
    auto* from = Object::Find<Param>(from_handle);
    if (from == nullptr || from->instance != to.instance) return ofx::kErrBadHandle;
    if (from->type != to.type) return ofx::kErrValue;
    to.CopyValue(*from, offset, range);
    return ofx::kOk;
  });
}

// There is no undo to group edits for.
Status EndEdit(Handle handle) {
  return With<ParamSet>(handle, [](ParamSet&) { return ofx::kOk; });
}
Status BeginEdit(Handle handle, const char* /*name*/) { return EndEdit(handle); }

// Curves do not animate, as the host's properties say, so these take no notice of the time.

template <class Use>
Status WithCurve(Handle handle, int index, Use use) {
  return With<Param>(handle, [&](Param& param) { return param.WithCurve(index, use); });
}

Status GetCurveValue(Handle handle, int index, double /*time*/, double x, double* y) {
  return WithCurve(handle, index,
                   [&](Param::Curve& curve) { return Give(y, Interpolate(curve, x)); });
}

Status CountPoints(Handle handle, int index, double /*time*/, int* count) {
  return WithCurve(handle, index, [&](Param::Curve& curve) {
    return Give(count, static_cast<int>(curve.size()));
  });
}

Status GetPoint(Handle handle, int index, double /*time*/, int point, double* x, double* y) {
  return WithCurve(handle, index, [&](Param::Curve& curve) {
    if (point < 0 || point >= std::ssize(curve)) return ofx::kErrBadIndex;
    Give(x, curve[point].x);
    return Give(y, curve[point].y);
  });
}

Status AddCurvePoint(Handle handle, int index, double /*time*/, double x, double y, bool /*key*/) {
  return WithCurve(handle, index, [&](Param::Curve& curve) {
    if (std::isnan(x)) return ofx::kErrValue;
    AddPoint(curve, {x, y});
    return ofx::kOk;
  });
}

Status DeletePoint(Handle handle, int index, int point) {
  return WithCurve(handle, index, [&](Param::Curve& curve) {
    if (point < 0 || point >= std::ssize(curve)) return ofx::kErrBadIndex;
    curve.erase(curve.begin() + point);
    return ofx::kOk;
  });
}

Status SetPoint(Handle handle, int index, double time, int point, double x, double y, bool key) {
  const Status deleted = DeletePoint(handle, index, point);
  return deleted == ofx::kOk ? AddCurvePoint(handle, index, time, x, y, key) : deleted;
}

Status DeletePoints(Handle handle, int index) {
  return WithCurve(handle, index, [](Param::Curve& curve) {
    curve.clear();
    return ofx::kOk;
  });
}

}  // namespace

constinit const ofx::ParameterSuite kParameterSuite = {
    Define,        GetParam,    GetSetProperties, GetProperties, GetValue,  GetValueAt,
    GetDerivative, GetIntegral, SetValue,         SetValueAt,    CountKeys, GetKeyTime,
    GetKeyIndex,   DeleteKey,   DeleteKeys,       Copy,          BeginEdit, EndEdit};

constinit const ofx::ParametricSuite kParametricSuite = {
    GetCurveValue, CountPoints, GetPoint, SetPoint, AddCurvePoint, DeletePoint, DeletePoints};

}  // namespace ofxhost
