// Precompiled for the sanitisers' builds, which spend most of their time on these.
#include <algorithm>
#include <cmath>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "fgraph/kernel_filter.h"
#include "fgraph/registry.h"
