#include "kernel/validator.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <deque>
#include <memory>
#include <vector>

#include "kernel/chain.h"
#include "kernel/row_tables.h"

namespace fgraph::internal {
namespace {

constexpr int kGuardBytes = 2 * kOverreadBytes;

// Arbitrary bytes that depend on the seed alone.
void Scramble(std::span<std::uint8_t> bytes, std::uint64_t seed) {
  std::uint64_t state = (seed + 1) * 0x9E3779B97F4A7C15U;
  std::uint8_t* data = bytes.data();
  for (std::size_t i = 0, size = bytes.size(); i < size; i += sizeof(state)) {
    state = (state ^ (state >> 29U)) * 0xBF58476D1CE4E5B9U;
    std::memcpy(data + i, &state, size - i < sizeof(state) ? size - i : sizeof(state));
  }
}

// Makes arbitrary bytes into samples that a picture could hold.
void MakeValid(const PixelLayout& layout, std::uint8_t* row, int bytes) {
  if (layout.floating && layout.depth == 32) {
    for (int i = 0; i < bytes; i += sizeof(float)) {
      const float value = static_cast<float>(row[i]) / 255;
      std::memcpy(row + i, &value, sizeof(value));
    }
  } else if (layout.plain && layout.depth > 8) {
    auto* samples = reinterpret_cast<std::uint16_t*>(row);
    for (int i = 0, max = layout.max_value(); i < bytes / 2; ++i) samples[i] &= max;
  }
}

// Rows of arbitrary bytes with guards between them, which remember what they held.
class Guarded {
 public:
  Guarded(int rows, std::size_t row_bytes, std::uint64_t seed)
      : row_bytes_(row_bytes),
        pitch_(RoundUp<std::size_t>(row_bytes, kAlignment) + kGuardBytes),
        memory_((rows * pitch_) + kGuardBytes + kAlignment),
        start_(kGuardBytes + (-reinterpret_cast<std::uintptr_t>(memory_.data()) % kAlignment)),
        rows_(rows) {
    Scramble(memory_, seed);
    Remember();
  }

  std::uint8_t* row(int y) { return memory_.data() + start_ + (y * pitch_); }
  void Remember() { before_ = memory_; }
  bool unchanged() const { return memory_ == before_; }
  bool guards_intact() const {
    for (std::size_t y = 0, from = 0; std::cmp_less_equal(y, rows_); ++y) {
      const std::size_t to = std::min(start_ + (y * pitch_), memory_.size());
      if (std::memcmp(memory_.data() + from, before_.data() + from, to - from) != 0) return false;
      from = to + row_bytes_;
    }
    return true;
  }

 private:
  std::size_t row_bytes_;
  std::size_t pitch_;
  std::vector<std::uint8_t> memory_;
  std::vector<std::uint8_t> before_;
  std::size_t start_;
  int rows_;
};

// A picture whose rows can be hidden: a kernel that reaches for one then gets a decoy.
class Picture {
 public:
  // The samples depend on `seed`, and all that surrounds them on `surroundings`.
  Picture(const FrameShape& shape, std::uint64_t seed, std::uint64_t surroundings)
      : layout_(&PixelLayout::Of(shape.pixel_format)) {
    for (int p = 0; p < layout_->plane_count; ++p) {
      const int height = layout_->PlaneHeight(p, shape.height);
      const int padded = PaddedRowBytes(*layout_, p, shape.width);
      const int bytes = layout_->RowBytes(p, shape.width);
      Guarded& memory = planes_.emplace_back(height, padded, (surroundings * 8) + p);
      for (int y = 0; y < height; ++y) {
        Scramble({memory.row(y), memory.row(y) + bytes}, (((seed * 4) + p) << 20U) + y);
        MakeValid(*layout_, memory.row(y), bytes);
      }
      memory.Remember();
      tables_[p].assign(height, decoys_.emplace_back(1, padded, (surroundings * 8) + 4 + p).row(0));
      rows_[p] = {tables_[p].data(), layout_->PlaneWidth(p, shape.width), height, bytes};
    }
  }

  // Hides all but these rows of the picture.
  void Show(RowRange window) {
    for (int p = 0; p < layout_->plane_count; ++p) {
      const RowRange hidden = PlaneRows(*layout_, p, shown_);
      for (int y = hidden.begin; y < hidden.end; ++y) tables_[p][y] = decoys_[p].row(0);
      const RowRange rows = PlaneRows(*layout_, p, window);
      for (int y = rows.begin; y < rows.end; ++y) tables_[p][y] = planes_[p].row(y);
    }
    shown_ = window;
  }

  const std::array<OutputRows, 4>& rows() const { return rows_; }
  std::array<InputRows, 4> input_rows() const {
    return {AsInput(rows_[0]), AsInput(rows_[1]), AsInput(rows_[2]), AsInput(rows_[3])};
  }

  bool decoys_unchanged() const { return std::ranges::all_of(decoys_, &Guarded::unchanged); }
  bool unchanged() const { return std::ranges::all_of(planes_, &Guarded::unchanged); }
  bool guards_intact() const { return std::ranges::all_of(planes_, &Guarded::guards_intact); }

