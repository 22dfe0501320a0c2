// The base of the filters that make a whole picture of a field, with the help of the frames on
// either side. It sees to the order of the fields and to their times.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "fgraph/row_kernel.h"
#include "fgraph/window_filter.h"
#include "video/fields/kernels/deinterlace.h"

namespace fgraph {

// A row that a field lacks, or the first of a run of them. A run is never outermost, and lies at
// least `reach` rows from both edges.
struct MissingRow {
  // Where to find the field's rows at 3 and 1 above and 1 and 3 below, counted from `y`. Those of
  // the other field are at multiples of the middle two. For a run they are -3, -1, 1 and 3.
  using Offsets = std::array<int, 4>;

  kernels::FieldRows Neighbors(const Offsets& offsets) const;

  int y = 0;
  int count = 1;
  int height = 0;
  int depth = 0;
  // It is of the first field to be filtered, or of the stream's very last.
  bool outermost = false;

  int reach = 0;
  bool second_field = false;
  InputRows previous = {};
  InputRows current = {};
  InputRows next = {};
  OutputRows out = {};
};

class Deinterlacer : public WindowFilter {
 protected:
  // How to make a missing row. `fill` reads no further than `reach` rows away, an even number.
  struct Method {
    bool frame_per_field = false;
    int reach = 0;
    std::function<void(const MissingRow&)> fill;
  };

  Deinterlacer();

  // Declares `parity` and `deint`, which come after a filter's own `mode`.
  void AddFieldOptions();

  virtual Method ChooseMethod() const = 0;

 private:
  enum class Parity : std::int8_t { kAuto = -1, kTopFirst, kBottomFirst };

  absl::Status QueryFormats(FormatQuery& query) final;
  absl::Status Configure() final;
  absl::StatusOr<Frame> Process() final;

  Frame MakeField(bool second);
  std::int64_t SecondFieldTime(std::int64_t field_duration);

  Parity parity_ = Parity::kAuto;
  bool only_interlaced_ = false;

  Method method_;
  // By whether the field is the bottom one, the second, and outermost. Made when first needed.
  std::array<Kernel, 8> kernels_;
  bool started_ = false;
};

}  // namespace fgraph
