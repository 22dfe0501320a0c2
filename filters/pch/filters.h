// Precompiled for the sanitisers' builds.
#include <algorithm>
#include <cmath>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
