// Frames: references to shared, counted buffers, each with its own view and permissions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "fgraph/format.h"
#include "fgraph/status.h"

namespace fgraph::internal {
class Buffer;
struct FrameAccess;
struct SideData;
}  // namespace fgraph::internal

namespace fgraph {

// What the holder of a reference may do with the samples.
enum class Perms : std::uint8_t {
  kNone = 0,
  kRead = 1 << 0,
  // Change them.
  kWrite = 1 << 1,
  // Count on nobody else changing them, and so keep the reference.
  kPreserve = 1 << 2,
  // Output them more than once, unchanged.
  kReuse = 1 << 3,
  // Output them more than once, changing them in between.
  kReuse2 = 1 << 4,
  // Count on every row starting at a multiple of kAlignment, and read up to the next one.
  kAlign = 1 << 5,
  kAll = (1 << 6) - 1,
};

inline constexpr int kAlignment = 64;

// NOLINTBEGIN(clang-analyzer-optin.core.EnumCastOutOfRange): Perms is a set of bits.
constexpr Perms operator|(Perms a, Perms b) {
  return static_cast<Perms>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}
constexpr Perms operator&(Perms a, Perms b) {
  return static_cast<Perms>(static_cast<unsigned>(a) & static_cast<unsigned>(b));
}
constexpr Perms operator~(Perms a) {
  return static_cast<Perms>(static_cast<unsigned>(a) ^ static_cast<unsigned>(Perms::kAll));
}
// NOLINTEND(clang-analyzer-optin.core.EnumCastOutOfRange)

// "READ|PRESERVE".
FGRAPH_EXPORT std::string ToString(Perms perms);

// The samples of one plane, valid while their frame is. A plane of audio has one row.
template <class Byte>
struct BasicPlane {
  Byte* data = nullptr;
  std::ptrdiff_t stride = 0;  // Bytes from one row to the next. It may be negative.
  int width = 0;              // Pixels, or samples for each channel.
  int height = 0;
  int row_bytes = 0;

  template <class Sample = std::uint8_t>
  auto* row(int y) const {
    using Qualified = std::conditional_t<std::is_const_v<Byte>, const Sample, Sample>;
    return reinterpret_cast<Qualified*>(data + (y * stride));
  }
};
using Plane = BasicPlane<std::uint8_t>;
using ConstPlane = BasicPlane<const std::uint8_t>;

// Where a plane starts, and how far apart its rows are.
struct PlanePointer {
  std::uint8_t* data = nullptr;
  std::ptrdiff_t stride = 0;
};

// The format and extent of a frame's samples. Set the video fields or the audio fields.
struct FGRAPH_EXPORT FrameShape {
  AVPixelFormat pixel_format = AV_PIX_FMT_NONE;
  int width = 0;
  int height = 0;

  AVSampleFormat sample_format = AV_SAMPLE_FMT_NONE;
  int sample_rate = 0;
  ChannelLayout channel_layout = {};
  int sample_count = 0;

  // The shape of a picture of that stream, or of `sample_count` of its samples.
  static FrameShape Of(const StreamFormat& format, int sample_count = 0);

  friend bool operator==(const FrameShape&, const FrameShape&) = default;
};

enum class FieldOrder : std::uint8_t { kProgressive, kTopFirst, kBottomFirst };

// All that a reference says of its frame besides the samples.
struct FGRAPH_EXPORT FrameInfo {
  // In the time base of the link. A duration of 0 is unknown; that of audio is set by the link.
  std::int64_t pts = kNoTime;
  std::int64_t duration = 0;
  // What is left unspecified is taken from the link.
  ColorSpace color = {};
  FieldOrder field_order = FieldOrder::kProgressive;
  bool key_frame = false;
  // How it was coded: 'I', 'P', 'B' and so on, or '?'. Encoders take no notice.
  char picture_type = '?';
  std::vector<std::pair<std::string, std::string>> metadata = {};
  // What a decoder attached for an encoder, such as captions and mastering data.
  std::shared_ptr<const internal::SideData> side_data = nullptr;

  // The value of that key, or null.
  const std::string* FindMetadata(std::string_view key) const;
  // In place of any value that the key had.
  void SetMetadata(std::string_view key, std::string value);
};

class WritableFrame;

// A reference to a picture or a run of audio samples. It has one owner, and is handed on by
// moving it; Share() makes a second. The buffer is freed or pooled with its last reference.
//
// Different references to a buffer may be used by different threads at once. A Frame gives no
// way to change samples: that takes a WritableFrame.
class FGRAPH_EXPORT Frame {
 public:
  // An empty frame, false in a condition. It has no planes.
  Frame();
  Frame(Frame&& other) noexcept;
  Frame& operator=(Frame&& other) noexcept;
  ~Frame();

