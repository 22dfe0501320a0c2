// xfade's transitions, by kind. Pictures are planar and not subsampled; `a` is the one that goes,
// and `b` the one that comes.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "fgraph/format.h"
#include "fgraph/frame.h"
#include "fgraph/row_kernel.h"

namespace fgraph::transitions {

// One frame of a transition.
struct Moment {
  const PixelLayout* layout = nullptr;
  Size size;
  float remaining = 1;  // It falls from 1 to 0.
  // Which way the transition moves along each axis: -1 is left or up, and 0 is not at all. For one
  // that starts or ends in the middle, 1 is outward.
  int way_x = 0;
  int way_y = 0;
};

// From 0 to 1 as `x` goes from `low` to `high`, with no corners.
float SmoothStep(float low, float high, float x);

// These are kernels for `a`, with `b` as the other frame.

// Fades: the weights do not depend on the place.
Kernel Fade(const Moment& now);
Kernel FadeThroughBlack(const Moment& now);
Kernel FadeThroughWhite(const Moment& now);
Kernel FadeThroughGray(const Moment& now);
Kernel FadeFast(const Moment& now);
Kernel FadeSlow(const Moment& now);
Kernel FadeByDistance(const Moment& now);
Kernel FadeBlurred(const Moment& now);

// Masks: a span of each row shows one picture.
Kernel Wipe(const Moment& now);
Kernel CropToCircle(const Moment& now);
Kernel CropToRectangle(const Moment& now);

// Ramps: the weight comes from a number for the column and two for the row.
Kernel SmoothWipe(const Moment& now);
Kernel Doors(const Moment& now);
Kernel Slices(const Moment& now);
Kernel Wind(const Moment& now);

// Fields: a threshold sweeps through levels that are fixed for each pixel.
enum class Pattern : std::uint8_t { kRadius, kAngle, kNoise };
class Field {
 public:
  // Fill() every row before use. Threads may fill different rows at once.
  Field(Pattern pattern, Size size);
  void Fill(int begin, int end);

  Pattern pattern() const { return pattern_; }
  const float* row(int y) const { return &levels_[y * pitch_]; }

 private:
  Pattern pattern_;
  Size size_;
  std::size_t pitch_;
  std::vector<float> levels_;
};
Kernel Sweep(const Moment& now, std::shared_ptr<const Field> field);

// Displacements move pixels between rows, so they are not kernels.

// For each column and row of the result, the one that it shows, or kNowhere. Those that show
// something are neighbours.
struct Displacement {
  static constexpr int kNowhere = -1;
  std::vector<int> columns;
  std::vector<int> rows;
};
// Writes what is shown in rows [begin, end) of `to`.
void Displace(const Displacement& how, const Frame& from, WritableFrame& to, int begin, int end);

// `a` is laid over `b`.
struct Layers {
  Displacement a;
  Displacement b;
};
Layers Slide(const Moment& now);
Layers Cover(const Moment& now);
Layers Reveal(const Moment& now);
Layers Squeeze(const Moment& now);

Displacement Zoom(const Moment& now);
Displacement Pixelize(const Moment& now);

}  // namespace fgraph::transitions
