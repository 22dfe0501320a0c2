#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "audio/channels/channel.h"
#include "fgraph/filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

struct Move {
  ChannelName from;
  ChannelName to;
};

// "FL-FR|FR-FL", or "1|0", where an entry's place in the list says where it goes.
struct Moves {
  std::vector<Move> list;
};

absl::Status ParseValue(std::string_view text, Moves* moves) {
  moves->list.clear();
  for (const std::string_view entry : SplitList(text, "|,")) {
    Move move = {.from = {}, .to = {.place = static_cast<int>(moves->list.size())}};
    const std::size_t dash = entry.find('-');
    FGRAPH_RETURN_IF_ERROR(ParseValue(entry.substr(0, dash), &move.from));
    if (dash != std::string_view::npos) {
      FGRAPH_RETURN_IF_ERROR(ParseValue(entry.substr(dash + 1), &move.to));
    }
    moves->list.push_back(move);
  }
  if (moves->list.size() <= kMaxChannels) return absl::OkStatus();
  return Invalid(moves->list.size(), " channels is over the limit of ", kMaxChannels);
}
std::string TypeName(const Moves* /*tag*/) { return "channel list"; }
std::string ToString(const Moves& moves) {
  std::string text;
  for (const Move& move : moves.list) text += Cat(text.empty() ? "" : "|", move.from, "-", move.to);
  return text;
}

class ChannelMap final : public Filter {
 public:
  ChannelMap() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    options().Add("map", &moves_,
                  "The input's channels, by number or speaker, in the output's order; or pairs "
                  "FROM-TO. Without it, the channels stay where they are.");
    options().Add("channel_layout", &layout_,
                  "The layout of the output. By default, the speakers that the pairs go to, or the "
                  "customary layout for so many channels.");
  }

 private:
  absl::Status Init() override {
    if (moves_.list.empty()) {
      if (!layout_) return Invalid("give a map, a channel_layout or both, as in channelmap=1|0");
      for (int c = 0; c < layout_->channels; ++c) {
        moves_.list.push_back({{.place = c}, {.place = c}});
      }
    }
    if (!layout_) layout_ = ImpliedLayout();
    if (std::ssize(moves_.list) == layout_->channels) return absl::OkStatus();
    return InvalidOption("map", Cat("it has ", moves_.list.size(), " entries, but ", *layout_,
                                    " needs ", layout_->channels, ", one for each channel"));
  }

  ChannelLayout ImpliedLayout() const {
    std::uint64_t speakers = 0;
    for (const Move& move : moves_.list) {
      if (move.to.speaker == 0) return ChannelLayout::Default(static_cast<int>(moves_.list.size()));
      speakers |= move.to.speaker;
    }
    return {std::popcount(speakers), speakers};
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(output(), ChannelLayouts{*layout_});
    query.SetAll(PlanarFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    const ChannelLayout given = input().format().channel_layout;
    sources_.assign(layout_->channels, -1);
    for (const Move& move : moves_.list) {
      const std::optional<int> from = move.from.Find(given);
      const std::optional<int> to = move.to.Find(*layout_);
      if (!from) return InvalidOption("map", Cat("the input's ", NoSuchChannel(given, move.from)));
      if (!to) return InvalidOption("map", Cat("the output's ", NoSuchChannel(*layout_, move.to)));
      if (std::exchange(sources_[*to], *from) >= 0) {
        return InvalidOption("map", Cat("two channels go to ", move.to, "; to mix them, use pan"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    for (int c = 0; c < out.channels(); ++c) CopyChannel(frame, sources_[c], out, c);
    output().Push(std::move(out));
    return absl::OkStatus();
  }

  Moves moves_;
  std::optional<ChannelLayout> layout_;

  std::vector<int> sources_;  // For each of the output's channels.
};

}  // namespace

void RegisterChannelmap(Registry& registry) {
  registry.Add<ChannelMap>("channelmap", "Reorder, repeat, drop or rename channels.")
      .Example("[0:a]channelmap=FL-FR|FR-FL", "Swap left and right.")
      .Example("[0:a]channelmap=0|0:stereo", "Play the first channel on both sides.");
}

}  // namespace fgraph
