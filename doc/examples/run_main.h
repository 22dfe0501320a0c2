// What the examples share: each defines Run(), and its error becomes the exit status.
#pragma once

#include <fgraph/status.h>

#include <cstdio>

absl::Status Run();

// NOLINTNEXTLINE(misc-definitions-in-headers): each example is one file.
int main() {
  const absl::Status status = Run();
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return status.ok() ? 0 : 1;
}
