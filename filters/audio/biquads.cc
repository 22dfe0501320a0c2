#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "audio/biquad_design.h"
#include "audio/kernels/biquad.h"
#include "audio/speakers.h"
#include "fgraph/filter.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

// Ways to arrange the same arithmetic. In double precision they cannot be told apart.
enum class Transform : std::uint8_t { kDi, kDii, kTdi, kTdii, kLattice, kSvf, kZdf };

// What all these filters share. It is no FrameFilter, because it goes on listening while `enable`
// is off, so as to come back without a click.
class BiquadFilter : public Filter {
 protected:
  BiquadFilter() {
    AddInput({.type = MediaType::kAudio});
    AddOutput({.type = MediaType::kAudio, .yield = Yield::kNew});
    AddEnableOption();
  }

  // The filter for the options as they stand.
  virtual absl::StatusOr<Biquad> Coefficients() = 0;

  // The shared options come in two groups, since allpass has one of its own between them.
  void AddMixingOptions() {
    options()
        .Add("mix|m", &mix_, "The filtered sound's share of the output.")
        .Range(0, 1)
        .Runtime();
    options().Add("channels|c", &speakers_, "The channels to filter. The rest pass.").Runtime();
    options()
        .Add("normalize|n", &normalize_, "Scale the gain at 0 Hz to 1, unless it is 0.")
        .Runtime();
  }

  void AddArithmeticOptions() {
    options().AddChoice("transform|a", &transform_,
                        {{"di", Transform::kDi},
                         {"dii", Transform::kDii},
                         {"tdi", Transform::kTdi},
                         {"tdii", Transform::kTdii},
                         {"latt", Transform::kLattice},
                         {"svf", Transform::kSvf},
                         {"zdf", Transform::kZdf, "It gives bass and treble a shelf's true Q."}},
                        "The form of the filter. At double precision, the forms sound the same.");
    options().AddChoice("precision|r", &precision_,
                        {{"auto", kAnyFormat}, {"s16", 0}, {"s32", 1}, {"f32", 2}, {"f64", 3}},
                        "The sample format to take and give.");
    options().Add("blocksize|b", &block_size_, "Only 0: sound is not filtered backwards too.");
  }

  Transform transform() const { return transform_; }

 private:
  static constexpr int kAnyFormat = -1;

  absl::Status Init() override {
    if (block_size_ == 0) return absl::OkStatus();
    return InvalidOption("blocksize",
                         "linear phase is not supported; for the same gains, leave this out and "
                         "apply the filter twice");
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    std::vector formats = {AV_SAMPLE_FMT_S16P, AV_SAMPLE_FMT_S32P, AV_SAMPLE_FMT_FLTP,
                           AV_SAMPLE_FMT_DBLP};
    query.SetAll(precision_ == kAnyFormat ? SampleFormats(std::move(formats))
                                          : SampleFormats::Requested({formats[precision_]}));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    histories_.resize(input().format().channel_layout.channels);
    FGRAPH_ASSIGN_OR_RETURN(Biquad biquad, Coefficients());
    biquad = Normalized(biquad, normalize_);
    flat_ = biquad.b == biquad.a;
    block_ = kernels::BiquadBlock(biquad);
    return absl::OkStatus();
  }

  absl::Status OptionsChanged() override { return Configure(); }

  absl::Status FilterFrame(int /*input*/, Frame frame) override {
    const bool enabled =
        Enabled(Seconds(frame.info().pts, input().format().time_base), input().frame_count() - 1);
    const double mix = enabled && !flat_ ? mix_ : 0;
    std::optional<WritableFrame> out =
        output().renders_downstream() ? std::nullopt : frame.TryWrite();
    if (out) {
      FilterChannels(*out, *out, mix);
    } else {
      FGRAPH_ASSIGN_OR_RETURN(out, output().NewFrameLike(frame));
      FilterChannels(frame, *out, mix);
    }
    output().Push(*std::move(out));
    return absl::OkStatus();
  }

