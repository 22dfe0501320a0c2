#include <algorithm>

#include "fgraph/negotiation.h"
#include "graph/node.h"
#include "negotiation/shared_list.h"

extern "C" {
#include <libavutil/pixdesc.h>
}

namespace fgraph {

using internal::ListRef;
using internal::Port;

namespace {

template <class T>
void Put(Port& port, const ListRef<T>& list) {
  ListRef<T>& slot = std::get<ListRef<T>>(port.lists);
  if (slot != nullptr || port.type() != internal::Property<T>::kType) return;
  slot = list;
  if (!list->any && list->narrowed_by.empty()) list->narrowed_by = {port.node};
}

}  // namespace

template <class T>
FormatList<T>::FormatList(std::vector<T> values)
    : list_(std::make_shared<internal::SharedList<T>>()) {
  list_->values = std::move(values);
}

template <class T>
FormatList<T> FormatList<T>::Any() {
  FormatList list{std::vector<T>()};
  list.list_->any = true;
  return list;
}

template <class T>
FormatList<T> FormatList<T>::Requested(std::vector<T> values) {
  if (values.empty()) return Any();
  FormatList list(std::move(values));
  list.list_->requested = true;
  return list;
}

// Unless each instantiation is marked, Clang hides those for libavutil's types.
template class FGRAPH_EXPORT FormatList<AVPixelFormat>;
template class FGRAPH_EXPORT FormatList<AVSampleFormat>;
template class FGRAPH_EXPORT FormatList<int>;
template class FGRAPH_EXPORT FormatList<ChannelLayout>;

PixelFormats PixelFormatsWhere(const std::function<bool(const PixelLayout&)>& test) {
  std::vector<AVPixelFormat> formats;
  for (const AVPixFmtDescriptor* descriptor = av_pix_fmt_desc_next(nullptr); descriptor != nullptr;
       descriptor = av_pix_fmt_desc_next(descriptor)) {
    const PixelLayout& layout = PixelLayout::Of(av_pix_fmt_desc_get_id(descriptor));
    if (layout.plane_count > 0 && test(layout)) formats.push_back(layout.format);
  }
  return PixelFormats(std::move(formats));
}

template <class T>
void FormatQuery::Set(const Pad& pad, const FormatList<T>& list) {
  Put(*pad.port_, list.list_);
}

template <class T>
void FormatQuery::SetAll(const FormatList<T>& list) {
  for (const auto& inlet : node_->inlets) Put(*inlet, list.list_);
  for (const auto& outlet : node_->outlets) Put(*outlet, list.list_);
}

void FormatQuery::Fix(const Pad& pad, const StreamFormat& format) {
  internal::ForEachProperty(pad.type(), [&]<class T> {
    Set(pad, FormatList<T>(std::vector<T>{format.*internal::Property<T>::kField}));
  });
}

template <class T>
std::optional<std::vector<T>> FormatQuery::Peek(const Pad& pad) const {
  const Port* peer = pad.port_->peer();
  if (peer == nullptr) return std::nullopt;
  const ListRef<T>& list = std::get<ListRef<T>>(peer->lists);
  if (list == nullptr || list->root().any) return std::nullopt;
  return list->root().values;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type.
#define FGRAPH_INSTANTIATE(T)                                                     \
  template FGRAPH_EXPORT void FormatQuery::Set(const Pad&, const FormatList<T>&); \
  template FGRAPH_EXPORT void FormatQuery::SetAll(const FormatList<T>&);          \
  template FGRAPH_EXPORT std::optional<std::vector<T>> FormatQuery::Peek(const Pad&) const;
// NOLINTEND(bugprone-macro-parentheses)
FGRAPH_INSTANTIATE(AVPixelFormat)
FGRAPH_INSTANTIATE(AVSampleFormat)
FGRAPH_INSTANTIATE(int)
FGRAPH_INSTANTIATE(ChannelLayout)

}  // namespace fgraph
