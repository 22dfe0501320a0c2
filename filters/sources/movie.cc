#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fgraph/file_reader.h"
#include "fgraph/limits.h"
#include "fgraph/registry.h"

extern "C" {
#include <libavutil/common.h>
#include <libavutil/dict.h>
}

namespace fgraph {
namespace {

constexpr double kLargest = std::numeric_limits<int>::max();
constexpr double kMaxSeconds = 9e12;

absl::Status AppendPairs(const std::string& text, std::vector<FileOption>& options) {
  AVDictionary* pairs = nullptr;
  const int code = av_dict_parse_string(&pairs, text.c_str(), "=", ":", 0);
  const auto release = [](AVDictionary* dictionary) { av_dict_free(&dictionary); };
  const std::unique_ptr<AVDictionary, decltype(release)> owner(pairs, release);
  if (code < 0) return InvalidOption("format_opts", "write it as 'name=value\\:name=value'");
  const AVDictionaryEntry* pair = nullptr;
  while ((pair = av_dict_get(pairs, "", pair, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    options.push_back({pair->key, pair->value});
  }
  return absl::OkStatus();
}

// Makes a stream's time run on where it steps back, or forward by more than `longest_step` ticks.
class Splicer {
 public:
  Splicer(std::int64_t longest_step, std::int64_t start)
      : longest_step_(longest_step), offset_(start > longest_step ? -start : 0) {}

  // The next frame follows on from the last, whatever its time.
  void Cut() { cut_ = true; }

  void Retime(FrameInfo& info) {
    const std::int64_t step = av_sat_sub64(av_sat_add64(info.pts, offset_), last_.value_or(0));
    if (std::exchange(cut_, false) || (last_ && step < 0) || step > longest_step_) {
      offset_ = av_sat_sub64(end_, info.pts);
    }
    last_ = info.pts = av_sat_add64(info.pts, offset_);
    end_ = av_sat_add64(info.pts, info.duration);
  }

 private:
  std::int64_t longest_step_;
  std::int64_t offset_;
  std::optional<std::int64_t> last_;
  std::int64_t end_ = 0;
  bool cut_ = false;
};

class Movie final : public Filter {
 public:
  explicit Movie(MediaType type) : type_(type) {
    options().Add("filename", &spec_.file.url, "The file or URL to read.").OpensFile();
    options().Add("format_name|f", &format_name_, "Its format, if that is not to be detected.");
    options()
        .Add("stream_index|si", &stream_index_,
             "Which stream to read, counting all of the file's from 0; -1 for the main one.")
        .Range(-1, kLargest);
    options()
        .Add("seek_point|sp", &seek_point_,
             "Start at the last key frame by so many seconds. Frames keep the file's own times.")
        .Range(0, kMaxSeconds);
    options().Add("streams|s", &streams_,
                  "The streams to read, an output for each, with '+' between them: specifiers such "
                  "as v or a:1, or dv and da for the main video and audio.");
    options()
        .Add("loop", &passes_,
             "How many times to read the file. Each pass has the same times, unless discontinuity "
             "is set. 0 is for ever, and then time runs on.")
        .Range(0, kLargest);
    options()
        .Add("discontinuity", &discontinuity_,
             "Close any step back in time, and any step forward of more than this; 0 for neither.")
        .Range(0, kMaxSeconds);
    options()
        .Add("dec_threads", &decoder_threads_, "How many threads decode; 0 to suit the machine.")
        .Range(0, kMaxThreads);
    options().Add("format_opts", &format_options_,
                  "Options of the file's format, as name=value with ':' between them.");
    SetReach({});
  }

 private:
  absl::Status Init() override {
    // Without a file it still has the usual output, for help to show.
    if (spec_.file.url.empty()) {
      AddOutput({.type = type_});
      return absl::OkStatus();
    }
    FGRAPH_RETURN_IF_ERROR(CompleteSpec());
    FGRAPH_ASSIGN_OR_RETURN(reader_, FileReader::Open(*this, spec_));
    for (int i = 0; i < std::ssize(spec_.streams); ++i) {
      AddOutput({.type = reader_->format(i).type(), .name = Cat("out", i)});
    }
    return absl::OkStatus();
  }

  absl::Status CompleteSpec() {
    spec_.copy_timestamps = true;
    spec_.streams = {
        Cat(type_ == MediaType::kVideo ? "dv" : "da", stream_index_ < 0 ? "" : Cat(stream_index_))};
    if (streams_) {
      if (stream_index_ >= 0) return InvalidOption("stream_index", "give either this or streams");
      const std::vector<std::string_view> names = SplitList(*streams_, "+");
      spec_.streams.assign(names.begin(), names.end());
    }
    if (passes_ != 1 && spec_.streams.size() > 1) {
      return InvalidOption("loop", "only one stream can loop; give each a filter of its own");
    }
    std::vector<FileOption>& list = spec_.file.options;
    if (!format_name_.empty()) list.push_back({"f", format_name_});
    if (decoder_threads_ > 0) list.push_back({"threads", ToString(decoder_threads_)});
    if (seek_point_ > 0) {
      list.push_back({"ss", Cat(std::llround(seek_point_ * kMicroseconds.den), "us")});
      list.push_back({"noaccurate_seek"});
    }
    return AppendPairs(format_options_, list);
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    if (!reader_) return Invalid("it needs the name of a file");
    for (int i = 0; i < output_count(); ++i) query.Fix(output(i), reader_->format(i));
    return absl::OkStatus();
  }

  absl::Status Configure() override {
    for (int i = 0; i < output_count(); ++i) {
      StreamFormat& format = output(i).mutable_format();
      format = reader_->format(i);
      format.endless = format.endless || passes_ == 0;
      if (format.type() == MediaType::kVideo && !format.sample_aspect.known()) {
        format.sample_aspect = {1, 1};
      }
      if (discontinuity_ == Duration() && passes_ != 0) continue;
      const std::int64_t longest_step = discontinuity_.ticks(format.time_base, Rounding::kUp);
      splicers_.emplace_back(longest_step > 0 ? longest_step : INT64_MAX,
                             reader_->start_time().ticks(format.time_base));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Flow> RequestFrame(int index) override {
    for (int i = 0; i < output_count(); ++i) {
      if (!output(i).open()) reader_->Close(i);
    }
    FGRAPH_ASSIGN_OR_RETURN(Pulled pulled, reader_->Pull(index));
    if (pulled.flow == Flow::kEnd && passes_ != 1 && pass_frames_ > 0) return StartAgain();
    if (!pulled.frame) return pulled.flow;
    if (passes_ != 1) only_frame_ = ++pass_frames_ == 1 ? pulled.frame.Share() : Frame();
    return Send(index, std::move(pulled.frame));
  }

  absl::StatusOr<Flow> StartAgain() {
    if (passes_ > 1) --passes_;
    if (!splicers_.empty()) splicers_[0].Cut();
    // A still picture is decoded once.
    if (only_frame_) return Send(0, only_frame_.Share());
    pass_frames_ = 0;
    FGRAPH_ASSIGN_OR_RETURN(reader_, FileReader::Open(*this, spec_));
    return Flow::kProgress;
  }

  Flow Send(int index, Frame frame) {
    if (!splicers_.empty()) splicers_[index].Retime(frame.info());
    output(index).Push(std::move(frame));
    return Flow::kProgress;
  }

  absl::Status Finish() override {
    reader_.reset();
    only_frame_ = Frame();
    return absl::OkStatus();
  }

  MediaType type_;
  ReadSpec spec_;
  std::string format_name_;
  int stream_index_ = -1;
  double seek_point_ = 0;
  std::optional<std::string> streams_;
  int passes_ = 1;  // Those that are left, counting this one.
  Duration discontinuity_;
  int decoder_threads_ = 0;
  std::string format_options_;

  std::optional<FileReader> reader_;
  std::vector<Splicer> splicers_;  // By output; none if the file's times are kept.
  std::int64_t pass_frames_ = 0;
  Frame only_frame_;
};

}  // namespace

void RegisterMovie(Registry& registry) {
  registry.Add<Movie>("movie", "Read video, and any other streams, from a file.", MediaType::kVideo)
      .Example("movie=logo.png[logo];[0:v][logo]overlay=W-w-10:10",
               "Lay a logo over the top right corner.")
      .Example("movie=clip.mp4:streams=dv+da", "Read both the picture and the sound of a file.");
  registry
      .Add<Movie>("amovie", "Read audio, and any other streams, from a file.", MediaType::kAudio)
      .Example("amovie=music.wav:loop=0,volume=0.2[bed];[0:a][bed]amix=duration=first",
               "Repeat quiet music under the sound for as long as that lasts.");
}

}  // namespace fgraph