  void FilterChannels(const Frame& in, WritableFrame& out, double mix) {
    bool clipped = false;
    for (int c = 0; c < in.channels(); ++c) {
      const ConstPlane from = in.plane(c);
      std::uint8_t* to = out.mutable_plane(c).data;
      if (speakers_.Has(in.shape().channel_layout, c)) {
        clipped |= kernels::RunBiquad(
            block_, {in.shape().sample_format, from.data, to, in.sample_count(), mix},
            histories_[c]);
      } else if (to != from.data) {
        std::memcpy(to, from.data, from.row_bytes);
      }
    }
    if (clipped && !std::exchange(warned_, true)) {
      Log(LogLevel::kWarning, "the sound clips; lower its volume first, or add precision=f32");
    }
  }

  double mix_ = 1;
  Speakers speakers_;
  bool normalize_ = false;
  Transform transform_ = Transform::kDi;
  int precision_ = kAnyFormat;
  int block_size_ = 0;

  kernels::BiquadBlock block_;
  // It changes nothing. Its rounding errors would, as integers are rounded toward zero.
  bool flat_ = false;
  std::vector<kernels::BiquadHistory> histories_;
  bool warned_ = false;
};

// The filter that is given its coefficients.
class GivenBiquad final : public BiquadFilter {
 public:
  GivenBiquad() {
    const auto add = [this](char side, std::array<double, 3>& values, std::string_view what) {
      constexpr std::array kWhich = {"present", "last", "last but one"};
      for (int i = 0; i < 3; ++i) {
        options()
            .Add(Cat(side, i), &values[i], Cat("The weight of the ", kWhich[i], " ", what, "."))
            .Range(std::numeric_limits<int>::min(), std::numeric_limits<int>::max())
            .Runtime();
      }
    };
    add('a', biquad_.a, "output");
    add('b', biquad_.b, "input");
    AddMixingOptions();
    AddArithmeticOptions();
  }

 private:
  absl::StatusOr<Biquad> Coefficients() override {
    if (transform() == Transform::kZdf) {
      return InvalidOption("transform", "zdf has coefficients of another kind; use any other form");
    }
    if (biquad_.a[0] != 0) return biquad_;
    return InvalidOption("a0", "it divides the other coefficients, so cannot be 0; 1 is usual");
  }

  Biquad biquad_ = {.b = {}};
};

