#include <algorithm>

#include "fgraph/registry.h"
#include "video/fields/deinterlacer.h"

namespace fgraph {
namespace {

using kernels::BwdifGuess;

constexpr int kReach = 4;

void FillByBwdif(const MissingRow& row) {
  // How many rows lie between it and the nearer edge.
  const int margin = std::min(row.y, row.height - 1 - row.y);
  const BwdifGuess guess = row.outermost     ? BwdifGuess::kFieldOnly
                           : margin < kReach ? BwdifGuess::kMean
                                             : BwdifGuess::kWeston;

  // For a row beyond an edge stands the nearest on the other side. With samples of two bytes,
  // ffmpeg turns back twice as far from the edge as it need, and so does this.
  const auto offset = [&](int wanted) {
    const int probe = row.y + (row.depth > 8 ? 2 * wanted : wanted);
    if (guess == BwdifGuess::kWeston || (probe >= 0 && probe < row.height)) return wanted;
    return wanted < 0 ? 1 : -1;
  };
  kernels::FieldRows rows = row.Neighbors({offset(-3), offset(-1), offset(1), offset(3)});
  rows.comb_check = margin >= 2;
  kernels::BwdifRows(rows, guess);
}

class Bwdif final : public Deinterlacer {
 public:
  Bwdif() {
    options().AddChoice("mode", &frame_per_field_,
                        {{"send_frame", false, "A picture for each frame."},
                         {"send_field", true, "A picture for each field."}},
                        "What to output.");
    AddFieldOptions();
  }

 private:
  Method ChooseMethod() const override {
    return {.frame_per_field = frame_per_field_, .reach = kReach, .fill = FillByBwdif};
  }

  bool frame_per_field_ = true;
};

}  // namespace

void RegisterBwdif(Registry& registry) {
  registry.Add<Bwdif>("bwdif", "Deinterlace, filtering over three fields where there is motion.")
      .Example("bwdif=mode=send_field",
               "Make a frame of each field, which doubles the frame rate.");
}

}  // namespace fgraph
