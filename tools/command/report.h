// The files that the command writes about a job: those of -progress and -graph_out.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "command/arguments.h"

struct AVIOContext;

namespace fgraph::command {

bool IsStandardOutput(std::string_view url);

// Whether anything is written there, which is not so for -f null.
bool IsWritten(const FileSpec& output);

class Report {
 public:
  // `url` is as for an output. A file that exists is replaced.
  static absl::StatusOr<Report> Open(const std::string& url);

  // The reader has `text` when this returns.
  absl::Status Write(std::string_view text);

 private:
  struct Closer {
    void operator()(AVIOContext* file) const;
  };

  Report(AVIOContext* file, std::string url) : file_(file), url_(std::move(url)) {}

  std::unique_ptr<AVIOContext, Closer> file_;
  std::string url_;
};

absl::Status WriteReport(const std::string& url, std::string_view text);

}  // namespace fgraph::command
