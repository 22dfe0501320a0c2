// The size that scale and its kin make: their options for it, and the expressions' variables.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fgraph/options.h"
#include "video/geometry/geometry.h"

namespace fgraph {

// What expressions may know of one input's frame.
struct SizeSource {
  const StreamFormat* format = nullptr;
  Size size;
  // A link's size is that of a frame 0 at time 0.
  double n = 0;
  double t = 0;
};

class ScaleSize {
 public:
  // Which input `iw` and its kin describe, and so gives its size and shape by default. The other
  // has the variables `ref_w` and so on if it is the reference, and else `main_w` and so on.
  enum class Basis : std::uint8_t { kMain, kReference };

  explicit ScaleSize(Basis basis);

  void AddOptions(Options& options);
  // Only w, h and size.
  void AddSides(Options& options, std::string_view height_help);
  // When the options have their values.
  absl::Status Init(const Options& options);
  // When a command has changed them.
  absl::Status ReadExpressions();

  bool every_frame() const { return every_frame_; }
  bool uses_reference() const;
  bool square_pixels() const { return square_pixels_; }

  // `reference` has no format if there is none.
  absl::StatusOr<Size> Evaluate(const SizeSource& main, const SizeSource& reference,
                                const StreamFormat& output);

 private:
  enum class Fit : std::uint8_t { kStretch, kInside, kCover };

  struct Variables : PictureVariables {
    double n = NAN;
    double t = NAN;
    double position = NAN;  // Frames do not carry it.
  };

  Scope MakeScope();
  absl::Status ReadLoneSize();
  absl::StatusOr<Size> KeepShape(std::int64_t width, std::int64_t height) const;

  const Basis basis_;
  Variables in_;
  Variables other_;
  PictureVariables out_;
  Scope scope_ = MakeScope();

  std::string width_text_ = "iw";
  Expression width_ = {scope_, "iw"};
  Expression height_ = {scope_, "ih"};
  std::optional<Size> size_;
  Fit fit_ = Fit::kStretch;
  int divisor_ = 1;
  bool square_pixels_ = false;
  bool has_eval_ = false;  // The option is declared.
  bool every_frame_ = false;
};

}  // namespace fgraph
