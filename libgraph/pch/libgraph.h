// Precompiled for the sanitisers' builds, which spend most of their time on these.
#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "fgraph/graph.h"
#include "fgraph/row_kernel.h"
