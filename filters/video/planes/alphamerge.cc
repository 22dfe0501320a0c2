#include <cstring>

#include "fgraph/registry.h"
#include "fgraph/sync_filter.h"
#include "video/mixing/two_pictures.h"

namespace fgraph {
namespace {

// Sets every `step`th sample of `out`, for a mask whose greatest value is `from`, to one out of
// `to`.
template <class In, class Out>
void PutAlpha(const std::uint8_t* mask, std::uint8_t* row, int width, int step, int from, int to) {
  const auto* in = reinterpret_cast<const In*>(mask);
  auto* out = reinterpret_cast<Out*>(row);
  if (from != to) {
    for (int x = 0; x < width; ++x) {
      out[x * step] = static_cast<Out>(((std::uint64_t{in[x]} * to) + (from / 2)) / from);
    }
  } else if (step == 1) {
    std::memcpy(out, in, width * sizeof(Out));
  } else {
#pragma GCC unroll 8
    for (int x = 0; x < width; ++x) out[x * step] = static_cast<Out>(in[x]);
  }
}

class AlphaMerge final : public SyncFilter {
 public:
  AlphaMerge() {
    AddSyncedInput({.name = "main", .in_place = true}, kMain);
    AddSyncedInput({.name = "alpha"}, kSecondary);
    SetReach({});
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(input(1), PixelFormatsWhere([](const PixelLayout& layout) {
                return layout.plain && layout.component_count == 1;
              }));
    query.SetAll(PixelFormatsWhere([](const PixelLayout& layout) {
      return layout.plain && layout.alpha && !layout.gray() && (layout.planar || layout.rgb);
    }));
    return absl::OkStatus();
  }

  absl::Status Configure() override { return CheckSameSize(input(0), input(1)); }

  absl::StatusOr<Frame> Combine() override {
    if (!current(1)) return Take(0);
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame picture, input(0).MakeWritable(Take(0)));
    const PixelLayout::Component& alpha = picture.layout().components[3];
    const int from = current(1).layout().max_value();
    const int to = picture.layout().max_value();
    using Byte = std::uint8_t;
    using Word = std::uint16_t;
    const auto put = from > UINT8_MAX
                         ? (to > UINT8_MAX ? PutAlpha<Word, Word> : PutAlpha<Word, Byte>)
                         : (to > UINT8_MAX ? PutAlpha<Byte, Word> : PutAlpha<Byte, Byte>);
    const int step = alpha.step / (to > UINT8_MAX ? 2 : 1);

    const ConstPlane mask = current(1).plane(0);
    const Plane out = picture.mutable_plane(alpha.plane);
    ParallelRows(out.height, out.row_bytes, [&](int begin, int end) {
      for (int y = begin; y < end; ++y) {
        put(mask.row(y), out.row(y) + alpha.offset, out.width, step, from, to);
      }
    });
    return picture;
  }
};

}  // namespace

void RegisterAlphamerge(Registry& registry) {
  registry.Add<AlphaMerge>("alphamerge", "Make the second video's grey the alpha of the first.")
      .Example("[0:v][1:v]alphamerge",
               "Make the first video transparent where the second is dark.");
}

}  // namespace fgraph
