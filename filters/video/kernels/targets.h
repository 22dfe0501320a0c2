// The instruction sets that kernels are compiled for. Include it before any header of Highway's.
//
// On x86 that leaves AVX-512, AVX2, SSE4 and plain C++; on Arm, NEON and plain C++. SSSE3 would
// serve only processors from before 2010. The scalable sets forbid arrays of vectors, and whatever
// has SVE has NEON too. Such arrays must be built-in ones: with GCC, std::array cannot construct
// NEON vectors.
#pragma once

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