  // Refers to the caller's memory, with at most `perms`, and calls `release` (from any thread)
  // when the last reference goes, or at once on failure. A palette is passed as a second plane.
  // Without kPreserve the graph copies the frame on entry, so the memory can be used again.
  static absl::StatusOr<Frame> Wrap(const FrameShape& shape, std::span<const PlanePointer> planes,
                                    Perms perms, std::function<void()> release = nullptr);

  explicit operator bool() const { return buffer_ != nullptr; }

  FrameInfo& info() { return info_; }
  const FrameInfo& info() const { return info_; }

  MediaType type() const;
  const FrameShape& shape() const { return shape_; }
  int width() const { return shape_.width; }
  int height() const { return shape_.height; }
  const PixelLayout& layout() const { return PixelLayout::Of(shape_.pixel_format); }
  int sample_count() const { return shape_.sample_count; }
  int channels() const { return shape_.channel_layout.channels; }

  // Planar audio has a plane for each channel, and interleaved audio has one.
  int plane_count() const;
  ConstPlane plane(int index) const;
  // Every sample of a plane of audio.
  template <class Sample>
  std::span<const Sample> samples(int index) const {
    const ConstPlane view = plane(index);
    return {view.row<Sample>(0), view.row_bytes / sizeof(Sample)};
  }
  // 256 native-endian ARGB colours; empty unless layout().palette.
  std::span<const std::uint32_t> palette() const;

  Perms perms() const { return perms_; }
  bool Has(Perms wanted) const { return (perms_ & wanted) == wanted; }
  // Gives up the permissions that are not in `mask`.
  void Restrict(Perms mask) { perms_ = perms_ & mask; }

  // A second reference, with the permissions in `mask`. kWrite is never in two hands: the new
  // reference lacks it, and this one keeps it only if it has kReuse2 and `mask` lacks kPreserve.
  Frame Share(Perms mask = Perms::kAll);

  // Turns this reference into a writable one, if that needs no copy: if it holds kWrite, or is
  // the last reference to ordinary memory. Otherwise leaves it alone.
  // InputPad::MakeWritable() copies where it has to.
  std::optional<WritableFrame> TryWrite();

  // Views. These change this reference alone, and touch no sample.

  // Narrows the picture to `area`. Subsampled planes start at the sample that covers its corner.
  absl::Status Crop(Rect area);
  void FlipVertically();
  // Narrows audio to `count` samples from `first`. The timestamp is the caller's to move.
  absl::Status CropSamples(int first, int count);

 private:
  friend class WritableFrame;
  friend struct internal::FrameAccess;

  internal::Buffer* buffer_ = nullptr;
  absl::InlinedVector<PlanePointer, 4> planes_;
  FrameShape shape_;
  Perms perms_ = Perms::kNone;
  FrameInfo info_;
};

// A reference that holds kWrite. Move it into a Frame when the writing is done.
class FGRAPH_EXPORT WritableFrame : public Frame {
 public:
  // Uninitialised ordinary memory with every permission. A filter uses OutputPad::NewFrame().
  static absl::StatusOr<WritableFrame> Allocate(const FrameShape& shape);

  Plane mutable_plane(int index);
  template <class Sample>
  std::span<Sample> mutable_samples(int index) {
    const Plane view = mutable_plane(index);
    return {view.row<Sample>(0), view.row_bytes / sizeof(Sample)};
  }
  std::span<std::uint32_t> mutable_palette();

  // The reverse of Crop(): widens the view to `canvas`, with the present picture at (x, y), if the
  // buffer reaches that far. What comes into view is uninitialised.
  bool Uncrop(Size canvas, int x, int y);

  // Sharing would take kWrite away.
  Frame Share(Perms mask = Perms::kAll) = delete;

 private:
  friend struct internal::FrameAccess;
  explicit WritableFrame(Frame frame) : Frame(std::move(frame)) {}
};

// Copies the samples of rows [begin, end) of the picture to the same rows of `to`, which has the
// same shape. `begin` is a multiple of the chroma subsampling. Audio has the one row 0.
FGRAPH_EXPORT void CopyRows(const Frame& from, WritableFrame& to, int begin, int end);

// Makes the frames that a consumer wants rendered straight into its own memory. It is called
// from any thread, and returns a reference of that shape with kWrite and kPreserve.
using FrameAllocator = std::function<absl::StatusOr<Frame>(const FrameShape&)>;

}  // namespace fgraph
