// Comparing the levels of sound, and running many filters through both programs at once.
#pragma once

#include <cmath>
#include <cstring>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {

inline double Power(std::span<const double> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0) /
         static_cast<double>(samples.size());
}

// Whether they are as long, and within `decibels` in each run of `window` values.
inline ::testing::AssertionResult SameLevels(std::span<const double> ours,
                                             std::span<const double> theirs, std::size_t window,
                                             double decibels) {
  if (ours.size() != theirs.size() || ours.size() < window) {
    return ::testing::AssertionFailure() << ours.size() << " values, against " << theirs.size();
  }
  for (std::size_t at = 0; at + window <= ours.size(); at += window) {
    const double off = 10 * std::log10((Power(ours.subspan(at, window)) + 1e-8) /
                                       (Power(theirs.subspan(at, window)) + 1e-8));
    if (std::abs(off) <= decibels) continue;
    return ::testing::AssertionFailure() << "off by " << off << " dB from value " << at;
  }
  return ::testing::AssertionSuccess();
}

class ChainsOnOneSound : public InFolder {
 protected:
  struct Results {
    std::string chain;
    std::vector<double> ours;
    std::vector<double> theirs;
  };

  // "in.wav", at 8000 Hz, from an expression for each channel.
  void MakeSound(std::string_view channels, double seconds) const {
    Ffmpeg(Cat("-f lavfi -i \"aevalsrc='", channels, "':s=8000:d=", seconds, "\" in.wav"));
  }

  // The interleaved samples that each of `chains` makes of "in.wav".
  std::vector<Results> RunBoth(const std::vector<std::string>& chains) const {
    const auto arguments = [&](std::string_view prefix) {
      std::string text = "-i in.wav";
      for (std::size_t i = 0; i < chains.size(); ++i) {
        text += Cat(" -af '", chains[i], "' -f f64le ", prefix, i);
      }
      return text;
    };
    Ffmpeg(arguments("theirs"));
    const Finished finished = Fgraph(arguments("ours"));
    EXPECT_EQ(finished.status, 0) << finished.err;
    std::vector<Results> results;
    results.reserve(chains.size());
    for (std::size_t i = 0; i < chains.size(); ++i) {
      results.push_back({chains[i], Samples(Cat("ours", i)), Samples(Cat("theirs", i))});
    }
    return results;
  }

 private:
  std::vector<double> Samples(std::string_view name) const {
    const std::string bytes = Read(name);
    std::vector<double> samples(bytes.size() / sizeof(double));
    if (!bytes.empty()) std::memcpy(samples.data(), bytes.data(), bytes.size());
    return samples;
  }
};

// Has the graph send a command when the sound reaches `seconds`.
inline RunOptions Commanding(const char* filter, const char* option, const char* value,
                             double seconds) {
  return {.before_run = [=](Graph& graph) {
    EXPECT_TRUE(
        IsOk(graph.SendCommand(filter, option, value, Duration{std::llround(seconds * 1e6)})));
  }};
}

}  // namespace fgraph::testing
