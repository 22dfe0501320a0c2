#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "audio/channels/gather_filter.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// "1.FL-FR": a channel of an input, and the output's channel that it becomes.
struct Route {
  int input = 0;
  ChannelName from;
  ChannelName to;
};

absl::Status ParseValue(std::string_view text, Route* route) {
  const char* end = text.end();
  const auto [dot, error] = std::from_chars(text.begin(), end, route->input);
  const char* dash = std::find(dot, end, '-');
  if (error != std::errc() || dash == end || *dot != '.') {
    return Invalid("'", text, "' is not of the form INPUT.CHANNEL-CHANNEL, as in 0.0-FL|1.FR-FR");
  }
  FGRAPH_RETURN_IF_ERROR(ParseValue({dot + 1, dash}, &route->from));
  return ParseValue({dash + 1, end}, &route->to);
}
std::string TypeName(const Route* /*tag*/) { return "route"; }
std::string ToString(const Route& route) {
  return Cat(route.input, ".", route.from, "-", route.to);
}

class Join final : public GatherFilter {
 public:
  Join() {
    options().Add("inputs", &inputs_, "How many inputs.").Range(1, kMaxPads);
    options().Add("channel_layout", &layout_, "The layout of the output.");
    options().Add("map", &routes_,
                  "Where the output's channels come from, each as INPUT.CHANNEL-CHANNEL. One that "
                  "is left out takes an unused channel: for the same speaker, or else the first.");
  }

 private:
  absl::Status Init() override {
    for (int i = 0; i < inputs_; ++i) AddSyncedInput(Cat("input", i));
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    for (int i = 0; i < inputs_; ++i) query.Set(input(i), ChannelLayouts::Any());
    query.Set(output(), ChannelLayouts{layout_});
    query.SetAll(PlanarFormats());
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    chosen_.resize(layout_.channels);
    for (const Route& route : routes_) FGRAPH_RETURN_IF_ERROR(Follow(route));
    for (int c = 0; c < layout_.channels; ++c) {
      if (!chosen_[c]) chosen_[c] = FirstUnused(ChannelName::At(layout_, c).speaker);
    }
    std::vector<Source> sources;
    for (int c = 0; c < layout_.channels; ++c) {
      if (!chosen_[c]) chosen_[c] = FirstUnused(std::nullopt);
      if (!chosen_[c]) {
        return InvalidOption(
            "channel_layout",
            Cat("the inputs have no channel left for ", ChannelName::At(layout_, c), " of ",
                layout_, "; choose a smaller layout, or use one twice with map"));
      }
      sources.push_back(*chosen_[c]);
    }
    for (int i = 0; i < inputs_; ++i) {
      if (std::ranges::count(sources, i, &Source::input) > 0) continue;
      Log(LogLevel::kWarning, Cat("no channel of input ", i, " is used; choose some with map"));
    }
    SetSources(std::move(sources));
    return absl::OkStatus();
  }

  absl::Status Follow(const Route& route) {
    const auto refuse = [&](const auto&... why) {
      return InvalidOption("map", Cat("in '", route, "', ", why...));
    };
    if (route.input < 0 || route.input >= inputs_) {
      return refuse("there is no such input: they are counted from 0, and inputs=", inputs_);
    }
    const ChannelLayout given = input(route.input).format().channel_layout;
    const std::optional<int> from = route.from.Find(given);
    const std::optional<int> to = route.to.Find(layout_);
    if (!from) return refuse("the input's ", NoSuchChannel(given, route.from));
    if (!to) return refuse("the output's ", NoSuchChannel(layout_, route.to));
    if (chosen_[*to]) return refuse(route.to, " has a source already; to mix channels, use pan");
    chosen_[*to] = {route.input, *from};
    return absl::OkStatus();
  }

  // Of the channels for `speaker`, or of all.
  std::optional<Source> FirstUnused(std::optional<std::uint64_t> speaker) const {
    for (int i = 0; i < inputs_; ++i) {
      const ChannelLayout given = input(i).format().channel_layout;
      for (int c = 0; c < given.channels; ++c) {
        if (speaker && ChannelName::At(given, c).speaker != *speaker) continue;
        if (std::ranges::count(chosen_, std::optional(Source{i, c})) == 0) return Source{i, c};
      }
    }
    return std::nullopt;
  }

  int inputs_ = 2;
  ChannelLayout layout_ = ChannelLayout::Default(2);
  std::vector<Route> routes_;

  std::vector<std::optional<Source>> chosen_;
};

}  // namespace

void RegisterJoin(Registry& registry) {
  registry
      .Add<Join>("join", "Fill a layout with channels of several streams, until the shortest ends.")
      .Example("[0:a][1:a]join=inputs=2:channel_layout=stereo:map=0.FL-FL|1.FR-FR",
               "Take the left channel from one input and the right from another.");
}

}  // namespace fgraph
