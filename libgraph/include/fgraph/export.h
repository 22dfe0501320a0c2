// The libraries hide every symbol but those declared in `namespace FGRAPH_EXPORT fgraph`.
#pragma once

#if __cplusplus < 202002L
#error "fgraph needs C++20: compile with -std=c++20 or later"
#endif

#define FGRAPH_EXPORT [[gnu::visibility("default")]]
