#include "job/input_file.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>

#include "base/suggest.h"
#include "frame/buffer.h"
#include "graph/linker.h"
#include "job/catalog.h"
#include "media/decoder.h"
#include "media/time_window.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace fgraph::internal {
namespace {

// The outputs of a lavfi description may be numbered by the labels out0, out1...
int StreamNumber(const OpenPad<Outlet>& output) {
  int number = 0;
  if (!output.label || !output.label->text.starts_with("out")) return number;
  return ParseValue(output.label->text.substr(3), &number).ok() ? number : 0;
}

// Some demuxers take a header that cannot be read for a bad one. This reads the start of the file
// again, and gives any error in doing so.
int TryReading(const std::string& url) {
  constexpr std::int64_t kHeaderBytes = std::int64_t{8} << 20;
  AVIOContext* file = nullptr;
  int code = avio_open(&file, url.c_str(), AVIO_FLAG_READ);
  std::array<unsigned char, 1 << 14> block = {};
  while (code >= 0 && avio_tell(file) < kHeaderBytes)
    code = avio_read(file, block.data(), block.size());
  avio_closep(&file);
  return code == AVERROR_EOF ? 0 : std::min(code, 0);
}

}  // namespace

AVIOInterruptCB InterruptOnCancel(Context& context) {
  return {[](void* opaque) { return static_cast<int>(static_cast<Context*>(opaque)->cancelled); },
          &context};
}

InputFile::InputFile(Network& network, const FileSpec& spec, int index, OptionSet options)
    : network_(&network), url_(spec.url), index_(index), options_(std::move(options)) {}

absl::StatusOr<std::unique_ptr<InputFile>> InputFile::Open(Network& network, const JobSpec& job,
                                                           int index) {
  const FileSpec& spec = job.inputs[index];
  FGRAPH_ASSIGN_OR_RETURN(OptionSet options, OptionSet::Parse(spec, OptionSet::Side::kInput));
  std::unique_ptr<InputFile> input(new InputFile(network, spec, index, std::move(options)));
  const std::optional<std::string> format = input->options_.Get("f");
  FGRAPH_RETURN_IF_ERROR(format == "lavfi" ? input->OpenGraph() : input->OpenFile(format));
  FGRAPH_RETURN_IF_ERROR(input->ReadOptions(job));
  return input;
}

absl::Status InputFile::CannotOpen(int code) const {
  struct stat facts = {};
  const bool exists = stat(LocalPath(url_).c_str(), &facts) == 0;
  std::string reason = ErrorText(code);
  if (exists && S_ISDIR(facts.st_mode)) {
    reason = "it is a folder";
  } else if (exists && S_ISREG(facts.st_mode) && facts.st_size == 0) {
    reason = "the file is empty";
  } else if (code == AVERROR_INVALIDDATA || code == AVERROR_EOF) {
    const int failure = exists && S_ISREG(facts.st_mode) ? TryReading(ResolveUrl(url_)) : 0;
    reason = failure < 0 ? ErrorText(failure)
                         : "it is not video or audio in any known format, or it is damaged";
  }
  return Failed("cannot open '", url_, "': ", reason);
}

absl::Status InputFile::OpenFile(const std::optional<std::string>& format) {
  const AVInputFormat* demuxer = nullptr;
  if (format) {
    const absl::StatusOr<const AVInputFormat*> found = FindDemuxer(*format);
    FGRAPH_RETURN_IF_ERROR(options_.Blame("f", found.status()));
    demuxer = *found;
  }
  AVFormatContext* file = avformat_alloc_context();
  if (file == nullptr) return OutOfMemory();
  file->interrupt_callback = InterruptOnCancel(network_->context());
  Dictionary offered;
  options_.OfferToDemuxer(offered);
  const bool has_options = offered.first_key() != nullptr;
  const int opened =
      avformat_open_input(&file, ResolveUrl(url_).c_str(), demuxer, offered.address());
  // Some demuxers say this of a file that is not theirs.
  if (opened == AVERROR(EINVAL) && !has_options) return CannotOpen(AVERROR_INVALIDDATA);
  if (opened < 0) return CannotOpen(opened);
  reader_.emplace(FormatPtr(file));
  file_ = file;
  options_.NoteTaken(offered);

  // libavformat would take any text file for a terminal's screen.
  if (!format && std::string_view(file->iformat->name) == "tty")
    return CannotOpen(AVERROR_INVALIDDATA);
  const int probed = avformat_find_stream_info(file, nullptr);
  lanes_.resize(file->nb_streams);
  // Probing passes over a failure to read, which then looks like a stream without a format.
  const int failure = file->pb != nullptr ? file->pb->error : 0;
  if (failure < 0 && failure != AVERROR_EOF &&
      std::ranges::any_of(
          streams(), [&](AVStream* stream) { return !IsSparse(*stream) && !decodable(*stream); })) {
    return CannotOpen(failure);
  }
  // A file may be there for its subtitles, or for its tags and chapters alone.
  const bool tags_only = std::string_view(file->iformat->name) == "ffmetadata";
  if (!tags_only && std::ranges::none_of(streams(), [&](AVStream* stream) {
        return decodable(*stream) || stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
      })) {
    return CannotOpen(probed < 0 ? probed : AVERROR_INVALIDDATA);
  }
  // The demuxers of pictures can go round by themselves.
  std::int64_t loops = 0;
  endless_ = file->iformat->priv_class != nullptr &&
             av_opt_get_int(file->priv_data, "loop", 0, &loops) >= 0 && loops != 0;
  return absl::OkStatus();
}

