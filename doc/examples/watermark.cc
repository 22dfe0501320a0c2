// usage: watermark VIDEO LOGO OUTPUT
#include <fgraph/builtin.h>
#include <fgraph/job.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  auto job = fgraph::Job::Open(fgraph::BuiltinFilters(),
                               {.inputs = {{argv[1]}, {argv[2]}},
                                .graphs = {"[0:v]scale=1280:-2[m];[m][1]overlay=W-w-20:20"},
                                .outputs = {{argv[3], {{"crf", "20"}}}}});
  const absl::Status status = job.ok() ? job->Run() : job.status();
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
