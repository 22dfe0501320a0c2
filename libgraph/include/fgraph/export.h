// The libraries hide every symbol but those that are marked FGRAPH_EXPORT.
#pragma once

#if __cplusplus < 202002L
#error "fgraph needs C++20: compile with -std=c++20 or later"
#endif

#define FGRAPH_EXPORT __attribute__((visibility("default")))
