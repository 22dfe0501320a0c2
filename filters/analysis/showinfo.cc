#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "analysis/kernels/sums.h"
#include "analysis/observer.h"
#include "analysis/side_data_text.h"
#include "fgraph/registry.h"

extern "C" {
#include <libavutil/adler32.h>
#include <libavutil/pixdesc.h>
}

namespace fgraph {
namespace {

// Adler-32 from 0, as ffmpeg takes it, and not from 1.
class Checksum {
 public:
  Checksum() = default;
  explicit Checksum(const ConstPlane& plane)
      : bytes_(std::uint64_t{1} * plane.row_bytes * plane.height) {
    for (int y = 0; y < plane.height; ++y) {
      value_ = av_adler32_update(value_, plane.row(y), plane.row_bytes);
    }
  }

  // As if the bytes of `next` had been read as well.
  void Append(const Checksum& next) {
    constexpr std::uint64_t kModulus = 65'521;
    const std::uint64_t sum = value_ & 0xFFFF;
    const std::uint64_t sum_of_sums = (value_ >> 16) + (next.value_ >> 16) + (sum * next.bytes_);
    value_ = ((sum_of_sums % kModulus) << 16) | ((sum + (next.value_ & 0xFFFF)) % kModulus);
    bytes_ += next.bytes_;
  }

  std::string text() const { return absl::StrFormat("%08X", value_); }

 private:
  std::uint32_t value_ = 0;
  std::uint64_t bytes_ = 0;
};

// The checksum of a whole frame, and those of its planes with spaces between.
std::pair<std::string, std::string> ChecksumTexts(const Frame& frame) {
  Checksum whole;
  std::vector<std::string> texts;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const Checksum plane(frame.plane(p));
    whole.Append(plane);
    texts.push_back(plane.text());
  }
  return {whole.text(), absl::StrJoin(texts, " ")};
}

// Of the plane's bytes, or in a deep format of its 16-bit words, whatever they stand for.
kernels::Moments MomentsOfPlane(const ConstPlane& plane, const PixelLayout& layout) {
  const bool big_endian = (av_pix_fmt_desc_get(layout.format)->flags & AV_PIX_FMT_FLAG_BE) != 0;
  if (layout.depth <= 8 || big_endian == (AV_HAVE_BIGENDIAN != 0)) {
    return kernels::MomentsOf(plane, layout.depth);
  }
  kernels::Moments moments;
  for (int y = 0; y < plane.height; ++y) {
    for (const std::uint16_t word : std::span(plane.row<std::uint16_t>(y), plane.row_bytes / 2)) {
      const std::uint64_t sample = __builtin_bswap16(word);
      moments.sum += sample;
      moments.squares += sample * sample;
    }
  }
  return moments;
}

std::string DescribeSamples(const Frame& frame) {
  std::vector<std::uint64_t> means;
  std::vector<std::string> deviations;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane plane = frame.plane(p);
    const std::uint64_t count =
        std::uint64_t{1} * plane.height * (plane.row_bytes / (frame.layout().depth > 8 ? 2 : 1));
    const kernels::Moments moments = MomentsOfPlane(plane, frame.layout());
    const auto mean_of = [count](std::uint64_t sum) {
      return static_cast<double>(sum) / static_cast<double>(count);
    };
    const double variance = mean_of(moments.squares) - std::pow(mean_of(moments.sum), 2);
    means.push_back((moments.sum + (count / 2)) / count);
    deviations.push_back(absl::StrFormat("%.1f", std::sqrt(std::max(variance, 0.0))));
  }
  const auto [whole, planes] = ChecksumTexts(frame);
  return Cat("checksum:", whole, " plane_checksum:[", planes, "] mean:[", absl::StrJoin(means, " "),
             "] stdev:[", absl::StrJoin(deviations, " "), "]");
}

std::string DescribeColor(const Frame& frame) {
  const ColorSpace& color = frame.info().color;
  const bool rgb = frame.layout().rgb;
  const auto known = [](const char* name) { return name != nullptr ? name : "unknown"; };
  return Cat("color_range:", known(av_color_range_name(rgb ? AVCOL_RANGE_JPEG : color.range)),
             " color_space:", known(av_color_space_name(rgb ? AVCOL_SPC_RGB : color.matrix)),
             " color_primaries:", known(av_color_primaries_name(color.primaries)),
             " color_trc:", known(av_color_transfer_name(color.transfer)));
}

std::string Fraction(Rational value) { return Cat(value.num, "/", value.den); }

// Frames do not remember where in a file they were.
constexpr int kUnknownPosition = -1;

class ShowInfo final : public Observer {
 public:
  ShowInfo() : Observer(MediaType::kVideo) {
    options().Add("checksum", &checksum_,
                  "Read the samples, for each plane's checksum, mean and standard deviation.");
    options().Add("udu_sei_as_ascii", &user_data_as_text_,
                  "Show an encoder's notes in the stream as text, and not in hexadecimal.");
  }

 private:
  void Observe(Frame& frame) override {
    const StreamFormat& format = input().format();
    if (!std::exchange(introduced_, true)) {
      Report(Cat("config in time_base: ", Fraction(format.time_base),
                 ", frame_rate: ", Fraction(format.frame_rate)));
      // ffmpeg prints this before it has set them.
      Report("config out time_base: 0/0, frame_rate: 0/0");
    }
    const FrameInfo& info = frame.info();
    Report(absl::StrFormat(
        "n:%4d pts:%7s pts_time:%-7s pos:%9d fmt:%s sar:%s s:%dx%d i:%c iskey:%d type:%c %s",
        frame_number(), TicksText(info.pts), SecondsText(info.pts, format.time_base),
        kUnknownPosition, ToString(format.pixel_format), Fraction(format.sample_aspect),
        frame.width(), frame.height(), "PTB"[static_cast<int>(info.field_order)], info.key_frame,
        info.picture_type, checksum_ ? DescribeSamples(frame) : ""));
    for (const std::string& line : DescribeSideData(info, user_data_as_text_)) Report(line);
    Report(DescribeColor(frame));
  }

  bool checksum_ = true;
  bool user_data_as_text_ = false;

  bool introduced_ = false;
};

class AudioShowInfo final : public Observer {
 public:
  AudioShowInfo() : Observer(MediaType::kAudio) {}

 private:
  void Observe(Frame& frame) override {
    const StreamFormat& format = input().format();
    const FrameInfo& info = frame.info();
    const auto [whole, planes] = ChecksumTexts(frame);
    Report(Cat("n:", frame_number(), " pts:", TicksText(info.pts),
               " pts_time:", SecondsText(info.pts, format.time_base), " pos:", kUnknownPosition,
               " fmt:", format.sample_format, " channels:", frame.channels(),
               " chlayout:", format.channel_layout, " rate:", format.sample_rate, " nb_samples:",
               frame.sample_count(), " checksum:", whole, " plane_checksums: [ ", planes, " ]"));
    for (const std::string& line : DescribeSideData(info)) Report(line);
  }
};

}  // namespace

void RegisterShowinfo(Registry& registry) {
  registry.Add<ShowInfo>("showinfo", "Print the time, format and checksum of each video frame.")
      .Example("[0:v]fps=5,showinfo", "Lists the frames that fps keeps, with their new times.");
  registry
      .Add<AudioShowInfo>("ashowinfo", "Print the time, format and checksum of each audio frame.")
      .Example("[0:a]ashowinfo", "Lists the frames of the sound, and how many samples each has.");
}

}  // namespace fgraph
