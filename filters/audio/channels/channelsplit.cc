#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "audio/channels/channel.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

class ChannelSplit final : public Filter {
 public:
  ChannelSplit() {
    AddInput({.type = MediaType::kAudio});
    options().Add("channel_layout", &layout_,
                  "The layout to split. An input with another is converted to it first.");
    options().Add("channels", &wanted_,
                  "The channels that get an output, as in FL+LFE, or 'all'. The outputs are in the "
                  "order in which they are written.");
  }

 private:
  absl::Status Init() override {
    if (wanted_ == "all") {
      for (int c = 0; c < layout_.channels; ++c) AddChannel(c);
      return absl::OkStatus();
    }
    FGRAPH_ASSIGN_OR_RETURN(const std::vector<ChannelName> names, WantedNames());
    for (const ChannelName name : names) {
      const std::optional<int> place = name.Find(layout_);
      if (!place) {
        return InvalidOption("channels", Cat(NoSuchChannel(layout_, name),
                                             "; give the input's layout as channel_layout"));
      }
      AddChannel(*place);
    }
    return absl::OkStatus();
  }

  // The option is a layout, such as "stereo", or speakers in any order.
  absl::StatusOr<std::vector<ChannelName>> WantedNames() const {
    std::vector<ChannelName> names;
    if (ChannelLayout layout; ParseValue(wanted_, &layout).ok()) {
      for (int c = 0; c < layout.channels; ++c) names.push_back(ChannelName::At(layout, c));
      return names;
    }
    for (const std::string_view word : SplitList(wanted_, "+|")) {
      const absl::Status status = ParseValue(word, &names.emplace_back());
      if (!status.ok()) return InvalidOption("channels", std::string(status.message()));
    }
    if (names.empty()) return InvalidOption("channels", "name at least one, as in FL");
    return names;
  }

  void AddChannel(int place) {
    places_.push_back(place);
    AddOutput({.type = MediaType::kAudio,
               .name = ToString(ChannelName::At(layout_, place)),
               .yield = Yield::kNew});
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(input(), ChannelLayouts::Requested({layout_}));
    for (int i = 0; i < output_count(); ++i) {
      const ChannelLayout single = {1, ChannelName::At(layout_, places_[i]).speaker};
      query.Set(output(i), ChannelLayouts{single});
    }
    query.SetAll(PlanarFormats());
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    for (int i = 0; i < output_count(); ++i) {
      if (!output(i).open()) continue;
      FGRAPH_ASSIGN_OR_RETURN(WritableFrame single, output(i).NewFrameLike(frame));
      CopyChannel(frame, places_[i], single, 0);
      output(i).Push(std::move(single));
    }
    return absl::OkStatus();
  }

  ChannelLayout layout_ = ChannelLayout::Default(2);
  std::string wanted_ = "all";

  std::vector<int> places_;  // Of each output's channel in the input.
};

}  // namespace

void RegisterChannelsplit(Registry& registry) {
  registry.Add<ChannelSplit>("channelsplit", "Make a stream of each channel.")
      .Example("[0:a]channelsplit=channel_layout=stereo", "Part the left channel from the right.")
      .Example("[0:a]channelsplit=channels=FR", "Keep only the right channel.");
}

}  // namespace fgraph
