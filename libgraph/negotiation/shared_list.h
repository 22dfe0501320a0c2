// Lists of formats as shared objects, by union-find.
#pragma once

#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include "fgraph/format.h"

namespace fgraph::internal {

class Node;

template <class T>
struct SharedList {
  // The list that this one was merged into, which speaks for it from then on.
  std::shared_ptr<SharedList> parent;
  int height = 0;

  bool any = false;
  std::vector<T> values;
  // The filters whose lists made this one as short as it is.
  std::vector<const Node*> narrowed_by;
  // The user named these formats. It is not passed on by a merge.
  bool requested = false;

  SharedList& root() {
    SharedList* list = this;
    while (list->parent != nullptr) list = list->parent.get();
    return *list;
  }
  bool settled() const { return !any && values.size() == 1; }
};

template <class T>
using ListRef = std::shared_ptr<SharedList<T>>;

// A video pad uses the first, and an audio pad the other three.
using PadLists = std::tuple<ListRef<AVPixelFormat>, ListRef<AVSampleFormat>, ListRef<int>,
                            ListRef<ChannelLayout>>;

// What differs between the four kinds of list.
template <class T>
struct Property;

template <>
struct Property<AVPixelFormat> {
  static constexpr MediaType kType = MediaType::kVideo;
  static constexpr const char* kName = "pixel format";
  static constexpr auto kField = &StreamFormat::pixel_format;
  static constexpr AVPixelFormat kDefault = AV_PIX_FMT_YUV420P;
};
template <>
struct Property<AVSampleFormat> {
  static constexpr MediaType kType = MediaType::kAudio;
  static constexpr const char* kName = "sample format";
  static constexpr auto kField = &StreamFormat::sample_format;
  static constexpr AVSampleFormat kDefault = AV_SAMPLE_FMT_FLTP;
};
template <>
struct Property<int> {
  static constexpr MediaType kType = MediaType::kAudio;
  static constexpr const char* kName = "sample rate";
  static constexpr auto kField = &StreamFormat::sample_rate;
  static constexpr int kDefault = 44'100;
};
template <>
struct Property<ChannelLayout> {
  static constexpr MediaType kType = MediaType::kAudio;
  static constexpr const char* kName = "channel layout";
  static constexpr auto kField = &StreamFormat::channel_layout;
  static constexpr ChannelLayout kDefault = {2, 0b11};
};

// Calls `visit.operator()<T>()` for each kind of list that a pad of that type has.
template <class Visit>
void ForEachProperty(MediaType type, Visit visit) {
  if (type == MediaType::kVideo) visit.template operator()<AVPixelFormat>();
  if (type != MediaType::kAudio) return;
  visit.template operator()<AVSampleFormat>();
  visit.template operator()<int>();
  visit.template operator()<ChannelLayout>();
}

}  // namespace fgraph::internal