  bool SameSamples(Picture& other, int p) {
    for (int y = 0; y < rows_[p].height; ++y) {
      if (std::memcmp(planes_[p].row(y), other.planes_[p].row(y), rows_[p].row_bytes) != 0) {
        return false;
      }
    }
    return true;
  }

 private:
  const PixelLayout* layout_;
  std::deque<Guarded> planes_;
  std::deque<Guarded> decoys_;
  std::array<std::vector<std::uint8_t*>, 4> tables_;
  std::array<OutputRows, 4> rows_ = {};
  RowRange shown_;
};

// One way to run a kernel, and what it means if the result differs from the first way's.
struct Trial {
  bool whole = false;
  bool resumed = false;
  bool in_place = false;
  std::string_view fault;
};

constexpr std::array<Trial, 5> kTrials = {{
    {.whole = true, .fault = ""},
    {.whole = true,
     .fault = "leaves samples unwritten, or depends on padding or on uninitialised scratch"},
    {.fault = "reads rows beyond its halo, or depends on where strips begin"},
    {.resumed = true, .fault = "gives another result when a strip is resumed"},
    {.resumed = true, .in_place = true, .fault = "claims to work in place, but does not"},
}};

class Bench {
 public:
  Bench(const Stage& stage, const Trial& trial, std::uint64_t surroundings)
      : stage_(&stage),
        trial_(&trial),
        scratch_(1, stage.kernel->traits().scratch_bytes, surroundings) {
    for (std::size_t i = 0; i <= stage.others.size(); ++i) {
      inputs_.emplace_back(stage.input, i, surroundings);
    }
    if (!trial.in_place) output_.emplace(stage.output(), surroundings + 100, surroundings);
  }

  Picture& result() { return output_ ? *output_ : inputs_.front(); }
  bool Writes(int plane) const {
    const KernelTraits& traits = stage_->kernel->traits();
    return result_layout().plane_count > plane &&
           (traits.output || ((traits.planes >> plane) & 1U) != 0);
  }

  absl::Status Run() {
    const int height = stage_->output().height;
    const int multiple = StripMultiple(*stage_);
    // Strips of uneven heights, but not so many that a tall picture takes long.
    for (int begin = 0, n = 0; begin < height; ++n) {
      const int rows = trial_->whole ? height : multiple * (1 + (n % 3) + (n * n / 16));
      const int end = std::min(begin + rows, height);
      RunStrip({std::exchange(begin, end), end});
    }

    if (!scratch_.guards_intact()) return Failed("writes outside the scratch that it declared");
    if (!result().guards_intact()) return Failed("writes beyond the padding of its rows");
    if (!result().decoys_unchanged()) return Failed("writes rows outside its strip");
    for (Picture& input : inputs_) {
      if (&input != &result() && !input.unchanged()) return Failed("writes to its input");
    }
    return absl::OkStatus();
  }

 private:
  const PixelLayout& result_layout() const {
    return PixelLayout::Of(stage_->output().pixel_format);
  }

  void RunStrip(RowRange rows) {
    Strip strip = {.scratch = scratch_.row(0), .resumed = trial_->resumed && rows.begin > 0};
    if (!strip.resumed && rows.begin > 0) {
      Scramble({strip.scratch, stage_->kernel->traits().scratch_bytes}, rows.begin);
    }
    std::vector<std::array<InputRows, 4>> inputs;
    if (output_) output_->Show(rows);
    for (Picture& input : inputs_) {
      input.Show(RowsRead(*stage_, rows));
      inputs.push_back(input.input_rows());
    }
    strip.in = inputs.front();
    strip.others = std::span(inputs).subspan(1);
    for (int p = 0; p < result_layout().plane_count; ++p) {
      strip.rows[p] = PlaneRows(result_layout(), p, rows);
      if (Writes(p)) strip.out[p] = result().rows()[p];
    }
    stage_->kernel->Run(strip);
  }

  const Stage* stage_;
  const Trial* trial_;
  Guarded scratch_;
  std::deque<Picture> inputs_;
  std::optional<Picture> output_;
};

absl::Status RunTrials(const Stage& stage) {
  const KernelTraits& traits = stage.kernel->traits();
  Bench first(stage, kTrials[0], 0);
  FGRAPH_RETURN_IF_ERROR(first.Run());
  for (std::size_t i = 1; i < kTrials.size(); ++i) {
    if (kTrials[i].in_place && (!traits.in_place || traits.output)) continue;
    Bench bench(stage, kTrials[i], i);
    FGRAPH_RETURN_IF_ERROR(bench.Run());
    for (int p = 0; p < 4; ++p) {
      if (bench.Writes(p) && !bench.result().SameSamples(first.result(), p)) {
        return Failed(kTrials[i].fault, ", in plane ", p);
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Validate(const Stage& stage) {
  const absl::Status status = RunTrials(stage);
  if (status.ok()) return status;
  return Failed("its row kernel for ", ToString(stage.input), " ", std::string(status.message()));
}

}  // namespace fgraph::internal
