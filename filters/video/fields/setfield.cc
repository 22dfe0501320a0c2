#include "fgraph/filter.h"
#include "fgraph/registry.h"
#include "video/fields/field_mode.h"

namespace fgraph {
namespace {

class SetField final : public Filter {
 public:
  SetField() {
    AddInput({.min_perms = Perms::kNone});
    AddOutput();
    SetReach({});
    AddFieldModeOption(options(), "mode", &mode_);
  }

 private:
  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    MarkFields(mode_, frame.info());
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  FieldMode mode_ = FieldMode::kKeep;
};

}  // namespace

void RegisterSetfield(Registry& registry) {
  registry.Add<SetField>("setfield", "Mark frames as interlaced or progressive, changing no pixel.")
      .Example("setfield=bff,yadif",
               "Deinterlace video that is not marked as having its bottom field first.");
}

}  // namespace fgraph
