#include "video/drawing/plane_sampler.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "absl/container/inlined_vector.h"

namespace fgraph {
namespace {

// NaN becomes `low`.
double Limit(double value, double low, double high) {
  return value > low ? std::min(value, high) : low;
}

// A running sum up to any place on a mirrored line, as multiples of those up to places within it.
struct Term {
  int place = 0;
  int weight = 0;
};
absl::InlinedVector<Term, 4> Unfold(double coordinate, int length) {
  absl::InlinedVector<Term, 4> terms;
  int place = static_cast<int>(std::lrint(Limit(coordinate, -length, 2.0 * length)));
  int sign = 1;
  if (place >= length) {
    terms.push_back({length - 1, 2});
    place = (2 * (length - 1)) - place;
    sign = -sign;
  }
  if (place < -1) {
    place = -2 - place;
    sign = -sign;
  }
  if (place >= 0) terms.push_back({place, sign});
  return terms;
}

}  // namespace

void PlaneSampler::Load(ConstPlane plane, bool deep, bool bilinear) {
  plane_ = plane;
  deep_ = deep;
  bilinear_ = bilinear;
  last_x_ = std::max(plane.width - (bilinear ? 2 : 1), 0);
  last_y_ = std::max(plane.height - (bilinear ? 2 : 1), 0);
  sums_.clear();
}

void PlaneSampler::Accumulate() {
  const std::size_t width = plane_.width;
  sums_.resize(width * plane_.height);
  for (int y = 0; y < plane_.height; ++y) {
    double* row = &sums_[y * width];
    double left = 0;
    for (std::size_t x = 0; x < width; ++x) {
      left += deep_ ? plane_.row<std::uint16_t>(y)[x] : plane_.row(y)[x];
      row[x] = left + (y > 0 ? (row - width)[x] : 0);
    }
  }
}

double PlaneSampler::Sum(double x, double y) const {
  if (sums_.empty()) return 0;
  const auto columns = Unfold(x, plane_.width);
  double sum = 0;
  for (const Term row : Unfold(y, plane_.height)) {
    const double* sums = &sums_[std::size_t{1} * row.place * plane_.width];
    for (const Term column : columns) sum += row.weight * column.weight * sums[column.place];
  }
  return sum;
}

double PlaneSampler::At(double x, double y) const {
  double value = 0;
  At(&x, &y, &value, 1);
  return value;
}

void PlaneSampler::At(const double* x, const double* y, double* values, int count) const {
  if (plane_.data == nullptr) {
    std::fill_n(values, count, 0);
  } else if (deep_) {
    Read<std::uint16_t>(x, y, values, count);
  } else {
    Read<std::uint8_t>(x, y, values, count);
  }
}

// Does nothing unless the points are whole samples that follow one another within a row.
template <class Sample>
bool PlaneSampler::ReadRun(const double* x, const double* y, double* values, int count) const {
  const double row = Limit(y[0], 0, last_y_);
  if (!(x[0] >= 0 && x[0] <= last_x_) || x[0] != std::floor(x[0]) || row != std::floor(row)) {
    return false;
  }
  const int first = static_cast<int>(x[0]);
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  std::uint64_t differences = 0;
  for (int i = 0; i < count; ++i) {
    differences |= (bits(x[i]) ^ bits(first + i)) | (bits(y[i]) ^ bits(y[0]));
  }
  if (differences != 0) return false;
  const Sample* samples = plane_.row<Sample>(static_cast<int>(row));
  const int inside = std::min(count, last_x_ + 1 - first);
  std::copy_n(samples + first, inside, values);
  std::fill(values + inside, values + count, samples[last_x_]);
  return true;
}

template <class Sample>
void PlaneSampler::Read(const double* x, const double* y, double* values, int count) const {
  if (count > 1 && ReadRun<Sample>(x, y, values, count)) return;
  const int right = plane_.width > 1 ? 1 : 0;
  const int down = plane_.height > 1 ? 1 : 0;
  for (int i = 0; i < count; ++i) {
    const double at_x = Limit(x[i], 0, last_x_);
    const double at_y = Limit(y[i], 0, last_y_);
    const int column = static_cast<int>(at_x);
    const int row = static_cast<int>(at_y);
    if (!bilinear_) {
      values[i] = plane_.row<Sample>(row)[column];
      continue;
    }
    const auto across = [&, part = at_x - column](const Sample* samples) {
      return ((1 - part) * samples[column]) + (part * samples[column + right]);
    };
    const double part = at_y - row;
    values[i] = ((1 - part) * across(plane_.row<Sample>(row))) +
                (part * across(plane_.row<Sample>(row + down)));
  }
}

}  // namespace fgraph