// The filters that are given a frequency and a width.
class DesignedBiquad final : public BiquadFilter {
 public:
  explicit DesignedBiquad(const BiquadSpec& defaults) : spec_(defaults) {
    options()
        .Add("frequency|f", &spec_.hertz, "The centre or corner, in hertz.")
        .Range(0, 999'999)
        .Runtime();
    options()
        .AddChoice("width_type|t", &spec_.width_unit,
                   {{"h", WidthUnit::kHertz, "Hertz."},
                    {"q", WidthUnit::kQ, "Q: the frequency divided by the bandwidth."},
                    {"o", WidthUnit::kOctaves, "Octaves."},
                    {"s", WidthUnit::kSlope, "A shelf's slope: 1 is the most without overshoot."},
                    {"k", WidthUnit::kKilohertz, "Kilohertz."}},
                   "The unit of the width.")
        .Runtime();
    options()
        .Add("width|w", &spec_.width, "The width of the band or the knee.")
        .Range(0, 99'999)
        .Runtime();

    const Response response = spec_.response;
    const bool shelf = response == Response::kLowShelf || response == Response::kHighShelf ||
                       response == Response::kTilt;
    if (shelf || response == Response::kPeak) {
      options()
          .Add("gain|g", &spec_.decibels, "The boost or cut, in decibels.")
          .Range(-900, 900)
          .Runtime();
    }
    if (shelf || response == Response::kLowPass || response == Response::kHighPass) {
      options().Add("poles|p", &spec_.poles, "With 1 it is gentler, and has no width.").Range(1, 2);
    }
    if (response == Response::kBandPass) {
      options()
          .Add("csg", &spec_.constant_skirt, "Make the gain at the centre Q, not 1.")
          .Runtime();
    }
    AddMixingOptions();
    if (response == Response::kAllPass) {
      options()
          .Add("order|o", &spec_.poles, "How many half turns the phase makes.")
          .Range(1, 2)
          .Runtime();
    }
    AddArithmeticOptions();
  }

 private:
  absl::StatusOr<Biquad> Coefficients() override {
    const int rate = input().format().sample_rate;
    // This is no error, as one graph may serve sound of any rate.
    if (spec_.hertz <= 0 || spec_.hertz > rate / 2.0 || spec_.width <= 0) {
      Log(LogLevel::kWarning, Cat("the sound passes unchanged: the frequency must be above 0 and "
                                  "at most ",
                                  rate / 2.0, " Hz, and the width above 0"));
      return Biquad();
    }
    BiquadSpec spec = spec_;
    if (transform() == Transform::kZdf) spec.sharpness = 1;
    const Biquad biquad = Design(spec, rate);
    if (std::isfinite(biquad.a[0] + biquad.b[0])) return biquad;
    return InvalidOption("width", "no filter has this width at this gain and frequency; lower it");
  }

  BiquadSpec spec_;
};

}  // namespace

void RegisterBiquads(Registry& registry) {
  const auto add = [&](std::string_view name, Response response, double hertz, double width,
                       std::string_view summary, double sharpness = 1) -> Registry::Entry& {
    return registry.Add<DesignedBiquad>(
        name, summary,
        BiquadSpec{.response = response, .hertz = hertz, .width = width, .sharpness = sharpness});
  };
  using enum Response;
  add("allpass", kAllPass, 3000, 0.707, "Turn the phase about a frequency, at an even gain.")
      .Example("allpass=f=1000", "Turn the phase about 1 kHz.");
  add("bandpass", kBandPass, 3000, 0.5, "Keep a band of frequencies.")
      .Example("bandpass=f=1700:width_type=h:width=3000", "Sound like a telephone.");
  add("bandreject", kBandReject, 3000, 0.5, "Remove a band of frequencies.")
      .Example("bandreject=f=50:width_type=q:width=10", "Remove the hum of 50 Hz mains.");
  add("equalizer", kPeak, 0, 1, "Boost or cut a band of frequencies.")
      .Example("equalizer=f=3000:width_type=o:width=1:g=4", "Add 4 dB to the octave round 3 kHz.");
  add("highpass", kHighPass, 3000, 0.707, "Remove low frequencies.")
      .Example("highpass=f=80", "Remove rumble.");
  add("lowpass", kLowPass, 500, 0.707, "Remove high frequencies.")
      .Example("lowpass=f=8000", "Remove hiss.");
  add("highshelf", kHighShelf, 3000, 0.5, "Boost or cut all above a frequency.")
      .Example("highshelf=f=6000:g=-4", "Take 4 dB off all above 6 kHz.");
  add("lowshelf", kLowShelf, 100, 0.5, "Boost or cut all below a frequency.")
      .Example("lowshelf=f=200:g=-4", "Take 4 dB off all below 200 Hz.");
  add("tiltshelf", kTilt, 3000, 0.5, "Boost all below a frequency, and cut all above it as much.")
      .Example("tiltshelf=f=1000:g=3", "Tilt the balance of low and high about 1 kHz.");
  // ffmpeg's tone controls are shelves that are sharper than their width says.
  add("bass", kLowShelf, 100, 0.5, "Boost or cut the bass.", std::numbers::sqrt2)
      .Example("bass=g=6", "Add 6 dB of bass.");
  add("treble", kHighShelf, 3000, 0.5, "Boost or cut the treble.", std::numbers::sqrt2)
      .Example("treble=g=3", "Add 3 dB of treble.");
  registry.Add<GivenBiquad>("biquad", "Apply a second-order filter with the given coefficients.")
      .Example("biquad=b0=1:b1=-1:b2=0:a0=1:a1=-0.995:a2=0",
               "Remove a constant offset from the sound.");
}

}  // namespace fgraph
