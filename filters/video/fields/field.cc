#include <algorithm>

#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/families.h"
#include "video/fields/field_rows.h"
#include "video/view.h"

namespace fgraph {
namespace {

class Field final : public Filter {
 public:
  Field() {
    AddInput({.min_perms = kViewPerms});
    AddOutput();
    SetReach({});
    options().AddChoice(
        "type", &bottom_,
        {{"top", false, "Rows 0, 2, 4 and so on."}, {"bottom", true, "Rows 1, 3, 5 and so on."}},
        "Which field to keep.");
  }

 private:
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormatsWhere(HasMovableRows));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    int& height = output().mutable_format().height;
    height = std::max((height + (bottom_ ? 0 : 1)) / 2, 1);
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(Frame field, FieldOf(std::move(frame), bottom_, output()));
    output().Push(std::move(field));
    return absl::OkStatus();
  }

  bool bottom_ = false;
};

}  // namespace

void RegisterField(Registry& registry) {
  registry.Add<Field>("field", "Keep one field of each frame, as a picture of half the height.")
      .Example("field=top,scale=iw/2:ih,setsar=1",
               "Make a preview of half the size that shows no combing.");
}

}  // namespace fgraph
