#include "host/param.h"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <cmath>

namespace ofxhost {
namespace {

using namespace ofx;  // NOLINT(google-build-using-namespace): this file is made of its names.

constexpr std::string_view kUnitPrefix = "OfxParamDoubleType";

void DefineNumbers(ParamType type, Properties& properties) {
  const auto each = [&](const Value& value) { return Values(Dimensions(type), value); };
  const bool color = type == ParamType::kRgb || type == ParamType::kRgba;
  const double most = HoldsIntegers(type) ? INT_MAX : DBL_MAX;
  const double least = HoldsIntegers(type) ? INT_MIN : -DBL_MAX;
  Values labels = color ? Values{"r", "g", "b", "a"} : Values{"x", "y", "z"};
  labels.erase(labels.begin() + Dimensions(type), labels.end());
  properties.Define({{kParamPropDefault, each(0)},
                     {kParamPropMin, each(least)},
                     {kParamPropMax, each(most)},
                     {kParamPropDisplayMin, each(color ? 0 : least)},
                     {kParamPropDisplayMax, each(color ? 1 : most)},
                     {kParamPropDimensionLabel, labels},
                     {kParamPropIncrement, {1}},
                     {kParamPropDigits, {2}},
                     {kParamPropShowTimeMarker, {0}},
                     {kParamPropDoubleType, {kParamDoubleTypePlain}},
                     {kParamPropDefaultCoordinateSystem, {kParamCoordinatesCanonical}}});
}

// A default that is a fraction of the project, in canonical coordinates.
double Denormalise(double fraction, const std::string& unit, int dimension,
                   const Project& project) {
  if (!unit.starts_with('X') && !unit.starts_with('Y')) return fraction;
  const Point both = unit.ends_with("Absolute") ? project.NormalisedPosition({fraction, fraction})
                                                : project.NormalisedSize({fraction, fraction});
  return unit.starts_with('Y') || dimension == 1 ? both.y : both.x;
}

}  // namespace

int Dimensions(ParamType type) {
  constexpr std::array kCounts = {1, 2, 3, 1, 1, 1, 2, 3, 3, 4};
  return type <= ParamType::kRgba ? kCounts[static_cast<int>(type)] : 0;
}

Param::Param(ParamType param_type, const std::string& param_name)
    : type(param_type), name(param_name) {
  const bool animates =
      type == ParamType::kParametric ||
      (Dimensions(type) > 0 && type != ParamType::kBoolean && type != ParamType::kChoice);
  for (const char* label :
       {kPropName, kPropLabel, kPropShortLabel, kPropLongLabel, kParamPropScriptName}) {
    properties.Define(label, {name});
  }
  for (const char* off :
       {kParamPropSecret, kParamPropIsAnimating, kParamPropIsAutoKeying, kParamPropPluginMayWrite,
        kParamPropHasHostOverlayHandle, kParamPropUseHostOverlayHandle}) {
    properties.Define(off, {0});
  }
  for (const char* on : {kParamPropEnabled, kParamPropPersistant, kParamPropEvaluateOnChange,
                         kParamPropCanUndo, kParamPropGroupOpen, kParamPropStringFilePathExists,
                         kParamPropInteractSizeAspect, kParamPropParametricDimension}) {
    properties.Define(on, {1});
  }
  for (const char* none :
       {kParamPropDataPtr, kParamPropInteractV1, kParamPropCustomInterpCallbackV1,
        kParamPropParametricInteractBackground}) {
    properties.Define(none, {nullptr});
  }
  for (const char* list : {kParamPropChoiceOption, kParamPropChoiceOrder, kParamPropChoiceEnum,
                           kParamPropPageChild, kParamPropParametricUIColour}) {
    properties.Define(list, {});
  }
  properties.Define({{kPropType, {kTypeParameter}},
                     {kPropIcon, {"", ""}},
                     {kParamPropType, {NameOf(kParamTypes, type)}},
                     {kParamPropHint, {""}},
                     {kParamPropParent, {""}},
                     {kParamPropAnimates, {animates}},
                     {kParamPropCacheInvalidation, {kParamInvalidateValueChange}},
                     {kParamPropInteractSize, {0, 0}},
                     {kParamPropInteractMinimumSize, {10, 10}},
                     {kParamPropInteractPreferedSize, {10, 10}},
                     {kParamPropParametricRange, {0, 1}},
                     {kParamPropStringMode, {kParamStringIsSingleLine}},
                     {kParamPropDefault, {""}}});
  if (Dimensions(type) > 0) DefineNumbers(type, properties);
  text_ = Keep("");
}

Param::Param(const Param& definition, Instance& owner, const Project& project,
             Environment& environment)
    : type(definition.type),
      name(definition.name),
      instance(&owner),
      environment_(&environment),
      curves_(definition.curves_) {
  properties.CopyFrom(definition.properties);
  const ParamDescription description = Describe();
  text_ = Keep(description.default_text);
  for (int d = 0; d < Dimensions(type); ++d) {
    const double value = description.defaults[d];
    numbers_[d].constant =
        description.normalised_default ? Denormalise(value, description.unit, d, project) : value;
  }
}

ParamDescription Param::Describe() const {
  ParamDescription description;
  description.name = name;
  description.type = type;
  description.label = properties.Text(kPropLabel);
  description.hint = properties.Text(kParamPropHint);
  description.choices = properties.Texts(kParamPropChoiceOption);
  description.enums = properties.Texts(kParamPropChoiceEnum);
  description.default_text = properties.Text(kParamPropDefault);
  if (type == ParamType::kStrChoice && description.default_text.empty() &&
      !description.enums.empty()) {
    description.default_text = description.enums[0];
  }
  for (int d = 0; d < Dimensions(type); ++d) {
    description.defaults.push_back(properties.Number(kParamPropDefault, d));
    description.ranges.push_back(
        {properties.Number(kParamPropMin, d), properties.Number(kParamPropMax, d)});
  }
  if (type == ParamType::kParametric) {
    description.defaults.resize(
        std::clamp(Saturate(properties.Number(kParamPropParametricDimension)), 0, 1024));
  }
  const std::string unit = properties.Text(kParamPropDoubleType);
  if (unit.starts_with(kUnitPrefix) && unit != kParamDoubleTypePlain)
    description.unit = unit.substr(kUnitPrefix.size());
  description.normalised_default =
      properties.Text(kParamPropDefaultCoordinateSystem) == kParamCoordinatesNormalised;
  description.hidden = properties.Flag(kParamPropSecret) ||
                       properties.Text(kParamPropStringMode) == kParamStringIsLabel;
  return description;
}

double Param::NumberAt(int dimension, double time) const {
  if (!keys_.empty()) {
    const auto after = keys_.upper_bound(time);
    if (after == keys_.begin()) return after->second.numbers[dimension];
    const auto before = std::prev(after);
    const double value = before->second.numbers[dimension];
    if (after == keys_.end() || type == ParamType::kBoolean || type == ParamType::kChoice)
      return value;
    return std::lerp(value, after->second.numbers[dimension],
                     (time - before->first) / (after->first - before->first));
  }
  const ParamValue::Number& number = numbers_[dimension];
  if (number.formula < 0) return number.constant;
  const double value = environment_->Evaluate(number.formula, time);
  if (type == ParamType::kBoolean) return std::fabs(value) >= 0.5 ? 1 : 0;
  const double most = type == ParamType::kChoice ? properties.Dimension(kParamPropChoiceOption) - 1
                                                 : properties.Number(kParamPropMax, dimension);
  const double least = type == ParamType::kChoice ? 0 : properties.Number(kParamPropMin, dimension);
  // A plugin may count on its range, so NaN too is brought within it.
  return std::max(least, std::min(std::isnan(value) ? 0 : value, most));
}

Param::Sample Param::At(double time) {
  const std::lock_guard lock(mutex_);
  Sample sample = {.text = text_};
  if (!keys_.empty())
    sample.text = (time < keys_.begin()->first ? keys_.begin() : std::prev(keys_.upper_bound(time)))
                      ->second.text;
  for (int d = 0; d < Dimensions(type); ++d) sample.numbers[d] = NumberAt(d, time);
  return sample;
}

double Param::Derivative(int dimension, double time) {
  constexpr double kStep = 1.0 / 1024;
  const std::lock_guard lock(mutex_);
  return (NumberAt(dimension, time + kStep) - NumberAt(dimension, time - kStep)) / (2 * kStep);
}

// Three-point Gauss-Legendre, on panels of half a frame where there are not too many. It samples
// no panel's ends, so a step at a whole or half frame is exact.
double Param::Area(int dimension, double from, double to) const {
  constexpr double kMostPanels = 4096;
  const int panels =
      static_cast<int>(std::clamp(std::ceil(2 * std::fabs(to - from)), 1.0, kMostPanels));
  const double half = (to - from) / panels / 2;
  const double reach = half * std::sqrt(0.6);
  double sum = 0;
  for (int i = 0; i < panels; ++i) {
    const double middle = from + (half * ((2 * i) + 1));
    sum += (5 * (NumberAt(dimension, middle - reach) + NumberAt(dimension, middle + reach))) +
           (8 * NumberAt(dimension, middle));
  }
  return sum * half / 9;
}

double Param::AreaFromZero(int dimension, double time) {
  constexpr double kMostRemembered = 1 << 20;
  if (time < 0 || time > kMostRemembered) return Area(dimension, 0, time);
  std::vector<double>& areas = areas_[dimension];
  const auto whole = static_cast<std::size_t>(time);
  if (areas.empty()) areas.push_back(0);
  while (areas.size() <= whole) {
    const auto end = static_cast<double>(areas.size());
    areas.push_back(areas.back() + Area(dimension, end - 1, end));
  }
  return areas[whole] + Area(dimension, static_cast<double>(whole), time);
}

double Param::Integral(int dimension, double from, double to) {
  const std::lock_guard lock(mutex_);
  if (!Varies(dimension) || !std::isfinite(to - from))
    return numbers_[dimension].constant * (to - from);
  return AreaFromZero(dimension, to) - AreaFromZero(dimension, from);
}

bool Param::animated() const { return properties.Flag(kParamPropIsAnimating); }

void Param::Changed() {
  areas_ = {};
  properties.Define(kParamPropIsAnimating, {Varies(0) || Varies(1) || Varies(2) || Varies(3)});
}

const std::string* Param::Keep(const std::string& text) {
  const std::lock_guard lock(mutex_);
  auto& [kept, bytes] = *texts_.try_emplace(text).first;
  return &kept;
}

const ofx::Bytes* Param::BytesOf(const std::string& text) {
  const std::lock_guard lock(mutex_);
  auto& [kept, bytes] = *texts_.try_emplace(text).first;
  if (bytes.data == nullptr)
    bytes = {reinterpret_cast<const unsigned char*>(kept.data()), kept.size()};
  return &bytes;
}

void Param::Assign(const ParamValue& value) {
  const std::string* text = Keep(value.text);
  const std::lock_guard lock(mutex_);
  keys_.clear();
  text_ = text;
  std::copy_n(value.numbers.begin(), std::min(value.numbers.size(), numbers_.size()),
              numbers_.begin());
  for (int c = 0; c < std::ssize(value.curves); ++c) {
    if (!value.curves[c].empty()) curves_[c].clear();
    for (const Point& point : value.curves[c]) AddPoint(curves_[c], point);
  }
  Changed();
}

void Param::Set(const Sample& sample, double time, bool as_key) {
  const std::lock_guard lock(mutex_);
  if (as_key || !keys_.empty()) keys_[time] = sample;
  for (std::size_t d = 0; d < numbers_.size(); ++d) numbers_[d] = {sample.numbers[d]};
  text_ = sample.text;
  Changed();
}

void Param::CopyValue(Param& from, double offset, const Range* range) {
  if (&from == this) return;
  const std::scoped_lock lock(mutex_, from.mutex_);
  const auto keep = [&](const std::string* text) {
    return &texts_.try_emplace(*text).first->first;
  };
  numbers_ = from.numbers_;
  text_ = keep(from.text_);
  curves_ = from.curves_;
  keys_.clear();
  const bool all = range == nullptr || *range == Range();
  for (const auto& [time, sample] : from.keys_) {
    if (all || (time >= range->min && time <= range->max))
      keys_[time + offset] = {sample.numbers, keep(sample.text)};
  }
  Changed();
}

void AddPoint(Param::Curve& curve, Point point) {
  const auto place = std::ranges::lower_bound(curve, point.x, {}, &Point::x);
  if (place != curve.end() && place->x == point.x) {
    *place = point;
  } else {
    curve.insert(place, point);
  }
}

double Interpolate(const Param::Curve& curve, double x) {
  if (curve.size() < 2) return curve.empty() ? x : curve[0].y;
  const int last = static_cast<int>(curve.size()) - 1;
  const auto chord = [&](int i) {
    return (curve[i + 1].y - curve[i].y) / (curve[i + 1].x - curve[i].x);
  };
  // The harmonic mean of the chords on either side never overshoots a point.
  const auto slope = [&](int i) {
    const double left = chord(std::max(i - 1, 0));
    const double right = chord(std::min(i, last - 1));
    return left * right > 0 ? 2 * left * right / (left + right) : 0;
  };
  const int i =
      static_cast<int>(std::ranges::upper_bound(curve, x, {}, &Point::x) - curve.begin()) - 1;
  if (i < 0 || i == last) {
    const int end = std::max(i, 0);
    return curve[end].y + (slope(end) * (x - curve[end].x));
  }
  const double width = curve[i + 1].x - curve[i].x;
  const double u = (x - curve[i].x) / width;
  const double bend = ((1 - u) * (slope(i) - chord(i))) - (u * (slope(i + 1) - chord(i)));
  return std::lerp(curve[i].y, curve[i + 1].y, u) + (width * u * (1 - u) * bend);
}

}  // namespace ofxhost
