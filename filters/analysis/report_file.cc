#include "analysis/report_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"

namespace fgraph {
namespace {

// Closing the result leaves `descriptor` open.
std::FILE* OpenDescriptor(int descriptor) {
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) return nullptr;
  std::FILE* file = fdopen(copy, "w");
  if (file == nullptr) close(copy);
  return file;
}

}  // namespace

ReportFile::ReportFile(std::string name, bool buffered)
    : name_(std::move(name)), buffered_(buffered) {}

void ReportFile::Closer::operator()(std::FILE* file) const {
  if (file != stdout) std::fclose(file);
}

absl::Status ReportFile::Open() {
  if (file_ != nullptr) return absl::OkStatus();
  absl::string_view rest = name_;
  int descriptor = 0;
  if (rest == "-" || rest == "pipe:" || rest == "pipe:1") {
    file_.reset(stdout);
  } else if (absl::ConsumePrefix(&rest, "pipe:") && absl::SimpleAtoi(rest, &descriptor)) {
    file_.reset(OpenDescriptor(descriptor));
  } else {
    file_.reset(std::fopen(std::string(absl::StripPrefix(name_, "file:")).c_str(), "we"));
  }
  return file_ != nullptr ? absl::OkStatus() : Error();
}

absl::Status ReportFile::Write(std::string_view text) {
  FGRAPH_RETURN_IF_ERROR(Open());
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size()) return Error();
  return buffered_ ? absl::OkStatus() : Flush();
}

absl::Status ReportFile::Flush() {
  FGRAPH_RETURN_IF_ERROR(Open());
  return std::fflush(file_.get()) == 0 ? absl::OkStatus() : Error();
}

absl::Status ReportFile::Error() const {
  const std::string why = std::generic_category().message(errno);
  return Failed("cannot write to ", name_ == "-" ? "the standard output" : Cat("'", name_, "'"),
                ": ", why);
}

}  // namespace fgraph
