#include <array>

#include "probes/probe.h"

namespace kit {
namespace {

void Define(const Action& action) {
  action.DefineClip(ofx::kOutputClip);
  for (const char* type :
       {"Integer", "Integer2D", "Integer3D", "Boolean", "Double", "Double3D", "RGB", "RGBA",
        "String", "Custom", "Bytes", "PushButton", "Group", "Page"}) {
    action.DefineParam(type, type, "");
  }
  action.DefineParam("Double2D", "Double2D", "")
      .Set(ofx::kParamPropDoubleType, {"OfxParamDoubleTypeXYAbsolute"})
      .Set(ofx::kParamPropDefaultCoordinateSystem, {ofx::kParamCoordinatesNormalised})
      .Set(ofx::kParamPropDefault, {0.5, 0.25});
  action.DefineParam("Choice", "Choice", "")
      .Set(ofx::kParamPropChoiceOption, {"Nearest", "Linear", "Cubic"});
  action.DefineParam("StrChoice", "StrChoice", "")
      .Set(ofx::kParamPropChoiceOption, {"Left", "Right"})
      .Set(ofx::kParamPropChoiceEnum, {"l", "r"});
  action.DefineParam("Parametric", "Parametric", "").Set(ofx::kParamPropParametricDimension, 2);
  action.DefineParam("Double", "keyed", "")
      .Set(ofx::kParamPropMin, {0.0})
      .Set(ofx::kParamPropMax, {100.0});
}

void ReportValues(const Action& action) {
  const ofx::ParameterSuite& params = *suites.params;
  std::array<int, 3> i = {};
  std::array<double, 4> d = {};
  params.get_value(action.Param("Integer3D"), &i[0], &i[1], &i[2]);
  Say(action, "integers", action.Integer("Integer"), i[0], i[1], i[2], "boolean",
      action.Integer("Boolean"), "choice", action.Integer("Choice"));
  params.get_value(action.Param("Double2D"), &d[0], &d[1]);
  Say(action, "point", d[0], d[1]);
  params.get_value(action.Param("RGBA"), &d[0], &d[1], &d[2], &d[3]);
  Say(action, "colour", d[0], d[1], d[2], d[3]);
  for (const char* name : {"String", "Custom", "StrChoice"}) {
    const char* text = "";
    params.get_value(action.Param(name), &text);
    Say(action, name, text);
  }
  ofx::Bytes bytes = {};
  params.get_value(action.Param("Bytes"), &bytes);
  Say(action, "bytes", bytes.length);

  const double time = action.time();
  params.get_value_at(action.Param("Double"), time + 10, &d[0]);
  params.get_derivative(action.Param("Double"), time, &d[1]);
  params.get_integral(action.Param("Double"), 0, time, &d[2]);
  Say(action, "at", time, "value", action.Number("Double"), "later", d[0], "slope", d[1], "area",
      d[2], "keyed", action.Number("keyed"));
  const auto& curves = *suites.Fetch<ofx::ParametricSuite>(ofx::kParametricParameterSuite);
  for (const int curve : {0, 1})
    curves.get_value(action.Param("Parametric"), curve, time, 0.5, &d[curve]);
  Say(action, "curves", d[0], d[1]);
}

void TryServices(const Action& action) {
  const auto& threads = *suites.Fetch<ofx::MultiThreadSuite>(ofx::kMultiThreadSuite);
  struct Work {
    const ofx::MultiThreadSuite* threads;
    Handle mutex = nullptr;
    unsigned sum = 0;
  } work = {&threads};
  threads.create_mutex(&work.mutex, 0);
  threads.run(
      [](unsigned index, unsigned /*count*/, void* argument) {
        Work& shared = *static_cast<Work*>(argument);
        unsigned own = 0;
        shared.threads->get_index(&own);
        shared.threads->lock(shared.mutex);
        shared.sum += own == index ? index * shared.threads->is_spawned() : 1000;
        shared.threads->unlock(shared.mutex);
      },
      5, &work);
  threads.destroy_mutex(work.mutex);
  Say(action, "threads", work.sum, threads.is_spawned());

  void* data = nullptr;
  Handle memory = nullptr;
  const auto& plain = *suites.Fetch<ofx::MemorySuite>(ofx::kMemorySuite);
  Status status = plain.allocate(action.effect, 100, &data);
  status += plain.free(data);
  status += suites.effects->allocate_memory(action.effect, 100, &memory);
  status += suites.effects->lock_memory(memory, &data);
  static_cast<char*>(data)[99] = 1;
  status += suites.effects->free_memory(memory);
  const auto& progress = *suites.Fetch<ofx::ProgressSuite<>>(ofx::kProgressSuite);
  status += progress.start(action.effect, "working");
  status += progress.update(action.effect, 0.5);
  status += progress.end(action.effect);
  ofx::Range bounds;
  double now = -1;
  suites.Fetch<ofx::TimeLineSuite>(ofx::kTimeLineSuite)->get_time(action.effect, &now);
  suites.Fetch<ofx::TimeLineSuite>(ofx::kTimeLineSuite)
      ->get_bounds(action.effect, &bounds.min, &bounds.max);
  Say(action, "services", status, "now", now, "until", bounds.max, "vendor",
      suites.Fetch<void>("com.example.Suite") != nullptr);

  int number = 0;
  Handle none = nullptr;
  Say(action, "misuse", suites.effects->free_memory(memory), threads.lock(work.mutex),
      suites.effects->release_image(action.effect),
      suites.effects->get_image(&number, 0, nullptr, &none),
      suites.params->get_value(nullptr, &number),
      suites.properties->get_int(action.in.handle, "nothing", 0, &number),
      suites.properties->get_int(action.in.handle, ofx::kPropTime, 1, &number),
      suites.properties->set_int(action.in.handle, "anything", 0, 1));
}

}  // namespace

Status SuiteProbe(const Action& action) {
  if (action.name == ofx::kActionDescribe) {
    action.Describe("Suites", "", {kGenerator}).Set(ofx::kPluginPropHostFrameThreading, 0);
  } else if (action.name == ofx::kActionDescribeInContext) {
    Define(action);
  } else if (action.name == ofx::kActionInstanceChanged) {
    Say(action, "changed", action.in.Text(ofx::kPropName), action.in.Text(ofx::kPropChangeReason));
    if (action.in.Text(ofx::kPropName) != "PushButton") return ofx::kReplyDefault;
    suites.params->set_value_at(action.Param("keyed"), 0.0, 10.0);
    suites.params->set_value_at(action.Param("keyed"), 4.0, 30.0);
  } else if (action.name == ofx::kActionRender) {
    ReportValues(action);
    TryServices(action);
    return action.Render([]<class Sample>(const Image& output, const RectI& window) {
      Fill<Sample>(output, window, [](int, int, int) { return 0.0F; });
    });
  } else {
    return ofx::kReplyDefault;
  }
  return ofx::kOk;
}

}  // namespace kit
