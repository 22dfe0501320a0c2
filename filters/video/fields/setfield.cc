#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class SetField final : public Filter {
 public:
  SetField() {
    AddInput({.min_perms = Perms::kNone});
    AddOutput();
    SetReach({});
    options().AddChoice("mode", &mode_,
                        {{"auto", Mode::kKeep, "As it is marked already."},
                         {"bff", Mode::kBottomFirst, "Interlaced, with the bottom field first."},
                         {"tff", Mode::kTopFirst, "Interlaced, with the top field first."},
                         {"prog", Mode::kProgressive, "Progressive."}},
                        "How to mark each frame.");
  }

 private:
  enum class Mode : std::int8_t { kKeep = -1, kBottomFirst, kTopFirst, kProgressive };

  absl::Status Configure() override {
    input().ForwardBuffers(output());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FieldOrder& order = frame.info().field_order;
    if (mode_ == Mode::kBottomFirst) order = FieldOrder::kBottomFirst;
    if (mode_ == Mode::kTopFirst) order = FieldOrder::kTopFirst;
    if (mode_ == Mode::kProgressive) order = FieldOrder::kProgressive;
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  Mode mode_ = Mode::kKeep;
};

}  // namespace

void RegisterSetfield(Registry& registry) {
  registry.Add<SetField>("setfield", "Mark frames as interlaced or progressive, changing no pixel.")
      .Example("setfield=bff,yadif",
               "Deinterlace video that is not marked as having its bottom field first.");
}

}  // namespace fgraph
