#include "command/report.h"

#include <array>

extern "C" {
#include <libavformat/avformat.h>
}

namespace fgraph::command {
namespace {

absl::Status Check(int code, const std::string& url) {
  if (code >= 0) return absl::OkStatus();
  std::array<char, AV_ERROR_MAX_STRING_SIZE> reason = {};
  av_strerror(code, reason.data(), reason.size());
  return Failed("cannot write '", url, "': ", reason.data());
}

}  // namespace

bool IsStandardOutput(std::string_view url) {
  return url == "-" || url == "pipe:" || url == "pipe:1";
}

bool IsWritten(const FileSpec& output) {
  std::string_view format;
  for (const FileOption& option : output.options) {
    if (option.name == "f") format = option.value;
  }
  return format != "null";
}

absl::StatusOr<Report> Report::Open(const std::string& url) {
  // A name such as "10:30.txt" starts with no protocol that there is.
  const bool stray_colon =
      avio_find_protocol_name(url.c_str()) == nullptr && url.find("://") == std::string::npos;
  const std::string resolved =
      IsStandardOutput(url) ? "pipe:1" : Cat(stray_colon ? "file:" : "", url);
  AVIOContext* file = nullptr;
  FGRAPH_RETURN_IF_ERROR(Check(avio_open(&file, resolved.c_str(), AVIO_FLAG_WRITE), url));
  return Report(file, url);
}

absl::Status Report::Write(std::string_view text) {
  avio_write(file_.get(), reinterpret_cast<const unsigned char*>(text.data()),
             static_cast<int>(text.size()));
  avio_flush(file_.get());
  return Check(file_->error, url_);
}

void Report::Closer::operator()(AVIOContext* file) const { avio_closep(&file); }

absl::Status WriteReport(const std::string& url, std::string_view text) {
  FGRAPH_ASSIGN_OR_RETURN(Report report, Report::Open(url));
  return report.Write(text);
}

}  // namespace fgraph::command
