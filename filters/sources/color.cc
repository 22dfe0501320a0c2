#include <cstdint>

#include "fgraph/registry.h"
#include "sources/painted_source.h"

namespace fgraph {
namespace {

class Color final : public PaintedSource {
 public:
  Color() {
    options().Add("color|c", &color_, "The colour.").Runtime();
    options().SetPositional({"color", "size", "rate", "duration", "sar"});
  }

 private:
  absl::Status OptionsChanged() override {
    picture_ = Frame();
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Generate(std::int64_t /*number*/) override {
    if (!picture_) {
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, NewKeptFrame());
      Mix(color_).Fill(frame, {0, 0, frame.width(), frame.height()});
      picture_ = std::move(frame);
    }
    return picture_.Share();
  }

  Rgba color_;
  Frame picture_;
};

}  // namespace

void RegisterColor(Registry& registry) {
  registry.Add<Color>("color", "Make pictures of one colour.")
      .Example("color=navy:size=1280x720:rate=30:duration=5", "Make five seconds of dark blue.");
}

}  // namespace fgraph
