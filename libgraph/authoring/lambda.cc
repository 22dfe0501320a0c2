#include "fgraph/lambda.h"

#include "fgraph/frame_filter.h"

namespace fgraph {
namespace {

template <class Base, class Function>
class Lambda : public Base {
 public:
  Lambda(LambdaFormats formats, Function function)
      : Base(formats.type), formats_(std::move(formats)), function_(std::move(function)) {}

 protected:
  const Function& function() const { return function_; }

 private:
  absl::Status Init() override {
    const bool video = formats_.type == MediaType::kVideo;
    if (video ? !formats_.sample_formats.empty() : !formats_.pixel_formats.empty())
      return Invalid("it takes ", formats_.type, ", but lists formats of another type");
    return function_ ? absl::OkStatus() : Invalid("it was given no function");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    if (!formats_.pixel_formats.empty()) query.SetAll(PixelFormats(formats_.pixel_formats));
    if (!formats_.sample_formats.empty()) query.SetAll(SampleFormats(formats_.sample_formats));
    return absl::OkStatus();
  }

  LambdaFormats formats_;
  Function function_;
};

using Modifier = std::function<absl::Status(WritableFrame&, double)>;
using Mapper = std::function<absl::StatusOr<Frame>(Frame, double)>;

class Modifying final : public Lambda<InPlaceFilter, Modifier> {
  using Lambda::Lambda;
  absl::Status Modify(WritableFrame& frame) override { return function()(frame, frame_time()); }
};

class Mapping final : public Lambda<FrameFilter, Mapper> {
  using Lambda::Lambda;
  absl::StatusOr<Frame> Process(Frame frame) override {
    return function()(std::move(frame), frame_time());
  }
};

}  // namespace

Registry::Factory ModifyFrames(LambdaFormats formats, Modifier modify) {
  return [formats = std::move(formats), modify = std::move(modify)] {
    return std::make_unique<Modifying>(formats, modify);
  };
}

Registry::Factory MapFrames(LambdaFormats formats, Mapper map) {
  return [formats = std::move(formats), map = std::move(map)] {
    return std::make_unique<Mapping>(formats, map);
  };
}

}  // namespace fgraph
