// Precompiled for the sanitisers' builds.
#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "fgraph/graph.h"
#include "fgraph/row_kernel.h"
