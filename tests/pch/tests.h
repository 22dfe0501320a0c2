// Precompiled for the sanitisers' builds.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "fgraph/graph.h"
#include "fgraph/row_kernel.h"
