// The structures of the OpenFX binary interface. The order and types of the members are the
// standard's; every kind of handle is an opaque pointer. Plugins can be written on this alone.
#pragma once

#include <climits>
#include <cstddef>

#include "ofxhost/names.h"

namespace ofx {

using Handle = void*;
using Status = int;

inline constexpr Status kOk = 0;
inline constexpr Status kFailed = 1;
inline constexpr Status kErrFatal = 2;
inline constexpr Status kErrUnknown = 3;
inline constexpr Status kErrMissingHostFeature = 4;
inline constexpr Status kErrUnsupported = 5;
inline constexpr Status kErrExists = 6;
inline constexpr Status kErrFormat = 7;
inline constexpr Status kErrMemory = 8;
inline constexpr Status kErrBadHandle = 9;
inline constexpr Status kErrBadIndex = 10;
inline constexpr Status kErrValue = 11;
inline constexpr Status kReplyYes = 12;
inline constexpr Status kReplyNo = 13;
inline constexpr Status kReplyDefault = 14;
inline constexpr Status kUnlicensed = 15;
inline constexpr Status kErrImageFormat = 1000;

// [x1, x2) by [y1, y2), with y upward. A side at INT_MIN or INT_MAX is infinitely far.
template <class T>
struct Rect {
  T x1 = 0;
  T y1 = 0;
  T x2 = 0;
  T y2 = 0;

  bool empty() const { return !(x1 < x2 && y1 < y2); }
  T width() const { return x2 - x1; }
  T height() const { return y2 - y1; }
  friend bool operator==(const Rect&, const Rect&) = default;
};
using RectI = Rect<int>;
using RectD = Rect<double>;

// Both ends are included.
struct Range {
  double min = 0;
  double max = 0;

  friend bool operator==(const Range&, const Range&) = default;
};

struct Bytes {
  const unsigned char* data;
  std::size_t length;
};

struct Host {
  Handle properties;
  const void* (*fetch_suite)(Handle host, const char* name, int version);
};

struct Plugin {
  const char* api;
  int api_version;
  const char* identifier;
  unsigned major_version;
  unsigned minor_version;
  void (*set_host)(Host* host);
  Status (*main_entry)(const char* action, const void* handle, Handle in, Handle out);
};

struct PropertySuite {
  Status (*set_pointer)(Handle, const char* name, int index, void*);
  Status (*set_string)(Handle, const char* name, int index, const char*);
  Status (*set_double)(Handle, const char* name, int index, double);
  Status (*set_int)(Handle, const char* name, int index, int);
  Status (*set_pointers)(Handle, const char* name, int count, void* const*);
  Status (*set_strings)(Handle, const char* name, int count, const char* const*);
  Status (*set_doubles)(Handle, const char* name, int count, const double*);
  Status (*set_ints)(Handle, const char* name, int count, const int*);
  Status (*get_pointer)(Handle, const char* name, int index, void**);
  Status (*get_string)(Handle, const char* name, int index, const char**);
  Status (*get_double)(Handle, const char* name, int index, double*);
  Status (*get_int)(Handle, const char* name, int index, int*);
  Status (*get_pointers)(Handle, const char* name, int count, void**);
  Status (*get_strings)(Handle, const char* name, int count, const char**);
  Status (*get_doubles)(Handle, const char* name, int count, double*);
  Status (*get_ints)(Handle, const char* name, int count, int*);
  Status (*reset)(Handle, const char* name);
  Status (*get_dimension)(Handle, const char* name, int* count);
};

struct ImageEffectSuite {
  Status (*get_properties)(Handle effect, Handle* properties);
  Status (*get_params)(Handle effect, Handle* params);
  Status (*define_clip)(Handle effect, const char* name, Handle* properties);
  Status (*get_clip)(Handle effect, const char* name, Handle* clip, Handle* properties);
  Status (*get_clip_properties)(Handle clip, Handle* properties);
  Status (*get_image)(Handle clip, double time, const RectD* region, Handle* image);
  Status (*release_image)(Handle image);
  Status (*get_clip_region)(Handle clip, double time, RectD* region);
  int (*abort)(Handle effect);
  Status (*allocate_memory)(Handle effect, std::size_t bytes, Handle* memory);
  Status (*free_memory)(Handle memory);
  Status (*lock_memory)(Handle memory, void** data);
  Status (*unlock_memory)(Handle memory);
};

// After the named arguments comes one for each dimension: a pointer to get, a value to set.
struct ParameterSuite {
  Status (*define)(Handle params, const char* type, const char* name, Handle* properties);
  Status (*get_param)(Handle params, const char* name, Handle* param, Handle* properties);
  Status (*get_set_properties)(Handle params, Handle* properties);
  Status (*get_properties)(Handle param, Handle* properties);
  Status (*get_value)(Handle param, ...);
  Status (*get_value_at)(Handle param, double time, ...);
  Status (*get_derivative)(Handle param, double time, ...);
  Status (*get_integral)(Handle param, double from, double to, ...);
  Status (*set_value)(Handle param, ...);
  Status (*set_value_at)(Handle param, double time, ...);
  Status (*count_keys)(Handle param, unsigned* count);
  Status (*get_key_time)(Handle param, unsigned index, double* time);
  Status (*get_key_index)(Handle param, double time, int direction, int* index);
  Status (*delete_key)(Handle param, double time);
  Status (*delete_keys)(Handle param);
  Status (*copy)(Handle to, Handle from, double offset, const Range* range);
  Status (*begin_edit)(Handle params, const char* name);
  Status (*end_edit)(Handle params);
};

struct ParametricSuite {
  Status (*get_value)(Handle param, int curve, double time, double x, double* y);
  Status (*count_points)(Handle param, int curve, double time, int* count);
  Status (*get_point)(Handle param, int curve, double time, int index, double* x, double* y);
  Status (*set_point)(Handle param, int curve, double time, int index, double x, double y,
                      bool key);
  Status (*add_point)(Handle param, int curve, double time, double x, double y, bool key);
  Status (*delete_point)(Handle param, int curve, int index);
  Status (*delete_points)(Handle param, int curve);
};

struct MemorySuite {
  Status (*allocate)(Handle effect, std::size_t bytes, void** data);
  Status (*free)(void* data);
};

using ThreadFunction = void(unsigned index, unsigned count, void* argument);

struct MultiThreadSuite {
  Status (*run)(ThreadFunction* function, unsigned count, void* argument);
  Status (*count_cpus)(unsigned* count);
  Status (*get_index)(unsigned* index);
  int (*is_spawned)();
  Status (*create_mutex)(Handle* mutex, int lock_count);
  Status (*destroy_mutex)(Handle mutex);
  Status (*lock)(Handle mutex);
  Status (*unlock)(Handle mutex);
  Status (*try_lock)(Handle mutex);
};

// Version 1 is the first member alone.
struct MessageSuite {
  Status (*message)(Handle effect, const char* type, const char* id, const char* format, ...);
  Status (*set_persistent)(Handle effect, const char* type, const char* id, const char* format,
                           ...);
  Status (*clear_persistent)(Handle effect);
};

// Version 2 passes a message's id to `start` too.
template <class... Id>
struct ProgressSuite {
  Status (*start)(Handle effect, const char* label, Id...);
  Status (*update)(Handle effect, double fraction);
  Status (*end)(Handle effect);
};

struct TimeLineSuite {
  Status (*get_time)(Handle effect, double* time);
  Status (*go_to)(Handle effect, double time);
  Status (*get_bounds)(Handle effect, double* first, double* last);
};

}  // namespace ofx