// The description negotiates alone, as if it were written to a file and read back.
absl::Status InputFile::OpenGraph() {
  const auto nothing = [](std::string_view) { return absl::NotFoundError(""); };
  FGRAPH_ASSIGN_OR_RETURN(Subgraph graph, Instantiate(*network_, url_, {nothing}));
  if (!graph.inputs.empty()) {
    return graph.inputs[0].pad->node->Explain(
        Invalid("it needs an input, but a lavfi graph must start with a source, such as testsrc"));
  }
  std::erase_if(graph.outputs, [](const auto& output) { return output.pad->peer() != nullptr; });
  if (graph.outputs.empty()) return Invalid("the lavfi graph ", Quote(url_), " has no output");
  std::ranges::stable_sort(graph.outputs, {}, StreamNumber);
  FGRAPH_RETURN_IF_ERROR(network_->Settle());

  file_ = avformat_alloc_context();
  if (file_ == nullptr) return OutOfMemory();
  reader_.emplace(FormatPtr(file_));
  generated_ = true;
  for (const OpenPad<Outlet>& output : graph.outputs) {
    AVStream* stream = avformat_new_stream(file_, nullptr);
    if (stream == nullptr) return OutOfMemory();
    const StreamFormat& format = output.pad->link->format;
    stream->time_base = ToAV(format.time_base);
    stream->event_flags |= AVSTREAM_EVENT_FLAG_NEW_PACKETS;
    stream->codecpar->codec_type = ToAV(format.type());
    stream->codecpar->width = format.width;
    stream->codecpar->height = format.height;
    stream->codecpar->ch_layout = ToAV(format.channel_layout);
    lanes_.push_back({.generated = output.pad});
  }
  return absl::OkStatus();
}

absl::Status InputFile::ReadOptions(const JobSpec& job) {
  hidden_ = options_.GetBannedKinds();
  settings_.strict = job.stop_on_damage;
  FGRAPH_ASSIGN_OR_RETURN(const auto repeats, options_.GetAs<int>("stream_loop"));
  settings_.repeats = repeats.value_or(0);
  if (settings_.repeats != 0 && (generated_ || !reader_->seekable())) {
    return options_.Blame("stream_loop",
                          Invalid("it cannot be read again; the filter loop repeats frames"));
  }
  FGRAPH_ASSIGN_OR_RETURN(const bool native_rate, options_.GetFlag("re"));
  FGRAPH_ASSIGN_OR_RETURN(const auto speed, options_.GetAs<double>("readrate"));
  if (speed && !(*speed >= 0)) return options_.Blame("readrate", Invalid("it cannot be negative"));
  if (speed ? *speed > 0 : native_rate) {
    pace_ = std::make_shared<Throttle::Pace>();
    pace_->speed = speed.value_or(1);
  }

  FGRAPH_ASSIGN_OR_RETURN(const bool turns, options_.GetFlag("autorotate", /*otherwise=*/true));
  for (std::size_t i = 0; i < lanes_.size(); ++i) {
    const AVStream* stream = streams()[i];  // Looking ahead may move the list.
    if (generated_ || TypeOf(*stream) != MediaType::kVideo) continue;
    Lane& lane = lanes_[stream->index];
    lane.orientation = OrientationOf(*stream, *reader_);
    if (const Registry::Turner& turner = network_->registry().turner();
        turns && turner && lane.orientation)
      lane.turning = TurningGraph(*std::exchange(lane.orientation, {}), turner);
  }
  return SetClock(job);
}

