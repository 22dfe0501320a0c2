// What the OpenFX host itself costs, and what a second thread gains. See doc/performance.md.
//
// usage: ofx_host_benchmark FOLDER-OF-BUNDLES
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <vector>

#include "fgraph/builtin.h"
#include "fgraph/graph.h"

namespace fgraph {
namespace {

constexpr StreamFormat kFormat = {
    .pixel_format = AV_PIX_FMT_RGBA, .width = 1920, .height = 1080, .frame_rate = {25, 1}};
constexpr int kRounds = 7;
// Enough that a copy comes from memory, as a decoder's frame would, and not from the cache.
constexpr int kPictures = 8;

template <class Work>
absl::StatusOr<double> Milliseconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  FGRAPH_RETURN_IF_ERROR(work());
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

struct Case {
  const char* name;
  const char* plugin;  // Null for a plain copy.
  int threads;
  int frames;
  std::vector<double> times = {};
};

// For one frame, leaving out the set-up.
absl::StatusOr<double> Time(const Case& each, const std::string& folder,
                            std::vector<Frame>& pictures) {
  absl::StatusOr<double> total;
  if (each.plugin == nullptr) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame copy, WritableFrame::Allocate(FrameShape::Of(kFormat)));
    CopyRows(pictures[0], copy, 0, kFormat.height);
    total = Milliseconds([&] {
      for (int n = 0; n < each.frames; ++n)
        CopyRows(pictures[n % kPictures], copy, 0, kFormat.height);
      return absl::OkStatus();
    });
  } else {
    Graph graph(BuiltinFilters(), {.threads = each.threads});
    Input& in = graph.AddInput("in", kFormat);
    FGRAPH_RETURN_IF_ERROR(
        graph.Configure(Cat("ofx=", each.plugin, ":host.path=", folder, ",nullsink")));
    total = Milliseconds([&] {
      for (int n = 0; n < each.frames; ++n)
        FGRAPH_RETURN_IF_ERROR(in.Push(pictures[n % kPictures].Share()).status());
      FGRAPH_RETURN_IF_ERROR(in.End());
      return graph.Run().status();
    });
  }
  FGRAPH_RETURN_IF_ERROR(total.status());
  return *total / each.frames;
}

absl::Status Run(const std::string& folder) {
  std::vector<Frame> pictures;
  for (int n = 0; n < kPictures; ++n) {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame frame, WritableFrame::Allocate(FrameShape::Of(kFormat)));
    const Plane plane = frame.mutable_plane(0);
    for (int y = 0; y < plane.height; ++y) std::memset(plane.row(y), n + y, plane.row_bytes);
    pictures.push_back(std::move(frame));
  }
  std::vector<Case> cases = {
      {"a plain copy", nullptr, 1, 200},
      {"the host, round a plugin that draws nothing", "probe.Plain:quiet=1:fault=idle", 1, 1000},
      {"the same, isolated", "probe.Plain:quiet=1:fault=idle:host.isolate=1", 1, 50},
      {"the same, converted to floats and back", "probe.Float:quiet=1:fault=idle", 1, 50},
      {"blur, one thread", "org.fgraph.Blur:sigma=3", 1, 10},
      {"blur, two threads on bands", "org.fgraph.Blur:sigma=3", 2, 10},
      {"arithmetic, one thread", "probe.Safe:quiet=1:fault=idle:work=1e7", 1, 31},
      {"arithmetic, two frames at once", "probe.Safe:quiet=1:fault=idle:work=1e7", 2, 31}};
  for (int round = 0; round < kRounds; ++round) {
    for (Case& each : cases) {
      FGRAPH_ASSIGN_OR_RETURN(const double time, Time(each, folder, pictures));
      each.times.push_back(time);
    }
  }
  std::printf("Milliseconds for a 1080p RGBA frame, the median of %d rounds:\n", kRounds);
  for (Case& each : cases) {
    std::ranges::sort(each.times);
    std::printf("%8.3f  %s\n", each.times[kRounds / 2], each.name);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace fgraph

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 2 ? fgraph::Run(argv[1]) : fgraph::Invalid("name the folder of the bundles");
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return status.ok() ? 0 : 1;
}
