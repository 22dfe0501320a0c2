#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "audio/dynamics/lookahead_filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// The gain over the samples ahead: straight lines that pass under what each of them allows, and
// then rise to 1. Times count samples.
class GainPath {
 public:
  // The gain at `time`, which is later than any before, may be no more than `most`. From there it
  // takes `release` to recover.
  void Limit(std::int64_t time, double most, double release) {
    const Corner added = {time, most, (1 - most) / release};
    // The path leaves the first line that would pass above the new corner.
    const auto turn = [&added](Corner& from) {
      const double slope = (added.gain - from.gain) / static_cast<double>(added.time - from.time);
      if (slope >= from.slope) return false;
      from.slope = slope;
      return true;
    };
    if (turn(now_)) {
      corners_.clear();
    } else {
      const auto last = std::ranges::find_if(corners_, turn);
      if (last == corners_.end()) return;
      corners_.erase(last + 1, corners_.end());
    }
    corners_.push_back(added);
  }

  // The gain of the next sample.
  double Step() {
    ++now_.time;
    now_.gain += now_.slope;
    if (!corners_.empty() && corners_.front().time == now_.time) {
      now_ = corners_.front();
      corners_.pop_front();
    } else if (now_.gain > 1) {
      now_.gain = 1;
      now_.slope = 0;
    }
    return now_.gain;
  }

  // Of the latest Step().
  std::int64_t time() const { return now_.time; }

 private:
  struct Corner {
    std::int64_t time;
    double gain;
    double slope;  // Of the line that starts here.
  };

  Corner now_ = {-1, 1, 0};
  std::deque<Corner> corners_;
};

class AudioLimiter final : public LookaheadFilter {
 public:
  AudioLimiter() {
    const auto add = [&](std::string_view name, double* value, double min, double max,
                         std::string_view help) {
      options().Add(name, value, help).Range(min, max).Runtime();
    };
    add("level_in", &input_gain_, 1.0 / 64, 64, "The gain before limiting.");
    add("level_out", &output_gain_, 1.0 / 64, 64, "The gain after limiting.");
    add("limit", &limit_, 0.0625, 1,
        "What no sample may exceed: a share of full scale, or decibels as in -1dB.");
    add("attack", &attack_ms_, 0.1, 80, "Milliseconds before a peak in which the gain falls.");
    add("release", &release_ms_, 1, 8000, "Milliseconds after a peak in which the gain recovers.");
    options()
        .Add("asc", &steady_, "Whether the gain recovers less while more peaks are coming.")
        .Runtime();
    add("asc_level", &steadiness_, 0, 1,
        "With asc, what the gain recovers toward between peaks: from 0 for full gain, to 1 for the "
        "mean of what they allow.");
    options()
        .Add("level", &to_full_scale_, "Whether to amplify the output so that the limit becomes 1.")
        .Runtime();
    options().Add("latency", &on_time_,
                  "Whether to keep the sound on time. Otherwise it is late by the attack, and "
                  "loses as much at its end.");
    AddEnableOption();
  }

 private:
  absl::Status Configure() override {
    // This gives the gain time to fall before a peak at the very start.
    HearSilence();
    if (on_time_) unwanted_ = std::ssize(held_);
    return absl::OkStatus();
  }

  absl::Status Feed(std::span<const double> in, std::vector<double>& out) override {
    const std::size_t before = held_.size();
    held_.insert(held_.end(), in.begin(), in.end());
    for (double& sample : std::span(held_).subspan(before)) sample *= input_gain_;
    Limit(out);
    return absl::OkStatus();
  }

  absl::Status Drain(std::vector<double>& out) override {
    HearSilence();
    Limit(out);
    return absl::OkStatus();
  }

  // How many samples are heard after one before it is given out.
  int Lookahead() const {
    return std::max(static_cast<int>(sample_rate() * attack_ms_ / 1000), 1) - 1;
  }

  void HearSilence() { held_.resize(held_.size() + (Lookahead() * channels())); }

  // Moves to `out` all the held samples that have Lookahead() more behind them.
  void Limit(std::vector<double>& out) {
    const int width = channels();
    const int lookahead = Lookahead();
    const double limit = limit_;
    const double release = sample_rate() * release_ms_ / 1000;
    const double scale = output_gain_ / (to_full_scale_ ? limit : 1);
    const std::int64_t first = path_.time() + 1;
    const std::int64_t held = std::ssize(held_) / width;
    const std::int64_t count = std::max<std::int64_t>(held - lookahead, 0);
    out.resize(out.size() + (count * width));
    double* const to = out.data() + out.size() - (count * width);
    const double* const from = held_.data();

    std::int64_t heard = heard_;
    for (std::int64_t n = 0; n < count; ++n) {
      for (; heard <= n + lookahead; ++heard) {
        double peak = 0;
        for (int c = 0; c < width; ++c) peak = std::max(peak, std::abs(from[(heard * width) + c]));
        if (peak > limit) Foresee(first + heard, limit / peak, release);
      }
      gain_ = steady_ ? Steadied(path_.Step(), release) : path_.Step();
      const double gain = gain_;
      for (std::int64_t i = n * width; i < (n + 1) * width; ++i) {
        to[i] = std::clamp(from[i] * gain, -limit, limit) * scale;
      }
    }
    heard_ = heard - count;
    held_.erase(held_.begin(), held_.begin() + (count * width));
    const std::int64_t dropped = std::min(unwanted_, count * width);
    out.erase(out.end() - (count * width), out.end() - (count * width) + dropped);
    unwanted_ -= dropped;
  }

  void Foresee(std::int64_t time, double most, double release) {
    path_.Limit(time, most, release);
    if (!steady_) return;
    coming_.push_back({time, most});
    coming_sum_ += most;
  }

  // `planned`, or less if the gain would have to rise too fast to reach it.
  double Steadied(double planned, double release) {
    for (; !coming_.empty() && coming_.front().time < path_.time(); coming_.pop_front()) {
      coming_sum_ -= coming_.front().most;
    }
    if (coming_.empty()) return std::min(planned, gain_ + recovery_);
    const double mean = coming_sum_ / static_cast<double>(coming_.size());
    const double goal = std::lerp(1.0, mean, steadiness_);
    const double gain = std::min(planned, gain_ + (std::max(goal - gain_, 0.0) / release));
    recovery_ = (1 - gain) / release;
    return gain;
  }

  double input_gain_ = 1;
  double output_gain_ = 1;
  double limit_ = 1;
  double attack_ms_ = 5;
  double release_ms_ = 50;
  bool steady_ = false;
  double steadiness_ = 0.5;
  bool to_full_scale_ = true;
  bool on_time_ = false;

  std::vector<double> held_;
  std::int64_t heard_ = 0;     // How many of those samples the path allows for.
  std::int64_t unwanted_ = 0;  // How many of their values only make the sound late.
  GainPath path_;
  double gain_ = 1;

  // For asc: the held samples that are over the limit, and the gain's rise once there are none.
  struct Peak {
    std::int64_t time;
    double most;
  };
  std::deque<Peak> coming_;
  double coming_sum_ = 0;
  double recovery_ = 1;
};

}  // namespace

void RegisterAlimiter(Registry& registry) {
  registry.Add<AudioLimiter>("alimiter", "Keep peaks under a limit, by turning down ahead of them.")
      .Example("[0:a]alimiter=level_in=2:limit=-1dB:level=0:latency=1",
               "Makes the sound 6 dB louder, with no sample above -1 dB.");
}

}  // namespace fgraph
