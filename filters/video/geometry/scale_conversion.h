// How scale and scale2ref turn one picture into another: the options for it, and the work.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fgraph/convert.h"
#include "fgraph/negotiation.h"
#include "fgraph/options.h"
#include "fgraph/pad.h"

namespace fgraph {

class ScaleConversion {
 public:
  ScaleConversion(InputPad input, OutputPad output) : input_(input), output_(output) {}

  void AddOptions(Options& options);
  // When the options have their values.
  absl::Status Init(const Options& options, const std::string& default_flags);
  void QueryFormats(FormatQuery& query) const;

  // When the output has its size. Sets its colour space, which aims for `preferred`, and declares
  // what the pads need and yield.
  void Configure(const ColorSpace& preferred, bool sizes_vary);

  // `frame` at that size, in the output's format. If `blank`, its samples do not matter.
  absl::StatusOr<Frame> Convert(Frame frame, Size size, bool blank);

 private:
  enum class Fields : std::int8_t { kAsTagged = -1, kTogether = 0, kApart = 1 };

  // libswscale's way to say "the usual place".
  static constexpr int kUsualChromaPosition = -513;

  struct ChromaPosition {
    std::string_view option;
    std::string_view scaler_option;
    int value = kUsualChromaPosition;
  };

  ColorSpace OutputColor(const ColorSpace& color) const;

  InputPad input_;
  OutputPad output_;

  std::string flags_;
  Fields fields_ = Fields::kTogether;
  ColorSpace in_color_;
  ColorSpace out_color_;
  std::array<ChromaPosition, 4> chroma_positions_ = {{{"in_v_chr_pos", "src_v_chr_pos"},
                                                      {"in_h_chr_pos", "src_h_chr_pos"},
                                                      {"out_v_chr_pos", "dst_v_chr_pos"},
                                                      {"out_h_chr_pos", "dst_h_chr_pos"}}};
  std::optional<double> param0_;
  std::optional<double> param1_;

  ColorSpace preferred_;
  Scaler scaler_;
};

}  // namespace fgraph
