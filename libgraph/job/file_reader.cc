#include "fgraph/file_reader.h"

#include <algorithm>
#include <atomic>
#include <optional>

#include "base/c_locale.h"
#include "base/shield.h"
#include "base/suggest.h"
#include "graph/network.h"
#include "job/sources.h"
#include "scheduler/scheduler.h"

namespace fgraph {
namespace {

using internal::InputFile;
using internal::Node;
using internal::Quote;

absl::Status NoSuchStream(const InputFile& input, std::string_view wanted) {
  std::vector<std::string> streams;
  for (const AVStream* stream : input.streams()) {
    const char* type = av_get_media_type_string(stream->codecpar->codec_type);
    streams.push_back(Cat(stream->index, " (", type != nullptr ? type : "unknown",
                          input.used(*stream) ? ", taken already)" : ")"));
  }
  return Invalid(Quote(input.url()), " has no ", wanted, "; its streams are ",
                 internal::Enumerate(streams));
}

absl::StatusOr<AVStream*> FindStream(const InputFile& input, const std::string& name) {
  const bool main = name.starts_with("dv") || name.starts_with("da");
  // As in ffmpeg's filter movie, "dv2" is stream 2, which must be video.
  const std::string type = main ? name.substr(1, 1) : "";
  const std::string specifier = main ? name.substr(2) : name;
  if (!internal::CheckSpecifier(specifier).ok()) return internal::CheckSpecifier(name);
  const auto fits = [&](AVStream* stream) {
    const internal::StreamRef ref = {&input.file(), stream};
    return Matches(type, ref) && Matches(specifier, ref) && !input.used(*stream) &&
           !input.hidden(*stream);
  };
  if (main && specifier.empty()) {
    const AVMediaType kind = type == "v" ? AVMEDIA_TYPE_VIDEO : AVMEDIA_TYPE_AUDIO;
    const int best = av_find_best_stream(&input.file(), kind, -1, -1, nullptr, 0);
    if (best >= 0 && best < std::ssize(input.streams()) && fits(input.streams()[best]))
      return input.streams()[best];
  }
  const std::span<AVStream*> streams = input.streams();
  if (const auto found = std::ranges::find_if(streams, fits); found != streams.end()) return *found;
  if (!main) return NoSuchStream(input, Cat("stream ", Quote(name)));
  return NoSuchStream(input, Cat(type == "v" ? "video" : "audio", " stream",
                                 specifier.empty() ? "" : " ", specifier));
}

}  // namespace

class FileReader::Impl {
 public:
  Impl(Registry registry, GraphOptions options)
      : network_(std::move(registry), std::move(options)), sources_(network_) {}

  void CancelWith(internal::Context& outer) {
    watch_.emplace(outer, [this] { Cancel(); });
  }

  absl::Status Open(const ReadSpec& spec) {
    if (spec.streams.empty()) return Invalid("no stream of ", Quote(spec.file.url), " is named");
    const internal::CLocale locale;
    FGRAPH_RETURN_IF_ERROR(sources_.AddInputs({.inputs = {spec.file},
                                               .stop_on_damage = spec.stop_on_damage,
                                               .copy_timestamps = spec.copy_timestamps}));
    for (const std::string& name : spec.streams) FGRAPH_RETURN_IF_ERROR(AddStream(name));
    FGRAPH_RETURN_IF_ERROR(sources_.CheckAllUsed());
    FGRAPH_RETURN_IF_ERROR(network_.Start());
    scheduler_ = network_.scheduler();
    if (network_.context().cancelled) Cancel();
    return absl::OkStatus();
  }

  bool may_block() const {
    return std::ranges::any_of(network_.nodes(),
                               [](const Node* node) { return node->role.may_block; });
  }

  bool has(int stream) const { return stream >= 0 && stream < std::ssize(lanes_); }
  const Output& output(int stream) const { return *lanes_.at(stream).output; }
  Duration start_time() const { return {start_.value_or(0)}; }

  absl::StatusOr<Pulled> Pull(int stream) {
    Lane& lane = lanes_.at(stream);
    FGRAPH_ASSIGN_OR_RETURN(Pulled pulled, lane.output->Pull());
    if (pulled.flow != Flow::kEnd || std::exchange(lane.done, true)) return pulled;
    if (std::ranges::all_of(lanes_, &Lane::done)) {
      // The decoders tell of damage as they finish.
      network_.scheduler()->Drain();
      FGRAPH_RETURN_IF_ERROR(network_.scheduler()->Run().status());
    }
    return pulled;
  }

