// A filter of the application's own, in a graph that the application feeds and drains.
#include <fgraph/builtin.h>
#include <fgraph/graph.h>
#include <fgraph/kernel_filter.h>

#include <iostream>

namespace {

class Posterize final : public fgraph::KernelFilter {
 public:
  Posterize() { options().Add("bits", &bits_, "How many bits to keep.").Range(1, 8).Runtime(); }

 private:
  absl::Status QueryFormats(fgraph::FormatQuery& query) override {
    query.SetAll(fgraph::PixelFormats{AV_PIX_FMT_GRAY8, AV_PIX_FMT_RGB24});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    SetKernel(fgraph::EachRow({.in_place = true}, [mask = 0xFF00 >> bits_](const fgraph::Row& row) {
      for (int i = 0; i < row.bytes; ++i) row.out[i] = row.in[i] & mask;
    }));
    return absl::OkStatus();
  }

  int bits_ = 3;
};

absl::Status Run() {
  fgraph::Registry filters = fgraph::BuiltinFilters();
  filters.Add<Posterize>("posterize", "Keep only the top bits of each sample.");

  const fgraph::StreamFormat format = {.pixel_format = AV_PIX_FMT_GRAY8, .width = 2, .height = 1};
  fgraph::Graph graph(filters);
  fgraph::Input& in = graph.AddInput("in", format);
  fgraph::Output& out = graph.AddOutput("out");
  FGRAPH_RETURN_IF_ERROR(graph.Configure("hflip,posterize=bits=2"));

  FGRAPH_ASSIGN_OR_RETURN(auto frame,
                          fgraph::WritableFrame::Allocate(fgraph::FrameShape::Of(format)));
  frame.mutable_plane(0).row(0)[0] = 100;
  frame.mutable_plane(0).row(0)[1] = 200;
  FGRAPH_RETURN_IF_ERROR(in.Push(std::move(frame)).status());
  FGRAPH_RETURN_IF_ERROR(in.End());

  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(const fgraph::Pulled pulled, out.Pull());
    if (pulled.flow != fgraph::Flow::kProgress) return absl::OkStatus();
    const std::uint8_t* row = pulled.frame.plane(0).row(0);
    std::cout << int{row[0]} << ' ' << int{row[1]} << '\n';
  }
}

}  // namespace

int main() {
  const absl::Status status = Run();
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
