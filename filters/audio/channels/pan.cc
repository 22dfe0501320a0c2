#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "audio/channels/pan_formula.h"
#include "audio/samples.h"
#include "audio/saturate.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// One of the input's channels in one of the output's.
struct Share {
  int channel = 0;
  double gain = 0;
};

// Calls `body` with the step as a constant where it is one of those that vectorise well.
template <class Body>
void WithStep(std::ptrdiff_t step, Body body) {
  if (step == 1) return body(std::integral_constant<int, 1>());
  if (step == 2) return body(std::integral_constant<int, 2>());
  body(step);
}

template <class Sample, class Real>
Sample Floored(Real value) {
  if constexpr (std::is_floating_point_v<Sample>) {
    return value;
  } else if constexpr (sizeof(Sample) > 2) {
    return Saturate<Sample>(std::floor(value));
  } else {
    // The compiler does not vectorise std::floor(), or a choice between constants.
    constexpr Real kBeyond = 1 << 17;
    const Real bounded = std::copysign(std::fabs(value) < kBeyond ? value : kBeyond, value);
    const auto whole = static_cast<int>(bounded);
    return static_cast<Sample>(std::clamp<int>(whole - (static_cast<Real>(whole) > bounded ? 1 : 0),
                                               std::numeric_limits<Sample>::min(),
                                               std::numeric_limits<Sample>::max()));
  }
}

template <class Sample>
void MixChannel(const Frame& in, std::span<const Share> shares, ChannelSamples<Sample> out) {
  using Real = RealFor<Sample>;
  constexpr Real kZero = kSilence<Sample>;
  // Whole samples are rounded by adding a half and going down.
  constexpr Real kStart = std::is_integral_v<Sample> ? kZero + Real{0.5} : 0;
  constexpr int kBlock = 1024;
  std::array<Real, kBlock> sum;
  for (int first = 0; first < in.sample_count(); first += kBlock) {
    const int count = std::min(kBlock, in.sample_count() - first);
    std::fill_n(sum.begin(), count, kStart);
    for (const Share& share : shares) {
      const auto channel = SamplesOf<Sample>(in, share.channel);
      const Sample* from = &channel[first];
      const auto gain = static_cast<Real>(share.gain);
      WithStep(channel.step, [&](auto step) {
        for (int i = 0; i < count; ++i)
          sum[i] += (static_cast<Real>(from[i * step]) - kZero) * gain;
      });
    }
    Sample* to = &out[first];
    WithStep(out.step, [&, count](auto step) {
      for (int i = 0; i < count; ++i) to[i * step] = Floored<Sample>(sum[i]);
    });
  }
}

class Pan final : public Filter {
 public:
  Pan() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    options().Add("args", &formula_,
                  "The output's layout, then each of its channels as a sum of the input's, with "
                  "'|' between: stereo|FL=FL+0.7*FC|c1=c1-c2. With '<' for '=', the gains are "
                  "scaled to add up to 1. A channel that is left out is silent.");
  }

 private:
  absl::Status Init() override {
    if (!formula_.sums.empty()) return absl::OkStatus();
    return Invalid("give a layout and its channels, as in pan=mono|c0=0.5*c0+0.5*c1");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    query.Set(output(), ChannelLayouts{formula_.layout});
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    for (const PanFormula::Sum& sum : formula_.sums) mixes_.push_back(Resolve(sum));
    return absl::OkStatus();
  }

  // Channels that the input lacks are left out, so that one formula serves for several layouts.
  std::vector<Share> Resolve(const PanFormula::Sum& sum) const {
    const ChannelLayout given = input().format().channel_layout;
    std::vector<Share> shares;
    double total = 0;
    for (const PanFormula::Term& term : sum.terms) {
      if (const std::optional<int> place = term.channel.Find(given)) {
        shares.push_back({*place, term.gain});
        total += std::abs(term.gain);
      }
    }
    if (shares.empty() && !sum.terms.empty()) {
      Log(LogLevel::kWarning, Cat("a channel will be silent, as the input's ",
                                  NoSuchChannel(given, sum.terms[0].channel)));
    }
    std::erase_if(shares, [](const Share& share) { return share.gain == 0; });
    for (Share& share : shares) share.gain /= sum.normalized ? total : 1;
    return shares;
  }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(frame));
    for (int c = 0; c < out.channels(); ++c) {
      const std::vector<Share>& shares = mixes_[c];
      if (shares.size() == 1 && shares[0].gain == 1) {
        CopyChannel(frame, shares[0].channel, out, c);
        continue;
      }
      VisitSampleType(frame.shape().sample_format, [&]<class Sample> {
        MixChannel(frame, shares, MutableSamplesOf<Sample>(out, c));
      });
    }
    output().Push(std::move(out));
    return absl::OkStatus();
  }

  PanFormula formula_;
  std::vector<std::vector<Share>> mixes_;  // For each of the output's channels.
};

}  // namespace

void RegisterPan(Registry& registry) {
  registry.Add<Pan>("pan", "Make each channel of a new layout as a weighted sum of the old ones.")
      .Example("[0:a]pan=mono|c0=0.5*c0+0.5*c1", "Mix stereo down to mono.")
      .Example("[0:a]pan=stereo|FL<FL+0.7*FC+0.6*BL|FR<FR+0.7*FC+0.6*BR",
               "Mix surround sound down to stereo without clipping.");
}

}  // namespace fgraph