  void Close(int stream) {
    Lane& lane = lanes_.at(stream);
    if (!std::exchange(lane.done, true)) lane.output->Close();
  }

  void Cancel() {
    if (scheduler_ == nullptr) network_.context().Cancel();
    if (internal::Scheduler* scheduler = scheduler_) scheduler->Cancel();
  }

 private:
  struct Lane {
    Output* output = nullptr;
    bool done = false;
  };

  absl::Status AddStream(const std::string& name) {
    InputFile& input = *sources_.inputs().front();
    FGRAPH_ASSIGN_OR_RETURN(AVStream * stream, FindStream(input, name));
    FGRAPH_ASSIGN_OR_RETURN(internal::Outlet * frames, input.Frames(*stream));
    Output& output = network_.Add(std::make_unique<Output>(OutputOptions{.type = frames->type()}),
                                  Cat("stream ", stream->index));
    lanes_.push_back({&output});
    const std::int64_t start =
        Rescale(stream->start_time, internal::FromAV(stream->time_base), kMicroseconds);
    if (start != kNoTime) {
      start_ =
          std::min(start_.value_or(INT64_MAX), av_sat_add64(start, input.shift().microseconds));
    }
    return network_.Connect(*frames, *Node::Of(output).inlets[0]);
  }

  internal::Network network_;
  internal::Sources sources_;
  std::vector<Lane> lanes_;
  std::optional<std::int64_t> start_;
  // For Cancel(), which may come while the file is being opened.
  std::atomic<internal::Scheduler*> scheduler_ = nullptr;
  std::optional<internal::Context::CancelWatch> watch_;
};

absl::StatusOr<FileReader> FileReader::Open(Registry registry, const ReadSpec& spec,
                                            GraphOptions options) {
  return internal::Shielded([&]() -> absl::StatusOr<FileReader> {
    auto impl = std::make_unique<Impl>(std::move(registry), std::move(options));
    FGRAPH_RETURN_IF_ERROR(impl->Open(spec));
    return FileReader(std::move(impl));
  });
}

absl::StatusOr<FileReader> FileReader::Open(const Filter& owner, const ReadSpec& spec) {
  return internal::Shielded([&]() -> absl::StatusOr<FileReader> {
    Node& node = Node::Of(owner);
    if (!node.attached()) {
      return Failed("a filter can read a file only as part of a graph");
    }
    // Such a graph could contain itself, and a job would not know which files it reads.
    for (const auto& [name, value] : spec.file.options) {
      if (name != "f" || value != "lavfi") continue;
      return Invalid("the format lavfi is for -i; write its filters in this graph instead");
    }
    GraphOptions options = node.context().options;
    options.threads = 1;
    options.logger = [&node](LogLevel level, std::string_view message) {
      node.context().Log(level, Cat(node.name, ": ", message));
    };
    auto impl = std::make_unique<Impl>(node.context().network->registry(), std::move(options));
    impl->CancelWith(node.context());
    FGRAPH_RETURN_IF_ERROR(impl->Open(spec));
    if (!node.configured() && impl->may_block()) node.role.may_block = true;
    return FileReader(std::move(impl));
  });
}

FileReader::FileReader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
FileReader::FileReader(FileReader&& other) noexcept = default;
FileReader& FileReader::operator=(FileReader&& other) noexcept = default;
FileReader::~FileReader() = default;

const StreamFormat& FileReader::format(int stream) const {
  static constexpr StreamFormat kNone;
  return impl_ && impl_->has(stream) ? impl_->output(stream).format() : kNone;
}

Duration FileReader::start_time() const { return impl_ ? impl_->start_time() : Duration(); }

absl::StatusOr<Pulled> FileReader::Pull(int stream) {
  return internal::Shielded([&]() -> absl::StatusOr<Pulled> {
    if (!impl_) return internal::MovedFrom("reader");
    if (!impl_->has(stream)) return Invalid("the reader has no stream ", stream);
    return impl_->Pull(stream);
  });
}

std::int64_t FileReader::end_time(int stream) const {
  return impl_ && impl_->has(stream) ? impl_->output(stream).end_time() : kNoTime;
}

void FileReader::Close(int stream) {
  if (impl_ && impl_->has(stream)) impl_->Close(stream);
}

void FileReader::Cancel() {
  if (impl_) impl_->Cancel();
}

}  // namespace fgraph