absl::Status InputFile::SetClock(const JobSpec& job) {
  const std::int64_t file_start = reader_->start_time();
  const std::int64_t file_length = file_->duration > 0 ? file_->duration : 0;
  FGRAPH_ASSIGN_OR_RETURN(const auto from_end, options_.GetAs<Duration>("sseof"));
  std::optional<Duration> start;
  if (from_end) {
    if (from_end->microseconds >= 0)
      return options_.Blame("sseof", Invalid("it counts back from the end, and must be negative"));
    if (file_length == 0)
      return options_.Blame("sseof", Invalid("the input's length is not known; use -ss"));
    if (options_.Get("ss")) return options_.Blame("sseof", Invalid("give either this or -ss"));
    start = {std::max<std::int64_t>(file_length + from_end->microseconds, 0)};
  }
  FGRAPH_ASSIGN_OR_RETURN(const TimeSpan asked, options_.GetSpan(start));
  FGRAPH_ASSIGN_OR_RETURN(const auto delay, options_.GetAs<Duration>("itsoffset"));
  FGRAPH_ASSIGN_OR_RETURN(const bool accurate,
                          options_.GetFlag("accurate_seek", /*otherwise=*/true));

  const std::int64_t skipped = asked.start.value_or(Duration()).microseconds;
  const std::int64_t first = av_sat_add64(file_start, skipped);
  if (job.copy_timestamps) {
    settings_.origin = job.start_at_zero ? file_start : 0;
    settings_.mends_jumps = false;
  } else if (asked.start) {
    settings_.origin = first;
  }
  settings_.delay = delay.value_or(Duration()).microseconds;
  shift_ = {av_sat_sub64(settings_.delay, settings_.origin.value_or(file_start))};
  span_ = {Duration{av_sat_add64(first, shift_.microseconds)}, asked.length};
  if (asked.start && !generated_) reader_->Seek(first);
  trims_start_ = asked.start && (accurate || generated_ || !reader_->seekable());

  std::int64_t length = 0;
  if (!endless_ && settings_.repeats >= 0 &&
      !__builtin_mul_overflow(file_length, settings_.repeats + 1LL, &length)) {
    expected_length_ = {std::max<std::int64_t>(av_sat_sub64(length, skipped), 0)};
  }
  if (asked.length && !generated_ &&
      (expected_length_ == Duration() ||
       asked.length->microseconds < expected_length_.microseconds)) {
    expected_length_ = *asked.length;
  }
  return absl::OkStatus();
}

Duration InputFile::length_read() const {
  const std::int64_t position = demuxer_ != nullptr ? demuxer_->position() : kNoTime;
  return {std::max<std::int64_t>(av_sat_sub64(position, span_.start->microseconds), 0)};
}

std::string InputFile::NameOf(const AVStream& stream) const {
  return Cat("input ", index_, ":", stream.index);
}

bool InputFile::decodable(AVStream& stream) const {
  if (TypeOf(stream) == MediaType::kData) return false;
  return generated_ || CheckShape(FrameShape::Of(FormatOf(*file_, stream), 1)).ok();
}

bool InputFile::hidden(const AVStream& stream) const {
  return std::ranges::count(hidden_, stream.codecpar->codec_type) > 0;
}

absl::StatusOr<Outlet*> InputFile::Packets(AVStream& stream) {
  Lane& lane = lanes_[stream.index];
  if (lane.packets != nullptr) return lane.packets;
  if (generated_)
    return Invalid(NameOf(stream),
                   " comes from a graph, so it cannot be copied; name an encoder for it");
  if (demuxer_ == nullptr) {
    settings_.endless = endless_;
    demuxer_ = &network_->Add(std::make_unique<Demuxer>(*std::move(reader_), url_, settings_),
                              url_ == "-" ? "the standard input" : url_);
  }
  const int pad = demuxer_->AddStream(stream);
  Pipeline line(*network_, *Node::Of(*demuxer_).outlets[pad]);
  if (!IsSparse(stream)) FGRAPH_RETURN_IF_ERROR(AddThrottle(line, stream));
  lane.packets = &line.end();
  return lane.packets;
}

