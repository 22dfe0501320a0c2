// How a filter says which formats its pads can carry.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <vector>

#include "fgraph/format.h"
#include "fgraph/pad.h"

namespace fgraph::internal {
template <class T>
struct SharedList;
class Negotiator;
class Node;
}  // namespace fgraph::internal

namespace fgraph {

// A reference to a shared list of formats; copies refer to the same list. When a link merges the
// lists at its two ends, every holder of either comes to refer to their intersection, and the
// format chosen in the end is the same for all of them. So one list on two pads says "the same
// on both", and two equal lists say "either, independently".
//
// Where nothing upstream suggests a choice, the first is taken.
template <class T>
class FGRAPH_EXPORT FormatList {
 public:
  FormatList(std::initializer_list<T> values) : FormatList(std::vector<T>(values)) {}
  explicit FormatList(std::vector<T> values);

  static FormatList Any();
  // Formats that the user named, so that losing quality to reach them is no surprise to report.
  // If there are none, any.
  static FormatList Requested(std::vector<T> values);

 private:
  friend class FormatQuery;

  std::shared_ptr<internal::SharedList<T>> list_;
};

using PixelFormats = FormatList<AVPixelFormat>;
using SampleFormats = FormatList<AVSampleFormat>;
using SampleRates = FormatList<int>;
using ChannelLayouts = FormatList<ChannelLayout>;

// Every pixel format in main memory whose layout passes `test`, starting with yuv420p.
FGRAPH_EXPORT PixelFormats PixelFormatsWhere(const std::function<bool(const PixelLayout&)>& test);

// What Filter::QueryFormats() fills in. A video pad has one list; an audio pad has three. When
// the filter is done, the pads left without a list of some kind share one that allows anything.
class FGRAPH_EXPORT FormatQuery {
 public:
  // Puts `list` on `pad`, unless it has a list of that kind already.
  template <class T>
  void Set(const Pad& pad, const FormatList<T>& list);

  // Puts `list` on every pad of its media type that has no list of that kind yet.
  template <class T>
  void SetAll(const FormatList<T>& list);

  // Gives `pad` lists that allow the formats of `format` alone.
  void Fix(const Pad& pad, const StreamFormat& format);

  // The formats that the other end of the pad's link allows so far; nothing if it has not said,
  // or allows anything.
  template <class T>
  std::optional<std::vector<T>> Peek(const Pad& pad) const;

  // Asks to be called again when the neighbours have had their turn. What was set stays. It is an
  // error to go on deferring when no filter has more to say.
  void Defer() { deferred_ = true; }

 private:
  friend class internal::Negotiator;
  explicit FormatQuery(internal::Node& node) : node_(&node) {}

  internal::Node* node_;
  bool deferred_ = false;
};

}  // namespace fgraph
