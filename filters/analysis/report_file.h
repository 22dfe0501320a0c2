// A text file to which a filter writes what it finds.
#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "fgraph/status.h"

namespace fgraph {

// It is opened when it is first used, since a graph may be configured and never run.
class ReportFile {
 public:
  // `name` is a path, "-" for the standard output, or "pipe:N" for that descriptor. Unless
  // `buffered`, each text is handed to the system as it is written.
  explicit ReportFile(std::string name, bool buffered = true);

  // The texts of filters that share the standard output do not run into each other.
  absl::Status Write(std::string_view text);
  // It leaves an empty file if nothing was written.
  absl::Status Flush();

 private:
  struct Closer {
    void operator()(std::FILE* file) const;
  };

  absl::Status Open();
  absl::Status Error() const;

  std::string name_;
  bool buffered_;
  std::unique_ptr<std::FILE, Closer> file_;
};

}  // namespace fgraph
