// Filters in a shared object of their own, for Registry::Load() and `fgraph -load`.
//
//   FGRAPH_MODULE(registry) { registry.Add<Relief>("relief", "Light a picture from above."); }
#pragma once

#include "fgraph/registry.h"
#include "fgraph/version.h"

// Put it once in the module, outside any namespace. The body that follows adds the module's filters
// to a Registry of that name, which starts empty. It may run more than once, and on any thread.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define FGRAPH_MODULE(registry)                                               \
  extern "C" FGRAPH_EXPORT const char fgraph_module_mark[];                   \
  extern "C" FGRAPH_EXPORT void fgraph_module_register(::fgraph::Registry&);  \
  const char fgraph_module_mark[] = FGRAPH_INTERNAL_MARK(FGRAPH_ABI_VERSION); \
  void fgraph_module_register(::fgraph::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)

// The loader finds this text in the file, and so runs no code of a module that it must refuse.
#define FGRAPH_INTERNAL_MARK_START "fgraph module for ABI "
#define FGRAPH_INTERNAL_MARK(version) FGRAPH_INTERNAL_MARK_START FGRAPH_INTERNAL_TEXT(version)
#define FGRAPH_INTERNAL_TEXT(tokens) #tokens
