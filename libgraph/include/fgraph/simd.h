// The instruction sets that Highway kernels are compiled for. Include it before any header of
// Highway's.
//
// On x86-64 they are AVX-512 with byte permutes (Ice Lake, Zen 4), AVX2 and SSE4; on Arm, NEON;
// elsewhere, emulated vectors. So a vector has a fixed size of at least 16 bytes. Each set adds to
// the build's time: the first AVX-512 processors get AVX2, and whatever has SVE has NEON too.
//
// Arrays of vectors must be built-in ones: with GCC, std::array cannot construct NEON vectors.
// Results should not depend on the processor, so avoid MulAdd() on floats and approximations.
#pragma once

#define HWY_WANT_AVX3_DL
#define HWY_DISABLE_PCLMUL_AES
#define HWY_BROKEN_EMU128 0
#define HWY_DISABLED_TARGETS \
  (HWY_AVX3 | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
