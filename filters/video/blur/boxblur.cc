#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fgraph/frame_filter.h"
#include "fgraph/registry.h"
#include "video/blur/kernels/box.h"

namespace fgraph {
namespace {

// Every pass down the columns is a kernel of its own. The engine then holds the rows between them,
// and fuses as many passes as the radius leaves room for in the cache.
class BoxBlur final : public FrameFilter {
 public:
  BoxBlur() {
    SetReach({});
    input().spec().min_perms = Perms::kNone;
    output().spec().yield = Yield::kPending;
    for (Group* group : {&luma_, &chroma_, &alpha_}) {
      const std::string_view name = group->name;
      const bool luma = group == &luma_;
      options().Add(Cat(name, "_radius|", name[0], "r"), &group->radius,
                    Cat("How many samples the box reaches to each side in ", name,
                        luma ? "." : "; by default, as in luma."));
      options()
          .Add(Cat(name, "_power|", name[0], "p"), &group->power,
               Cat("How many times to blur ", name, luma ? "." : "; -1 is as often as luma."))
          .Range(luma ? 0 : -1, kMaxPower);
    }
  }

 private:
  static constexpr int kMaxPower = 10'000;

  // The options for one kind of plane.
  struct Group {
    std::string_view name;
    Expression radius;
    int power;
  };

  absl::Status QueryFormats(FormatQuery& query) override {
    query.SetAll(
        PixelFormatsWhere([](const PixelLayout& layout) { return layout.plain && layout.planar; }));
    return absl::OkStatus();
  }

  absl::StatusOr<int> Radius(const Group& group, Size plane) const {
    const Group& source = group.radius.text().empty() ? luma_ : group;
    const double radius = source.radius.Eval();
    if (!(radius > -1)) {
      return InvalidOption(Cat(source.name, "_radius"),
                           Cat("the radius comes to ", radius, "; it must be 0 or more"));
    }
    const int limit = std::min(plane.width, plane.height) / 2;
    if (radius < limit + 1) return static_cast<int>(radius);
    Log(LogLevel::kWarning, Cat("a ", group.name, " plane of ", plane, " is too small for radius ",
                                radius, "; using ", limit));
    return limit;
  }

  absl::Status Configure() override {
    const PixelLayout& layout = input().layout();
    const Size size = input().format().size();
    w_ = size.width;
    h_ = size.height;
    cw_ = size.width >> layout.chroma_shift_x;
    ch_ = size.height >> layout.chroma_shift_y;
    hsub_ = 1 << layout.chroma_shift_x;
    vsub_ = 1 << layout.chroma_shift_y;

    const std::array groups = {&luma_, &chroma_, &chroma_, &alpha_};
    std::array<PlaneKernel, 4> across;
    std::vector<std::array<PlaneKernel, 4>> down;
    for (int p = 0; p < layout.plane_count; ++p) {
      const Size plane = {layout.PlaneWidth(p, size.width), layout.PlaneHeight(p, size.height)};
      const int power = groups[p]->power < 0 ? luma_.power : groups[p]->power;
      FGRAPH_ASSIGN_OR_RETURN(const int radius, Radius(*groups[p], plane));
      if (radius == 0 || power == 0) continue;
      const kernels::Box box = {.radius = radius, .depth = layout.depth};
      across[p] = kernels::AverageAcross(box, plane.width, power);
      if (std::ssize(down) < power) down.resize(power);
      for (int i = 0; i < power; ++i) down[i][p] = kernels::AverageDown(box, plane.width);
    }
    passes_ = {EachPlane(std::move(across))};
    for (auto& pass : down) passes_.push_back(EachPlane(std::move(pass)));
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    for (const Kernel& pass : passes_) frame = Apply(pass, std::move(frame));
    return frame;
  }

  double w_ = 0, h_ = 0, cw_ = 0, ch_ = 0, hsub_ = 0, vsub_ = 0;
  Scope scope_{{"w", &w_},   {"h", &h_},       {"cw", &cw_},
               {"ch", &ch_}, {"hsub", &hsub_}, {"vsub", &vsub_}};
  Group luma_ = {"luma", {scope_, "2"}, 2};
  Group chroma_ = {"chroma", {scope_, ""}, -1};
  Group alpha_ = {"alpha", {scope_, ""}, -1};
  std::vector<Kernel> passes_;
};

}  // namespace

void RegisterBoxblur(Registry& registry) {
  registry.Add<BoxBlur>("boxblur", "Blur the picture by averaging over a square, repeatedly.")
      .Example("boxblur=luma_radius=10:luma_power=2", "Blur strongly.");
}

}  // namespace fgraph
