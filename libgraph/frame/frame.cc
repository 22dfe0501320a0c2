#include "fgraph/frame.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "base/shield.h"
#include "frame/buffer.h"
#include "frame/pool.h"

namespace fgraph {

using internal::FrameAccess;

namespace {

class WrappedBuffer final : public internal::Buffer {
 public:
  WrappedBuffer(Perms perms, std::function<void()> release)
      : perms_(perms), release_(std::move(release)) {}
  ~WrappedBuffer() override {
    if (release_) release_();
  }

  // Memory that may be written only once does not get kWrite back.
  Perms UniquePerms() const override {
    return (perms_ & Perms::kReuse2) == Perms::kReuse2 ? perms_ : perms_ & ~Perms::kWrite;
  }

 private:
  Perms perms_;
  std::function<void()> release_;
};

bool Aligned(const Frame& frame) {
  const bool video = frame.type() == MediaType::kVideo;
  return std::ranges::all_of(
      FrameAccess::planes(frame).first(frame.plane_count()), [&](const PlanePointer& plane) {
        return reinterpret_cast<std::uintptr_t>(plane.data) % kAlignment == 0 &&
               (!video || plane.stride % kAlignment == 0);
      });
}

// Bytes from the start of a row to pixel `x`, which lies on a byte boundary.
std::ptrdiff_t ColumnOffset(const PixelLayout& layout, int plane, int x) {
  if (!layout.whole_pixels) return x == 0 ? 0 : layout.RowBytes(plane, x);
  return std::ptrdiff_t{x >> layout.planes[plane].shift_x} * layout.planes[plane].step;
}

// In a format that packs several pixels together, how many.
int PixelGroup(const PixelLayout& layout) {
  if (layout.whole_pixels) return 1;
  return layout.chroma_shift_x != 0 ? 1 << layout.chroma_shift_x : 8;
}

}  // namespace

std::string ToString(Perms perms) {
  constexpr std::array kNames = {"READ", "WRITE", "PRESERVE", "REUSE", "REUSE2", "ALIGN"};
  std::string text;
  for (std::size_t bit = 0; bit < kNames.size(); ++bit) {
    if (((static_cast<unsigned>(perms) >> bit) & 1U) != 0) {
      text += Cat(text.empty() ? "" : "|", kNames[bit]);
    }
  }
  return text.empty() ? "none" : text;
}

FrameShape FrameShape::Of(const StreamFormat& format, int sample_count) {
  if (format.type() == MediaType::kVideo) {
    return {.pixel_format = format.pixel_format, .width = format.width, .height = format.height};
  }
  return {.sample_format = format.sample_format,
          .sample_rate = format.sample_rate,
          .channel_layout = format.channel_layout,
          .sample_count = sample_count};
}

Frame FrameAccess::Make(std::unique_ptr<Buffer> buffer, const FrameShape& shape,
                        std::span<const PlanePointer> planes, Perms perms) {
  buffer->size = {shape.width, shape.height};
  std::copy_n(planes.begin(), std::min(planes.size(), buffer->planes.size()),
              buffer->planes.begin());
  Frame frame;
  frame.buffer_ = buffer.release();
  frame.planes_.assign(planes.begin(), planes.end());
  frame.shape_ = shape;
  frame.perms_ = Aligned(frame) ? perms | Perms::kAlign : perms & ~Perms::kAlign;
  return frame;
}

void FrameAccess::Promote(Frame& frame) {
  if (frame.buffer_->unique()) {
    frame.perms_ = frame.perms_ | (frame.buffer_->UniquePerms() & ~Perms::kAlign);
  }
  if (Aligned(frame)) frame.perms_ = frame.perms_ | Perms::kAlign;
}

WritableFrame FrameAccess::Writable(Frame frame) { return WritableFrame(std::move(frame)); }

const std::string* FrameInfo::FindMetadata(std::string_view key) const {
  for (const auto& [name, value] : metadata) {
    if (name == key) return &value;
  }
  return nullptr;
}

void FrameInfo::SetMetadata(std::string_view key, std::string value) {
  auto found =
      std::ranges::find_if(metadata, [&](const auto& entry) { return entry.first == key; });
  if (found == metadata.end()) found = metadata.emplace(found, key, "");
  found->second = std::move(value);
}

Frame::Frame() = default;

Frame::Frame(Frame&& other) noexcept
    : buffer_(std::exchange(other.buffer_, nullptr)),
      planes_(std::move(other.planes_)),
      shape_(std::exchange(other.shape_, {})),
      perms_(std::exchange(other.perms_, Perms::kNone)),
      info_(std::move(other.info_)) {
  other.planes_.clear();
}

Frame& Frame::operator=(Frame&& other) noexcept {
  if (this == &other) return *this;
  if (buffer_ != nullptr) buffer_->Unref();
  buffer_ = std::exchange(other.buffer_, nullptr);
  planes_ = std::move(other.planes_);
  other.planes_.clear();
  shape_ = std::exchange(other.shape_, {});
  perms_ = std::exchange(other.perms_, Perms::kNone);
  info_ = std::move(other.info_);
  return *this;
}

Frame::~Frame() {
  if (buffer_ != nullptr) buffer_->Unref();
}

absl::StatusOr<Frame> Frame::Wrap(const FrameShape& shape, std::span<const PlanePointer> planes,
                                  Perms perms, std::function<void()> release) {
  perms = perms | Perms::kRead;
  std::unique_ptr<WrappedBuffer> buffer;
  try {
    buffer = std::make_unique<WrappedBuffer>(perms, std::move(release));
  } catch (...) {
    // NOLINTNEXTLINE(bugprone-use-after-move): nothing is moved until there is memory for it.
    if (release) release();
    return internal::CaughtError();
  }
  return internal::Shielded([&]() -> absl::StatusOr<Frame> {
    FGRAPH_RETURN_IF_ERROR(internal::CheckShape(shape));
    if (std::cmp_not_equal(planes.size(), internal::PointerCount(shape))) {
      return Invalid("a frame of ", internal::ToString(shape), " has ",
                     internal::PointerCount(shape), " planes, not ", planes.size());
    }
    if (std::ranges::any_of(planes, [](const PlanePointer& p) { return p.data == nullptr; })) {
      return Invalid("a plane to wrap is null");
    }
    Frame frame = FrameAccess::Make(std::move(buffer), shape, planes, perms);
    for (int p = 0; p < frame.plane_count(); ++p) {
      const ConstPlane plane = frame.plane(p);
      if (plane.height > 1 && std::abs(plane.stride) < plane.row_bytes) {
        return Invalid("plane ", p, " has rows of ", plane.row_bytes, " bytes but a stride of ",
                       plane.stride);
      }
    }
    frame.buffer_->bytes = internal::VisibleBytes(frame);
    return frame;
  });
}

MediaType Frame::type() const {
  if (shape_.pixel_format != AV_PIX_FMT_NONE) return MediaType::kVideo;
  return shape_.sample_format != AV_SAMPLE_FMT_NONE ? MediaType::kAudio : MediaType::kData;
}

int Frame::plane_count() const {
  return type() == MediaType::kVideo ? layout().plane_count : static_cast<int>(planes_.size());
}

ConstPlane Frame::plane(int index) const {
  if (index < 0 || index >= std::ssize(planes_)) return {};
  const PlanePointer& pointer = planes_[index];
  if (type() == MediaType::kAudio) {
    const int step = av_get_bytes_per_sample(shape_.sample_format) * (channels() / plane_count());
    return {pointer.data, pointer.stride, sample_count(), 1, sample_count() * step};
  }
  const PixelLayout& pixels = layout();
  return {pointer.data, pointer.stride, pixels.PlaneWidth(index, width()),
          pixels.PlaneHeight(index, height()), pixels.RowBytes(index, width())};
}

std::span<const std::uint32_t> Frame::palette() const {
  if (!layout().palette) return {};
  return {reinterpret_cast<const std::uint32_t*>(planes_[1].data), internal::kPaletteColors};
}

Frame Frame::Share(Perms mask) {
  Frame other;
  other.info_ = info_;
  if (buffer_ == nullptr) return other;
  buffer_->Ref();
  other.buffer_ = buffer_;
  other.planes_ = planes_;
  other.shape_ = shape_;
  other.perms_ = perms_ & mask & ~Perms::kWrite;
  if (other.Has(Perms::kPreserve) || !Has(Perms::kReuse2)) Restrict(~Perms::kWrite);
  return other;
}

std::optional<WritableFrame> Frame::TryWrite() {
  if (buffer_ == nullptr) return std::nullopt;
  if (!Has(Perms::kWrite)) FrameAccess::Promote(*this);
  if (!Has(Perms::kWrite)) return std::nullopt;
  buffer_->OpenSeal();
  return FrameAccess::Writable(std::move(*this));
}

absl::Status Frame::Crop(Rect area) {
  if (area.x < 0 || area.y < 0 || area.width <= 0 || area.height <= 0 ||
      area.width > width() - area.x || area.height > height() - area.y) {
    return Invalid("an area of ", Size{area.width, area.height}, " at ", area.x, ",", area.y,
                   " is not within a picture of ", Size{width(), height()});
  }
  const PixelLayout& pixels = layout();
  if (area.x % PixelGroup(pixels) != 0) {
    return Invalid(pixels.format, " can be cut only every ", PixelGroup(pixels), " columns");
  }
  for (int p = 0; p < pixels.plane_count; ++p) {
    planes_[p].data += (planes_[p].stride * (area.y >> pixels.planes[p].shift_y)) +
                       ColumnOffset(pixels, p, area.x);
  }
  shape_.width = area.width;
  shape_.height = area.height;
  if (!Aligned(*this)) Restrict(~Perms::kAlign);
  return absl::OkStatus();
}

void Frame::FlipVertically() {
  const PixelLayout& pixels = layout();
  for (int p = 0; p < pixels.plane_count; ++p) {
    planes_[p].data += planes_[p].stride * (pixels.PlaneHeight(p, height()) - 1);
    planes_[p].stride = -planes_[p].stride;
  }
}

absl::Status Frame::CropSamples(int first, int count) {
  if (first < 0 || count <= 0 || count > sample_count() - first) {
    return Invalid(count, " samples from ", first, " are not within a frame of ", sample_count());
  }
  const std::ptrdiff_t step = plane(0).row_bytes / sample_count();
  for (PlanePointer& pointer : planes_) pointer.data += first * step;
  shape_.sample_count = count;
  if (!Aligned(*this)) Restrict(~Perms::kAlign);
  return absl::OkStatus();
}

absl::StatusOr<WritableFrame> WritableFrame::Allocate(const FrameShape& shape) {
  return internal::Shielded([&] { return std::make_shared<internal::Pool>()->Allocate(shape); });
}

Plane WritableFrame::mutable_plane(int index) {
  // Only sharing or restricting it as a plain Frame gets here, and to go on would corrupt frames.
  if (!Has(Perms::kWrite)) {
    std::fputs("fgraph: a WritableFrame was written after it gave up WRITE\n", stderr);
    std::abort();
  }
  const ConstPlane view = plane(index);
  return {planes_[index].data, view.stride, view.width, view.height, view.row_bytes};
}

std::span<std::uint32_t> WritableFrame::mutable_palette() {
  if (!layout().palette || !Has(Perms::kWrite)) return {};
  return {reinterpret_cast<std::uint32_t*>(planes_[1].data), internal::kPaletteColors};
}

bool WritableFrame::Uncrop(Size canvas, int x, int y) {
  const PixelLayout& pixels = layout();
  if (!pixels.whole_pixels || x < 0 || y < 0 || x + width() > canvas.width ||
      y + height() > canvas.height || x % (1 << pixels.chroma_shift_x) != 0 ||
      y % (1 << pixels.chroma_shift_y) != 0) {
    return false;
  }
  auto widened = planes_;
  for (int p = 0; p < pixels.plane_count; ++p) {
    // Where the view lies in the whole picture, whose rows may run the other way.
    const PlanePointer& whole = buffer_->planes[p];
    const std::ptrdiff_t pitch = std::abs(whole.stride);
    const int whole_rows = pixels.PlaneHeight(p, buffer_->size.height);
    if (pitch == 0) return false;
    const std::uint8_t* lowest =
        whole.data + std::min<std::ptrdiff_t>(0, whole.stride) * (whole_rows - 1);
    const std::ptrdiff_t offset = planes_[p].data - lowest;

    const int down = planes_[p].stride > 0 ? 1 : -1;
    const std::ptrdiff_t above = y >> pixels.planes[p].shift_y;
    const std::ptrdiff_t first_row = (offset / pitch) - (down * above);
    const std::ptrdiff_t last_row =
        first_row + (down * std::ptrdiff_t{pixels.PlaneHeight(p, canvas.height) - 1});
    const std::ptrdiff_t left = (offset % pitch) - ColumnOffset(pixels, p, x);
    if (std::min(first_row, last_row) < 0 || std::max(first_row, last_row) >= whole_rows ||
        left < 0 ||
        left + pixels.RowBytes(p, canvas.width) > pixels.RowBytes(p, buffer_->size.width)) {
      return false;
    }
    widened[p].data -= (above * planes_[p].stride) + ColumnOffset(pixels, p, x);
  }
  planes_ = widened;
  shape_.width = canvas.width;
  shape_.height = canvas.height;
  perms_ = Aligned(*this) ? perms_ | Perms::kAlign : perms_ & ~Perms::kAlign;
  return true;
}

void CopyRows(const Frame& from, WritableFrame& to, int begin, int end) {
  const PixelLayout& pixels = from.layout();
  const bool video = from.type() == MediaType::kVideo;
  for (int p = 0; p < from.plane_count(); ++p) {
    const ConstPlane in = from.plane(p);
    const Plane out = to.mutable_plane(p);
    const int last = video ? pixels.PlaneHeight(p, end) : end;
    for (int y = video ? pixels.PlaneHeight(p, begin) : begin; y < last; ++y) {
      internal::CopyRow(in.row(y), out.row(y), in.row_bytes);
    }
  }
  if (begin == 0) std::ranges::copy(from.palette(), to.mutable_palette().begin());
}

}  // namespace fgraph