absl::Status InputFile::AddThrottle(Pipeline& line, const AVStream& stream) const {
  if (pace_ == nullptr) return absl::OkStatus();
  return line.Append(std::make_unique<Throttle>(line.end().type(), pace_),
                     Cat("-re of ", NameOf(stream)));
}

absl::StatusOr<Outlet*> InputFile::Frames(AVStream& stream) {
  Lane& lane = lanes_[stream.index];
  if (lane.frames != nullptr) return lane.frames;
  const std::string name = NameOf(stream);
  FGRAPH_ASSIGN_OR_RETURN(Outlet * first, generated_ ? lane.generated : Decode(stream));
  Pipeline line(*network_, *first, /*early=*/true);

  // A demuxer has put its packets on the job's clock already.
  TimeWindow::Settings window = {.length = span_.length, .from_first_frame = true};
  if (generated_) window.shift = shift_;
  if (trims_start_)
    window.start = {av_sat_sub64(span_.start->microseconds, window.shift.microseconds)};
  if (window.start || window.length || window.shift != Duration()) {
    FGRAPH_RETURN_IF_ERROR(
        line.Append(std::make_unique<TimeWindow>(TypeOf(stream), window), Cat("span of ", name)));
  }
  if (generated_) FGRAPH_RETURN_IF_ERROR(AddThrottle(line, stream));
  if (!lane.turning.empty()) {
    FGRAPH_RETURN_IF_ERROR(
        line.AppendGraph(lane.turning, Cat(name, " is tagged to be shown turned")));
  }
  lane.frames = &line.end();
  return lane.frames;
}

absl::StatusOr<std::optional<FrameRate>> InputFile::ForcedRate(AVStream& stream) {
  if (TypeOf(stream) != MediaType::kVideo) return std::nullopt;
  return options_.GetAs<FrameRate>("r", {file_, &stream});
}

absl::StatusOr<CodecPtr> InputFile::MakeDecoder(AVStream& stream) {
  const AVCodec* decoder = avcodec_find_decoder(stream.codecpar->codec_id);
  if (const std::optional<std::string> chosen = options_.Get("c", {file_, &stream})) {
    const absl::StatusOr<const AVCodec*> found = FindDecoder(*chosen, stream.codecpar->codec_type);
    FGRAPH_RETURN_IF_ERROR(options_.Blame("c", found.status()));
    decoder = *found;
  }
  if (decoder == nullptr || (!IsSparse(stream) && !decodable(stream))) {
    return Failed(NameOf(stream), " (", avcodec_get_name(stream.codecpar->codec_id), " in '", url_,
                  "') cannot be decoded");
  }
  CodecPtr codec(avcodec_alloc_context3(decoder));
  if (codec == nullptr || avcodec_parameters_to_context(codec.get(), stream.codecpar) < 0)
    return OutOfMemory();
  codec->codec_id = decoder->id;
  codec->pkt_timebase = stream.time_base;
  codec->thread_count = IsCover(stream) ? 1 : 0;
  FGRAPH_RETURN_IF_ERROR(options_.ApplyToCodec(*codec, {file_, &stream}));
  lanes_[stream.index].decoded = true;
  return codec;
}

absl::StatusOr<Outlet*> InputFile::Decode(AVStream& stream) {
  if (TypeOf(stream) == MediaType::kData) {
    return Invalid(NameOf(stream), " is neither video nor audio, so it cannot be filtered");
  }
  FGRAPH_ASSIGN_OR_RETURN(CodecPtr codec, MakeDecoder(stream));
  Decoder::Settings settings = {.strict = settings_.strict};
  FGRAPH_ASSIGN_OR_RETURN(settings.rate, ForcedRate(stream));
  const std::string reason = Cat("to decode ", codec->codec->name);
  FGRAPH_ASSIGN_OR_RETURN(auto decoder, Decoder::Open(std::move(codec), *file_, stream, settings));
  Node::Of(*decoder).reason = reason;
  FGRAPH_ASSIGN_OR_RETURN(Outlet * packets, Packets(stream));
  Pipeline line(*network_, *packets);
  FGRAPH_RETURN_IF_ERROR(line.Append(std::move(decoder), NameOf(stream)));
  return lanes_[stream.index].decoder = &line.end();
}

absl::Status InputFile::CheckOptions() const {
  std::vector<StreamRef> decoded;
  for (AVStream* stream : streams()) {
    if (lanes_[stream->index].decoded) decoded.push_back({file_, stream});
  }
  return options_.CheckAllTaken(decoded, network_->context());
}

}  // namespace fgraph::internal
