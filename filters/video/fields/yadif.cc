#include "fgraph/registry.h"
#include "video/fields/deinterlacer.h"

namespace fgraph {
namespace {

void FillByYadif(const MissingRow& row, bool comb_check) {
  // At the top and the bottom, the rows on one side stand for both.
  const int up = row.y > 0 ? -1 : 1;
  const int down = row.y + 1 < row.height ? 1 : -1;
  kernels::FieldRows rows = row.Neighbors({3 * up, up, down, 3 * down});
  rows.comb_check = comb_check && row.y != 1 && row.y != row.height - 2;
  kernels::YadifRows(rows);
}

class Yadif final : public Deinterlacer {
 public:
  Yadif() {
    options().AddChoice(
        "mode", &mode_,
        {{"send_frame", 0, "A picture for each frame."},
         {"send_field", kPerField, "A picture for each field."},
         {"send_frame_nospatial", kNoCombCheck, "As send_frame, without looking for combing."},
         {"send_field_nospatial", kPerField | kNoCombCheck,
          "As send_field, without looking for combing."}},
        "What to output.");
    AddFieldOptions();
  }

 private:
  static constexpr unsigned kPerField = 1;
  static constexpr unsigned kNoCombCheck = 2;

  Method ChooseMethod() const override {
    const bool comb_check = (mode_ & kNoCombCheck) == 0;
    return {.frame_per_field = (mode_ & kPerField) != 0,
            .reach = 2,
            .fill = [comb_check](const MissingRow& row) { FillByYadif(row, comb_check); }};
  }

  unsigned mode_ = 0;
};

}  // namespace

void RegisterYadif(Registry& registry) {
  registry.Add<Yadif>("yadif", "Deinterlace, following the slope of edges where there is motion.")
      .Example("yadif=deint=interlaced",
               "Deinterlace only the frames that are marked as interlaced.");
}

}  // namespace fgraph
