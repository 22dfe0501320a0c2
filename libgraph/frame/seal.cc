#include "frame/seal.h"

#include <algorithm>
#include <functional>
#include <string_view>

#include "absl/strings/str_join.h"

namespace fgraph::internal {
namespace {

std::vector<ConstPlane> PlanesOf(const Frame& frame) {
  std::vector<ConstPlane> planes(frame.plane_count());
  for (int p = 0; p < frame.plane_count(); ++p) planes[p] = frame.plane(p);
  return planes;
}

std::uint64_t ChecksumOf(const std::vector<ConstPlane>& planes) {
  std::uint64_t sum = 0;
  for (const ConstPlane& plane : planes) {
    for (int y = 0; y < plane.height; ++y) {
      const std::string_view row(plane.row<char>(y), plane.row_bytes);
      sum = (sum * 1'000'003) + std::hash<std::string_view>()(row);
    }
  }
  return sum;
}

}  // namespace

std::uint64_t Checksum(const Frame& frame) { return ChecksumOf(PlanesOf(frame)); }

void Seal::Close(const Frame& frame, const std::string& promised_by) {
  const std::lock_guard lock(mutex_);
  if (!planes_.empty()) return;
  planes_ = PlanesOf(frame);
  checksum_ = ChecksumOf(planes_);
  promised_by_ = promised_by;
}

void Seal::Open() {
  const std::lock_guard lock(mutex_);
  planes_.clear();
}

void Seal::Enter(const std::string& filter) {
  const std::lock_guard lock(mutex_);
  suspects_.push_back(filter);
}

void Seal::Leave(const std::string& filter) {
  const std::lock_guard lock(mutex_);
  suspects_.erase(std::ranges::find(suspects_, filter));
}

std::optional<std::string> Seal::Verify() {
  const std::lock_guard lock(mutex_);
  if (planes_.empty() || ChecksumOf(planes_) == checksum_) return std::nullopt;
  const std::string culprit = suspects_.empty() ? promised_by_ : absl::StrJoin(suspects_, "' or '");
  return Cat("'", culprit, "' changed the samples of a frame that '", promised_by_,
             "' had output with PRESERVE");
}

}  // namespace fgraph::internal
