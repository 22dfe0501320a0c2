// Reading a plane at any coordinates, for expressions.
#pragma once

#include <vector>

#include "fgraph/frame.h"

namespace fgraph {

// Once it is loaded, any number of threads may read through it.
class PlaneSampler {
 public:
  // Every sample of a plane that was never loaded is 0. `plane` must outlive the reading.
  void Load(ConstPlane plane, bool deep, bool bilinear);
  // Makes Sum() ready for the plane that was loaded last.
  void Accumulate();

  // Outside the plane, it is the nearest sample. As in ffmpeg 5.1, bilinear reading takes the last
  // row and column to be outside.
  double At(double x, double y) const;
  // The same for `count` points, and much faster where they are neighbours in a row.
  void At(const double* x, const double* y, double* values, int count) const;

  // The sum of the samples from (0, 0) to (x, y), both included. Beyond its edges, the plane is
  // mirrored, so that the sum of any box can be had from its four corners.
  double Sum(double x, double y) const;

 private:
  template <class Sample>
  void Read(const double* x, const double* y, double* values, int count) const;
  template <class Sample>
  bool ReadRun(const double* x, const double* y, double* values, int count) const;

  ConstPlane plane_;
  bool deep_ = false;
  bool bilinear_ = false;
  int last_x_ = 0;
  int last_y_ = 0;
  std::vector<double> sums_;
};

}  // namespace fgraph
