#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fgraph/limits.h"
#include "fgraph/registry.h"
#include "fgraph/source.h"
#include "video/batch_expression.h"

namespace fgraph {
namespace {

class Formula final : public AudioSource {
 public:
  Formula() {
    options().Add("exprs", &texts_,
                  "An expression for each channel's samples, from -1 to 1; the last serves for any "
                  "channels that are left. They may use the time t, the sample's number n, the "
                  "sample rate s and the channel's number ch.");
    options()
        .Add("nb_samples|n", &frame_samples_, "How many samples each frame has.")
        .Range(1, kMaxFrameSamples);
    options().Add("sample_rate|s", &sample_rate_, "Samples a second.").Range(1, kMaxSampleRate);
    options().Add("duration|d", &duration_, "How long it lasts; negative for ever.");
    options().Add("channel_layout|c", &layout_,
                  "The channels to make; by default, the usual ones for so many expressions.");
    SetReach({});
  }

 private:
  struct Channel {
    Expression expression;
    // Absent if one sample depends on the last, as with random().
    std::optional<BatchExpression> batched = std::nullopt;
    std::vector<BatchExpression::Batch> memory = {};
  };

  absl::Status Init() override {
    SetDuration(duration_);
    if (texts_.empty()) return absl::OkStatus();
    const int count = static_cast<int>(texts_.size());
    if (const int most = layout_ ? layout_->channels : kMaxChannels; count > most) {
      return InvalidOption("exprs", Cat(count, " expressions are too many for ", most,
                                        most == 1 ? " channel" : " channels"));
    }
    if (!layout_) layout_ = ChannelLayout::Default(count);
    rate_ = sample_rate_;
    channel_count_ = layout_->channels;
    for (int c = 0; c < layout_->channels; ++c) {
      Channel& channel = channels_.emplace_back(Channel{{scope_, "0"}});
      const absl::Status parsed = channel.expression.Parse(texts_[std::min(c, count - 1)]);
      if (!parsed.ok()) return InvalidOption("exprs", std::string(parsed.message()));
      channel_ = c;
      const std::array<BatchExpression::Input, 2> inputs = {{{&n_}, {&t_}}};
      channel.batched = BatchExpression::Compile(channel.expression, inputs, {});
      if (channel.batched) channel.memory = channel.batched->NewMemory();
    }
    return absl::OkStatus();
  }

  absl::Status QueryFormats(FormatQuery& query) override {
    if (channels_.empty()) return Invalid("it needs an expression, such as sin(2*PI*440*t)");
    query.Fix(output(), {.sample_format = AV_SAMPLE_FMT_DBLP,
                         .sample_rate = sample_rate_,
                         .channel_layout = *layout_});
    return absl::OkStatus();
  }

  absl::StatusOr<int> FrameSamples(std::int64_t /*first*/) override { return frame_samples_; }

  absl::Status Generate(std::int64_t first, WritableFrame& frame) override {
    for (int c = 0; c < frame.channels(); ++c) {
      channel_ = c;
      const std::span<double> samples = frame.mutable_samples<double>(c);
      for (std::size_t i = 0; i < samples.size() && !cancelled(); i += BatchExpression::kBatch) {
        const auto count = std::min<std::size_t>(BatchExpression::kBatch, samples.size() - i);
        Evaluate(channels_[c], static_cast<double>(first + i), samples.subspan(i, count));
      }
    }
    return absl::OkStatus();
  }

  // At most a batch.
  void Evaluate(Channel& channel, double first, std::span<double> samples) {
    if (channel.batched) {
      for (int i = 0; i < BatchExpression::kBatch; ++i) {
        channel.memory[0][i] = first + i;
        channel.memory[1][i] = (first + i) / rate_;
      }
      std::copy_n(channel.batched->Eval(channel.memory).begin(), samples.size(), samples.begin());
      return;
    }
    n_ = first;
    for (double& sample : samples) {
      t_ = n_ / rate_;
      sample = channel.expression.Eval();
      ++n_;
    }
  }

  double n_ = 0;
  double t_ = 0;
  double rate_ = 0;
  double channel_ = 0;
  double channel_count_ = 0;
  double input_channel_count_ = NAN;
  Scope scope_ = {{"n", &n_},
                  {"t", &t_},
                  {"s", &rate_},
                  {"ch", &channel_},
                  {"nb_out_channels", &channel_count_},
                  {"nb_in_channels", &input_channel_count_}};

  std::vector<std::string> texts_;
  int frame_samples_ = 1024;
  int sample_rate_ = 44100;
  Duration duration_ = {-1};
  std::optional<ChannelLayout> layout_;

  std::vector<Channel> channels_;
};

}  // namespace

void RegisterAevalsrc(Registry& registry) {
  registry.Add<Formula>("aevalsrc", "Make sound from an expression for each channel.")
      .Example("aevalsrc='0.2*sin(2*PI*440*t)|0.2*sin(2*PI*444*t)':s=48000:d=5",
               "Make five seconds of a slightly different tone for each ear.");
}

}  // namespace fgraph
