// Converting pictures with zimg, in bands that threads can share.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <zimg.h>

#include "fgraph/frame.h"

namespace fgraph {

// One end of a conversion. The format is planar YUV or RGB.
struct ZimgPicture {
  FrameShape shape;
  ColorSpace color;  // See CompleteTags().

  // zimg takes only pictures of whole chroma samples, so frames must have this shape, which may
  // reach beyond the picture's.
  FrameShape padded_shape() const;

  friend bool operator==(const ZimgPicture&, const ZimgPicture&) = default;
};

// zimg wants to know even what it need not convert. Fills in the tags that make no difference,
// and the matrix that untagged YUV is taken to have everywhere else.
absl::Status CompleteTags(ColorSpace& from, ColorSpace& to);

// Copies `from` into the corner of `to`, and repeats its last column and row over the rest.
void Extend(const Frame& from, WritableFrame& to);

// The bands depend on the pictures' size alone, and each reads past its own rows, so the result has
// no seams and is the same on any number of threads.
class ZimgConverter {
 public:
  // Where only `to` has alpha, it is opaque.
  static absl::StatusOr<ZimgConverter> Make(const ZimgPicture& from, const ZimgPicture& to,
                                            const zimg_graph_builder_params& parameters);

  int band_count() const { return static_cast<int>(bands_.size()); }
  // The working memory that a call of Convert() needs.
  std::size_t scratch_bytes() const { return scratch_bytes_; }

  // Makes one band of `to`. The frames have kAlign, and `scratch` is aligned likewise. Threads may
  // make different bands at once. Returns whether it could.
  bool Convert(int band, const Frame& from, WritableFrame& to, void* scratch) const;

 private:
  struct FreeGraph {
    void operator()(zimg_filter_graph* graph) const { zimg_filter_graph_free(graph); }
  };
  struct Band {
    std::unique_ptr<zimg_filter_graph, FreeGraph> graph;
    bool alpha = false;  // It makes alpha, and not the colours.
    // The first rows of the pictures that the graph sees.
    int from_top = 0;
    int to_top = 0;
    int to_height = 0;
  };

  absl::Status AddBands(const ZimgPicture& from, const ZimgPicture& to, bool alpha,
                        const zimg_graph_builder_params& parameters);

  std::vector<Band> bands_;
  std::size_t scratch_bytes_ = 0;
};

}  // namespace fgraph
