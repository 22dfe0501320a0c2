// The limits beyond which fgraph refuses a job. All lie well above real use.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fgraph {

inline constexpr int kMaxPictureSide = 65'536;
inline constexpr std::int64_t kMaxPicturePixels = 250'000'000;
inline constexpr int kMaxChannels = 64;
inline constexpr int kMaxSampleRate = 12'288'000;
inline constexpr int kMaxFrameSamples = 1 << 26;
// Inputs, or outputs, of one filter.
inline constexpr int kMaxPads = 4'096;
inline constexpr int kMaxFilters = 100'000;
// Labels and option values in one description.
inline constexpr std::size_t kMaxWords = 1'000'000;
inline constexpr int kMaxThreads = 1'024;
// A description, or a file that an option is read from.
inline constexpr std::size_t kMaxTextBytes = std::size_t{16} << 20;
// A lookup table of 256 points a side, with six decimals, is 450 MB of text.
inline constexpr std::size_t kMaxTableBytes = std::size_t{512} << 20;
inline constexpr std::size_t kMaxExpressionBytes = std::size_t{64} << 10;
inline constexpr int kMaxExpressionNesting = 95;
// Of while(), root() and taylor() in one evaluation, which nothing else could interrupt.
inline constexpr int kMaxExpressionTurns = 1'000'000;

}  // namespace fgraph
