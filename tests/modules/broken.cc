// A module of filters that each break one rule, on purpose.
#include <fgraph/kernel_filter.h>
#include <fgraph/module.h>

#include <cstring>

namespace fgraph {
namespace {

template <class Base>
class Gray : public Base {
  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(PixelFormats{AV_PIX_FMT_GRAY8});
    return absl::OkStatus();
  }
};

class Mapper : public Gray<FrameFilter> {
  virtual void Draw(const ConstPlane& in, const Plane& out) = 0;

  absl::StatusOr<Frame> Process(Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    CopyRows(frame, out, 0, frame.height());
    Draw(frame.plane(0), out.mutable_plane(0));
    return out;
  }
};

// It takes rows to run downward.
class Downward final : public Mapper {
  void Draw(const ConstPlane& in, const Plane& out) override {
    out.row(0)[0] = std::min(in.row(0), in.row(in.height - 1))[0];
  }
};

// It takes a picture to have two columns.
class Overreader final : public Mapper {
  void Draw(const ConstPlane& in, const Plane& out) override { out.row(0)[0] = in.row(0)[1]; }
};

class Scribbler final : public Gray<FrameFilter> {
  absl::StatusOr<Frame> Process(Frame frame) override {
    const_cast<std::uint8_t*>(frame.plane(0).data)[0] ^= 1;
    return frame;
  }
};

// It starts afresh in each slice.
class Slicer final : public Mapper {
  void Draw(const ConstPlane& in, const Plane& out) override {
    ParallelRows(in.height, 4 * in.row_bytes,
                 [&](int begin, int /*end*/) { out.row(begin)[0] ^= 1; });
  }
};

// It looks one frame back, and says that it looks at none.
class Liar final : public Mapper {
 public:
  Liar() { SetReach({}); }

 private:
  void Draw(const ConstPlane& in, const Plane& out) override {
    out.row(0)[0] = std::exchange(last_, in.row(0)[0]);
  }

  std::uint8_t last_ = 0;
};

// It asks for a first frame for ever.
class Stubborn final : public Filter {
 public:
  Stubborn() {
    AddInput();
    AddOutput();
  }

 private:
  absl::StatusOr<Flow> RequestFrame(int /*output*/) override {
    const Flow flow = input().Request();
    return input().frame_count() == 0 ? Flow::kProgress : flow;
  }
};

// It reads the row above, and declares no halo.
class Peeker final : public Gray<KernelFilter> {
  class Peek final : public RowKernel {
   public:
    Peek() : RowKernel({}) {}
    void Run(const Strip& strip) const override {
      for (int y = strip.rows[0].begin; y < strip.rows[0].end; ++y)
        std::memcpy(strip.out[0].row(y), strip.in[0].row(y - 1), strip.in[0].row_bytes);
    }
  };

  absl::Status Configure() override {
    SetKernel(std::make_shared<Peek>());
    return absl::OkStatus();
  }
};

// It breaks no rule: it says what it cannot take.
class Choosy final : public Gray<KernelFilter> {
  absl::Status Configure() override {
    return input().format().width % 2 == 0 ? absl::OkStatus() : Invalid("the width must be even");
  }
};

}  // namespace
}  // namespace fgraph

FGRAPH_MODULE(registry) {
  registry.Add<fgraph::Downward>("downward", "Broken.");
  registry.Add<fgraph::Overreader>("overreader", "Broken.");
  registry.Add<fgraph::Scribbler>("scribbler", "Broken.");
  registry.Add<fgraph::Slicer>("slicer", "Broken.");
  registry.Add<fgraph::Liar>("liar", "Broken.");
  registry.Add<fgraph::Stubborn>("stubborn", "Broken.");
  registry.Add<fgraph::Peeker>("peeker", "Broken.");
  registry.Add<fgraph::Choosy>("mumbler", "broken");
  registry.Add<fgraph::Choosy>("choosy", "Sound.");
}
