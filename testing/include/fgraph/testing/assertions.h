// The test harness as GoogleTest assertions. The rest of it needs no test framework.
#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <ostream>
#include <string>
#include <string_view>

#include "fgraph/testing/check.h"
#include "fgraph/testing/run.h"

namespace fgraph {

inline void PrintTo(Rational value, std::ostream* out) { *out << ToString(value); }
inline void PrintTo(Size value, std::ostream* out) { *out << ToString(value); }
inline void PrintTo(Perms value, std::ostream* out) { *out << ToString(value); }
inline void PrintTo(ChannelLayout value, std::ostream* out) { *out << ToString(value); }

namespace testing {

inline ::testing::AssertionResult IsOk(const absl::Status& status) {
  return ::testing::AssertionResult(status.ok()) << status;
}
template <class T>
::testing::AssertionResult IsOk(const absl::StatusOr<T>& result) {
  return IsOk(result.status());
}

// Whether `text` holds every one of `words`.
inline ::testing::AssertionResult Mentions(std::string_view text,
                                           std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    if (text.find(word) != std::string_view::npos) continue;
    return ::testing::AssertionFailure() << "'" << word << "' is not in:\n" << text;
  }
  return ::testing::AssertionSuccess() << text;
}

// Whether `status` is an error whose message holds every one of `words`.
inline ::testing::AssertionResult FailsWith(const absl::Status& status,
                                            std::initializer_list<std::string_view> words) {
  if (status.ok()) return ::testing::AssertionFailure() << "it succeeded";
  return Mentions(std::string(status.message()), words);
}

// Whether Check() finds no violation.
inline ::testing::AssertionResult Keeps(const Registry& registry, std::string_view filter,
                                        const Rule& rule) {
  const absl::StatusOr<Verdict> verdict = Check(registry, filter, rule);
  if (!verdict.ok()) return IsOk(verdict);
  ::testing::AssertionResult result(verdict->violations.empty());
  result << rule.statement;
  for (const std::string& violation : verdict->violations) result << "\n" << violation;
  return result;
}

}  // namespace testing
}  // namespace fgraph
