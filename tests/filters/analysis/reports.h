// Comparing what fgraph and ffmpeg report.
#pragma once

#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {

using Lines = std::vector<std::string>;

// The lines of `log` that hold `word`, less what two runs cannot share: the address in the tag, and
// the place in the file.
inline Lines LinesWith(const std::string& log, std::string_view word) {
  Lines found;
  for (std::string line : Lines(absl::StrSplit(log, '\n'))) {
    for (const auto& [from, to] : {std::pair(" @ 0x", "]"), std::pair(" pos:", " fmt:")}) {
      if (const auto at = line.find(from); at != std::string::npos) {
        line.erase(at, line.find(to, at) - at);
      }
    }
    if (line.find(word) != std::string::npos) found.push_back(line);
  }
  return found;
}

// Whether the texts are the same, but for numbers that differ by no more than `tolerance`.
inline bool Alike(const std::string& one, const std::string& other, double tolerance) {
  const char* a = one.c_str();
  const char* b = other.c_str();
  while (*a != '\0' && *b != '\0') {
    if (tolerance > 0 && absl::ascii_isdigit(*a) && absl::ascii_isdigit(*b)) {
      char* a_end = nullptr;
      char* b_end = nullptr;
      const double difference = std::strtod(a, &a_end) - std::strtod(b, &b_end);
      if (std::abs(difference) > tolerance || a_end - a != b_end - b) return false;
      a = a_end;
      b = b_end;
    } else if (*a++ != *b++) {
      return false;
    }
  }
  return *a == *b;
}

inline void ExpectAlike(const Lines& ours, const Lines& theirs, double tolerance = 0) {
  EXPECT_FALSE(theirs.empty());
  EXPECT_EQ(ours.size(), theirs.size());
  for (std::size_t i = 0; i < std::min(ours.size(), theirs.size()); ++i) {
    ASSERT_TRUE(Alike(ours[i], theirs[i], tolerance)) << ours[i] << "\n" << theirs[i];
  }
}

class Reports : public InFolder {
 protected:
  // Runs both programs, with no output but their reports.
  void RunBoth(std::string_view arguments) {
    theirs_ = Shell(Cat("ffmpeg -nostdin -nostats -hide_banner ", arguments, " -f null -"));
    ours_ = Fgraph(Cat("-nostats ", arguments, " -f null -"));
    EXPECT_EQ(theirs_.status, 0) << theirs_.err;
    EXPECT_EQ(ours_.status, 0) << ours_.err;
  }

  // Different filters' lines may interleave in any way, so `word` should pick one filter's.
  void ExpectSameLines(std::string_view word, double tolerance = 0) const {
    SCOPED_TRACE(word);
    ExpectAlike(LinesWith(ours().err, word), LinesWith(theirs().err, word), tolerance);
  }
  void ExpectSameOutput(double tolerance = 0) const {
    EXPECT_NE(theirs().out, "");
    ExpectAlike(LinesWith(ours().out, ""), LinesWith(theirs().out, ""), tolerance);
  }

  const Finished& ours() const { return ours_; }
  const Finished& theirs() const { return theirs_; }

 private:
  Finished ours_;
  Finished theirs_;
};

}  // namespace fgraph::testing
