#include "job/input_file.h"

#include <sys/stat.h>

#include <algorithm>
#include <cmath>

#include "base/suggest.h"
#include "frame/buffer.h"
#include "graph/linker.h"
#include "job/catalog.h"
#include "media/decoder.h"
#include "media/demuxer.h"
#include "media/time_limit.h"

namespace fgraph::internal {
namespace {

// The outputs of a lavfi description may be numbered by the labels out0, out1...
int StreamNumber(const OpenPad<Outlet>& output) {
  int number = 0;
  if (!output.label || !output.label->text.starts_with("out")) return number;
  return ParseValue(output.label->text.substr(3), &number).ok() ? number : 0;
}

}  // namespace

AVIOInterruptCB InterruptOnCancel(Context& context) {
  return {[](void* opaque) { return static_cast<int>(static_cast<Context*>(opaque)->cancelled); },
          &context};
}

InputFile::InputFile(Network& network, const FileSpec& spec, int index, OptionSet options)
    : network_(&network), url_(spec.url), index_(index), options_(std::move(options)) {}

absl::StatusOr<std::unique_ptr<InputFile>> InputFile::Open(Network& network, const FileSpec& spec,
                                                           int index) {
  FGRAPH_ASSIGN_OR_RETURN(OptionSet options, OptionSet::Parse(spec, OptionSet::Side::kInput));
  std::unique_ptr<InputFile> input(new InputFile(network, spec, index, std::move(options)));
  FGRAPH_ASSIGN_OR_RETURN(input->limit_, input->options_.GetAs<Duration>("t"));
  const std::optional<std::string> format = input->options_.Get("f");
  FGRAPH_RETURN_IF_ERROR(format == "lavfi" ? input->OpenGraph() : input->OpenFile(format));
  input->outlets_.resize(input->file_->nb_streams);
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
    reason = "it is not video or audio in any known format, or it is damaged";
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
  owned_file_.reset(file);
  file_ = file;
  options_.NoteTaken(offered);

  // libavformat would take any text file for a terminal's screen.
  if (!format && std::string_view(file->iformat->name) == "tty")
    return CannotOpen(AVERROR_INVALIDDATA);
  const int probed = avformat_find_stream_info(file, nullptr);
  if (std::ranges::none_of(streams(), [&](AVStream* stream) { return decodable(*stream); })) {
    if (std::ranges::any_of(streams(), [](const AVStream* each) {
          return each->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
        })) {
      return Failed("cannot use '", url_, "': it has subtitles, but no video or audio");
    }
    return CannotOpen(probed < 0 ? probed : AVERROR_INVALIDDATA);
  }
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

  owned_file_.reset(avformat_alloc_context());
  file_ = owned_file_.get();
  if (file_ == nullptr) return OutOfMemory();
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
    generated_.push_back(output.pad);
  }
  return absl::OkStatus();
}

bool InputFile::decodable(AVStream& stream) const {
  if (TypeOf(stream) == MediaType::kData) return false;
  return !generated_.empty() || CheckShape(FrameShape::Of(FormatOf(*file_, stream), 1)).ok();
}

absl::StatusOr<Outlet*> InputFile::Use(AVStream& stream) {
  Outlet*& outlet = outlets_[stream.index];
  if (outlet != nullptr) return outlet;
  FGRAPH_ASSIGN_OR_RETURN(outlet, generated_.empty() ? Decode(stream) : generated_[stream.index]);
  if (!limit_) return outlet;
  auto limit = std::make_unique<TimeLimit>(TypeOf(stream), *limit_, TimeLimit::Side::kInput);
  Node& node =
      Node::Of(network_->Add(std::move(limit), Cat("-t of input ", index_, ":", stream.index)));
  // Like the decoder, it stands for the input: no filter's needs may change its format.
  node.role.early = true;
  FGRAPH_RETURN_IF_ERROR(network_->Connect(*outlet, *node.inlets[0]));
  outlet = node.outlets[0].get();
  return outlet;
}

absl::StatusOr<Outlet*> InputFile::Decode(AVStream& stream) {
  const std::string name = Cat("input ", index_, ":", stream.index);
  if (TypeOf(stream) == MediaType::kData) {
    return Invalid(name, " is neither video nor audio; leave it out with -map -", index_, ":",
                   stream.index);
  }
  const AVCodec* decoder = avcodec_find_decoder(stream.codecpar->codec_id);
  if (const std::optional<std::string> chosen = options_.Get("c", {file_, &stream})) {
    const absl::StatusOr<const AVCodec*> found = FindDecoder(*chosen, TypeOf(stream));
    FGRAPH_RETURN_IF_ERROR(options_.Blame("c", found.status()));
    decoder = *found;
  }
  if (decoder == nullptr || !decodable(stream)) {
    return Failed(name, " (", avcodec_get_name(stream.codecpar->codec_id), " in '", url_,
                  "') cannot be decoded");
  }
  if (const double degrees = std::round(DisplayRotation(stream)); std::fabs(degrees) > 0) {
    network_->context().Log(LogLevel::kWarning, Cat(name, " asks to be shown turned by ", degrees,
                                                    " degrees anticlockwise, "
                                                    "which is not done; transpose turns it"));
  }

  CodecPtr codec(avcodec_alloc_context3(decoder));
  if (codec == nullptr || avcodec_parameters_to_context(codec.get(), stream.codecpar) < 0)
    return OutOfMemory();
  codec->codec_id = decoder->id;
  codec->thread_count = (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0 ? 1 : 0;
  FGRAPH_RETURN_IF_ERROR(options_.ApplyToCodec(*codec, {file_, &stream}));

  if (demuxer_ == nullptr) {
    demuxer_ = &network_->Add(std::make_unique<Demuxer>(std::move(owned_file_), url_), url_);
  }
  FGRAPH_ASSIGN_OR_RETURN(auto opened, Decoder::Open(std::move(codec), *file_, stream));
  Node& node = Node::Of(network_->Add(std::move(opened), name));
  const int pad = demuxer_->AddStream(stream);
  FGRAPH_RETURN_IF_ERROR(network_->Connect(*Node::Of(*demuxer_).outlets[pad], *node.inlets[0]));
  return node.outlets[0].get();
}

absl::Status InputFile::CheckOptions() const {
  std::vector<StreamRef> in_use;
  for (AVStream* stream : streams()) {
    if (used(*stream)) in_use.push_back({file_, stream});
  }
  return options_.CheckAllTaken(in_use, network_->context());
}

}  // namespace fgraph::internal
