#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "fgraph/registry.h"
#include "fgraph/remote_option.h"
#include "fgraph/text_file.h"
#include "routing/command_script.h"

namespace fgraph {
namespace {

class SendCommands final : public Filter {
 public:
  explicit SendCommands(MediaType type) {
    AddInput({.type = type, .min_perms = Perms::kNone});
    AddOutput({.type = type});
    options().Add(
        "commands|c", &text_,
        "Intervals with ';' between them, each a time or START-END and then commands with "
        "',' between them. A command is a filter, an option and a value. Before it, "
        "[enter] (the default) or [leave] says at which end of the interval to send it, "
        "and [expr] sends it with every frame, as an expression of T, N, PTS, W, H, the "
        "interval's ends TS and TE, and TI, which goes from 0 to 1 between them.");
    options()
        .Add("filename|f", &path_, "A file of such commands, in which '#' starts a comment.")
        .OpensFile();
    SetReach({});
  }

 private:
  struct Action {
    ScriptCommand command;
    RemoteOption* remote = nullptr;
    std::optional<Expression> formula;
  };

  struct Interval {
    std::int64_t start = 0;  // In microseconds.
    std::int64_t end = 0;
    std::vector<Action> actions = {};
    bool inside = false;
  };

  static constexpr std::int64_t kNever = INT64_MAX;

  absl::Status Blame(std::string_view message) const {
    return InvalidOption(path_.empty() ? "commands" : "filename", message);
  }

  absl::Status Init() override {
    if (!path_.empty()) {
      if (!text_.empty()) return InvalidOption("filename", "give either this or commands");
      FGRAPH_ASSIGN_OR_RETURN(text_, ReadTextFile(path_));
    }
    absl::StatusOr<std::vector<ScriptInterval>> script = ParseCommandScript(text_);
    if (!script.ok()) return Blame(std::string(script.status().message()));
    script_ = *std::move(script);
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    if (script_.empty()) return Blame("there are none; write them as '1.5 hue s 0; 3 hue s 1'");
    input().ForwardBuffers(output());
    for (ScriptInterval& written : std::exchange(script_, {})) {
      Interval& interval = intervals_.emplace_back(
          Interval{written.start.microseconds, written.end ? written.end->microseconds : kNever});
      for (ScriptCommand& command : written.commands) {
        Action& action = interval.actions.emplace_back();
        action.command = std::move(command);
        const absl::Status status = Prepare(action, interval);
        if (status.ok()) continue;
        return Blame(Cat("line ", action.command.line, ": ", std::string(status.message())));
      }
    }
    return absl::OkStatus();
  }

  absl::Status Prepare(Action& action, const Interval& interval) {
    const ScriptCommand& command = action.command;
    const std::pair key(command.target, command.option);
    if (!remotes_.contains(key)) {
      FGRAPH_ASSIGN_OR_RETURN(auto found, RemoteOption::Find(*this, key.first, key.second));
      remotes_.emplace(key, std::move(found));
    }
    RemoteOption& remote = remotes_.at(key);
    action.remote = &remote;
    if (command.computed) {
      if (remote.downstream()) return action.formula.emplace(scope_, "0").Parse(command.value);
      return Invalid(
          "[expr] reaches only the filters that these frames go on to; put this before '",
          command.target, "'");
    }
    FGRAPH_RETURN_IF_ERROR(remote.Check(command.value));
    if (interval.start == interval.end) return absl::OkStatus();
    if (command.on_entering) remote.Schedule(command.value, {interval.start});
    if (command.on_leaving && interval.end != kNever)
      remote.Schedule(command.value, {interval.end});
    return absl::OkStatus();
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const Rational time_base = input().format().time_base;
    if (const std::int64_t now = Rescale(frame.info().pts, time_base, kMicroseconds);
        now != kNoTime) {
      n_ = static_cast<double>(input().frame_count());
      pts_ = static_cast<double>(frame.info().pts);
      t_ = Seconds(frame.info().pts, time_base);
      width_ = frame.width();
      height_ = frame.height();
      MoveTo(now);
    }
    output().Push(std::move(frame));
    return absl::OkStatus();
  }

  // A script may have an interval for every frame, so only those in play are looked at.
  void MoveTo(std::int64_t now) {
    if (now < std::exchange(now_, now)) {
      in_play_.resize(begun_);
      std::iota(in_play_.begin(), in_play_.end(), 0);
    }
    while (begun_ < intervals_.size() && intervals_[begun_].start <= now) {
      in_play_.push_back(begun_++);
    }
    for (const std::size_t index : in_play_) Visit(intervals_[index]);
    std::erase_if(in_play_, [&](std::size_t index) { return IsSpent(intervals_[index]); });
  }

  // Whether it has no more to send, as long as time runs forward.
  bool IsSpent(const Interval& interval) const {
    if (!interval.inside) return now_ >= interval.end;
    return interval.end == kNever && std::ranges::none_of(interval.actions, [](const Action& each) {
             return each.command.computed;
           });
  }

  void Visit(Interval& interval) {
    const bool inside = now_ >= interval.start && now_ < interval.end;
    const bool crossed = std::exchange(interval.inside, inside) != inside;
    start_ = Seconds(interval.start, kMicroseconds);
    end_ = Seconds(interval.end, kMicroseconds);
    fraction_ = (t_ - start_) / (end_ - start_);
    for (const auto& [command, remote, formula] : interval.actions) {
      const bool due = inside ? command.computed || (crossed && command.on_entering)
                              : crossed && command.on_leaving;
      // Six digits, as in ffmpeg, hide the rounding that would tip 0.3*10 under 3.
      if (due) remote->Send(formula ? absl::StrFormat("%g", formula->Eval()) : command.value);
    }
  }

  double n_ = 0;
  double pts_ = 0;
  double t_ = 0;
  double start_ = 0;
  double end_ = 0;
  double fraction_ = 0;
  double width_ = 0;
  double height_ = 0;
  double position_ = NAN;
  Scope scope_ = {{"N", &n_},      {"PTS", &pts_},  {"T", &t_},
                  {"TS", &start_}, {"TE", &end_},   {"TI", &fraction_},
                  {"W", &width_},  {"H", &height_}, {"POS", &position_}};

  std::string text_;
  std::string path_;

  std::vector<ScriptInterval> script_;  // Until Configure().
  std::map<std::pair<std::string, std::string>, RemoteOption> remotes_;
  std::vector<Interval> intervals_;  // By start.
  std::size_t begun_ = 0;
  std::vector<std::size_t> in_play_;
  std::int64_t now_ = kNoTime;
};

}  // namespace

void RegisterSendcmd(Registry& registry) {
  registry
      .Add<SendCommands>("sendcmd", "Change other filters' options at given times of the video.",
                         MediaType::kVideo)
      .Example("sendcmd='0.2-0.4 [enter] hue s 0, [leave] hue s 1',hue",
               "Take the colour away for a moment.")
      .Example("sendcmd='0-1 [expr] gblur@focus sigma 8*(1-TI)',gblur@focus",
               "Come into focus over the first second.");
  registry
      .Add<SendCommands>("asendcmd", "Change other filters' options at given times of the audio.",
                         MediaType::kAudio)
      .Example("asendcmd='0.25 lowpass frequency 400',lowpass=8000",
               "Muffle the sound from a quarter of a second on.");
}

}  // namespace fgraph
