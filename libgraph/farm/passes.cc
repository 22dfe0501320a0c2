#include "farm/passes.h"

#include <algorithm>
#include <map>
#include <set>

#include "farm/collector.h"
#include "farm/packets.h"
#include "farm/player.h"
#include "farm/seams.h"
#include "farm/stand_ins.h"
#include "graph/skimming.h"

namespace fgraph::internal {
namespace {

// What these make of a picture depends on all that they were given before.
bool EncodesWholeStream(AVCodecID codec) {
  return codec == AV_CODEC_ID_GIF || codec == AV_CODEC_ID_APNG || codec == AV_CODEC_ID_WEBP;
}

// Puts a Collector in each muxer's place. It takes the pictures of the streams that are to be cut
// if `cut`, and otherwise their packets. Gives where the times of each lane's pictures will be.
absl::StatusOr<std::map<int, const std::vector<std::int64_t>*>> CollectAll(Assembly& job,
                                                                           PartWriter& part,
                                                                           bool cut) {
  const std::vector<OutputSeam> seams = OutputSeams(job);
  std::map<int, const std::vector<std::int64_t>*> times;
  std::set<const Node*> replaced;
  for (const OutputFile& file : job.outputs) {
    std::vector<Collector::Stream> streams;
    std::vector<Outlet*> sources;
    for (const OutputSeam& seam : seams) {
      if (seam.muxer != file.muxer) continue;
      const Inlet& taken = cut && seam.pictures != nullptr ? *seam.pictures : *seam.packets;
      streams.push_back({seam.lane, taken.type(), IsSparse(seam.stream()),
                         file.muxer->frame_limit(seam.packets->index)});
      sources.push_back(taken.link->from);
      replaced.insert({taken.node, seam.packets->node});
      if (&taken != seam.packets) continue;
      FGRAPH_RETURN_IF_ERROR(
          part.Write(Record::Kind::kCodecHeader, seam.lane, CodecHeaderOf(seam.stream())));
    }
    auto collector = std::make_unique<Collector>(streams, file.muxer->cuts_sparse(), &part);
    for (int i = 0; i < std::ssize(streams); ++i) {
      if (streams[i].type == MediaType::kVideo)
        times[streams[i].lane] = &collector->picture_times(i);
    }
    FGRAPH_RETURN_IF_ERROR(
        job.network.Graft(std::move(collector), "collector", sources, {}).status());
  }
  job.network.Prune([&](const Node& node) { return replaced.contains(&node); });
  return times;
}

std::vector<std::vector<FrameRange>> Divide(
    const std::map<int, const std::vector<std::int64_t>*>& times, int asked) {
  std::int64_t longest = 1;
  for (const auto& [lane, list] : times) longest = std::max(longest, std::ssize(*list));
  std::vector<std::vector<FrameRange>> chunks(std::min<std::int64_t>(asked, longest));
  const std::int64_t count = std::ssize(chunks);
  for (std::int64_t k = 0; k < count; ++k) {
    for (const auto& [lane, list] : times) {
      const std::int64_t first = std::ssize(*list) * k / count;
      const std::int64_t end = std::ssize(*list) * (k + 1) / count;
      chunks[k].push_back(
          end == first ? FrameRange{lane, first}
                       : FrameRange{lane, first, end - first, (*list)[first], (*list)[end - 1]});
    }
  }
  return chunks;
}

absl::Status OtherVersion() {
  return Failed("the job is not put together here as it was when planned; plan it again");
}

// The part of a job that works on pictures, between tapes and the gates of one chunk.
class Excerpt {
 public:
  Excerpt(const Registry& registry, const GraphOptions& options) : job_(registry, options) {}

  // Without `part`, nothing is encoded.
  absl::Status Build(const FarmPlan& plan, const Tapes& tapes, int chunk, PartWriter* part) {
    JobSpec spec = plan.job;
    spec.overwrite = true;  // It opens no output.
    FGRAPH_RETURN_IF_ERROR(job_.Build(spec));
    for (const Node* node : job_.network.nodes()) {
      if (WorksOnPictures(*node)) kept_.insert(node);
    }
    FGRAPH_RETURN_IF_ERROR(AddReplays(plan.job, tapes));
    FGRAPH_RETURN_IF_ERROR(AddGates(plan.chunks[chunk], part));
    job_.network.Prune([&](const Node& node) { return !kept_.contains(&node); });
    FGRAPH_RETURN_IF_ERROR(AddDrains());
    FGRAPH_RETURN_IF_ERROR(job_.network.Start());
    FGRAPH_ASSIGN_OR_RETURN(order_, job_.network.Sort());
    return absl::OkStatus();
  }

  absl::StatusOr<FirstWanted> Rehearse() {
    const Rehearsal& rehearsal = rehearsal_.emplace(order_);
    FGRAPH_RETURN_IF_ERROR(job_.Run());
    return rehearsal.Resolve(gates_);
  }

  absl::Status Render(const FirstWanted& wanted) {
    BlankUnwanted(order_, wanted);
    return job_.Run();
  }

 private:
  absl::StatusOr<Node*> Add(std::unique_ptr<Filter> filter, const std::string& name,
                            const std::vector<Outlet*>& sources, const std::vector<Inlet*>& users) {
    FGRAPH_ASSIGN_OR_RETURN(Node * node,
                            job_.network.Graft(std::move(filter), name, sources, users));
    kept_.insert(node);
    return node;
  }

  absl::Status AddReplays(const JobSpec& spec, const Tapes& tapes) {
    for (const InputSeam& seam : InputSeams(job_)) {
      const auto tape = tapes.find(seam.name);
      if (tape == tapes.end()) return OtherVersion();
      std::unique_ptr<PictureFinder> finder;
      if (seam.input >= 0) {
        finder = std::make_unique<PictureFinder>(spec, seam.input,
                                                 *job_.sources.inputs()[seam.input], seam.stream,
                                                 seam.from->link->format.time_base, tape->second);
      }
      auto replay = std::make_unique<Replay>(seam.from->type(), tape->second, std::move(finder));
      FGRAPH_RETURN_IF_ERROR(
          Add(std::move(replay), Cat("replay of ", seam.name), {}, {seam.from->link->to}).status());
    }
    return absl::OkStatus();
  }

  absl::Status AddGates(const std::vector<FrameRange>& ranges, PartWriter* part) {
    std::vector<OutputSeam> seams = OutputSeams(job_);
    std::erase_if(seams, [](const OutputSeam& seam) { return seam.pictures == nullptr; });
    if (!std::ranges::equal(seams, ranges, {}, &OutputSeam::lane, &FrameRange::lane))
      return OtherVersion();
    std::vector<Collector::Stream> streams;
    std::vector<Outlet*> sources;
    for (std::size_t i = 0; i < seams.size(); ++i) {
      const OutputSeam& seam = seams[i];
      FGRAPH_ASSIGN_OR_RETURN(const Node* gate, Add(std::make_unique<Gate>(ranges[i]), "gate",
                                                    {seam.pictures->link->from}, {seam.pictures}));
      gates_[gate->outlets[0]->link] = 0;
      sources.push_back(part != nullptr ? seam.packets->link->from : gate->outlets[0].get());
      streams.push_back({seam.lane, sources.back()->type()});
      if (part == nullptr) continue;
      kept_.insert(seam.pictures->node);
      FGRAPH_RETURN_IF_ERROR(
          part->Write(Record::Kind::kCodecHeader, seam.lane, CodecHeaderOf(seam.stream())));
    }
    return Add(std::make_unique<Collector>(streams, false, part), "collector", sources, {})
        .status();
  }

  absl::Status AddDrains() {
    for (const Node* node : std::vector(job_.network.nodes())) {
      for (const auto& outlet : node->outlets) {
        if (outlet->peer() != nullptr) continue;
        FGRAPH_RETURN_IF_ERROR(
            Add(std::make_unique<Drain>(outlet->type()), "drain", {outlet.get()}, {}).status());
      }
    }
    return absl::OkStatus();
  }

  std::optional<Rehearsal> rehearsal_;  // It must outlast the job's threads.
  Assembly job_;
  std::set<const Node*> kept_;
  std::map<const Link*, std::int64_t> gates_;
  std::vector<Node*> order_;
};

}  // namespace

absl::StatusOr<std::string> FindObstacle(const Assembly& job) {
  std::string obstacle = "no output has video to encode";
  for (const OutputSeam& seam : OutputSeams(job)) {
    const std::string& file = seam.packets->node->name;
    if (seam.muxer->endless())
      return Invalid("'", file, "' would never end; give it a length, as with -t");
    const AVCodecID codec = seam.stream().codecpar->codec_id;
    if (codec == AV_CODEC_ID_WRAPPED_AVFRAME) {
      return Invalid("the format of '", file,
                     "' takes no coded pictures, which a farm needs; write Matroska or NUT, with "
                     "-c:v ffv1 or rawvideo");
    }
    if (seam.pictures != nullptr) obstacle.clear();
  }
  for (const Node* node : job.network.nodes()) {
    if (!obstacle.empty() || node->reach || !WorksOnPictures(*node)) continue;
    const std::string& why = node->whole_stream_reason;
    obstacle = Cat("'", node->name, "' needs the whole stream", why.empty() ? "" : ": ", why);
  }
  for (const OutputSeam& seam : OutputSeams(job)) {
    const AVCodecID codec = seam.stream().codecpar->codec_id;
    if (obstacle.empty() && seam.pictures != nullptr && EncodesWholeStream(codec))
      obstacle = Cat("the ", avcodec_get_name(codec), " encoder needs the whole stream");
  }
  return obstacle;
}

absl::Status Survey(Assembly& job, FarmPlan& plan) {
  const auto tapes = std::make_shared<Tapes>();
  const std::vector<InputSeam> seams = InputSeams(job);
  for (const InputSeam& seam : seams) {
    seam.from->tap = [tapes, &tape = (*tapes)[seam.name]](Frame& frame) { tape.Add(frame); };
  }
  FGRAPH_ASSIGN_OR_RETURN(const auto sound, PartWriter::Create(plan.sound()));
  FGRAPH_ASSIGN_OR_RETURN(const auto times, CollectAll(job, *sound, /*cut=*/true));
  BlankAll(job.network.nodes());
  FGRAPH_RETURN_IF_ERROR(job.Run());
  plan.chunks = Divide(times, plan.chunks_asked);

  for (const InputSeam& seam : seams) (*tapes)[seam.name].end_time = seam.from->end_time;
  FGRAPH_ASSIGN_OR_RETURN(const auto index, PartWriter::Create(plan.index()));
  FGRAPH_RETURN_IF_ERROR(SaveTapes(*tapes, *index));
  FGRAPH_RETURN_IF_ERROR(index->Commit());
  return sound->Commit();
}

absl::Status RenderChunk(const Registry& registry, const GraphOptions& options,
                         const FarmPlan& plan, int chunk) {
  FGRAPH_ASSIGN_OR_RETURN(const auto part, PartWriter::Create(plan.chunk(chunk)));
  if (!plan.cut()) {
    JobSpec spec = plan.job;
    spec.overwrite = true;  // It opens no output.
    Assembly job(registry, options);
    FGRAPH_RETURN_IF_ERROR(job.Build(spec));
    FGRAPH_RETURN_IF_ERROR(CollectAll(job, *part, /*cut=*/false).status());
    FGRAPH_RETURN_IF_ERROR(job.Run());
    return part->Commit();
  }

  FGRAPH_ASSIGN_OR_RETURN(const Tapes tapes, LoadTapes(plan.index()));
  FirstWanted wanted;
  {
    // Blank frames are too little work to share.
    GraphOptions quiet = options;
    quiet.threads = 1;
    quiet.logger = [](LogLevel, std::string_view) {};
    Excerpt rehearsal(registry, quiet);
    FGRAPH_RETURN_IF_ERROR(rehearsal.Build(plan, tapes, chunk, nullptr));
    FGRAPH_ASSIGN_OR_RETURN(wanted, rehearsal.Rehearse());
  }
  Excerpt excerpt(registry, options);
  FGRAPH_RETURN_IF_ERROR(excerpt.Build(plan, tapes, chunk, part.get()));
  FGRAPH_RETURN_IF_ERROR(excerpt.Render(wanted));
  return part->Commit();
}

absl::Status JoinChunks(Assembly& job, const FarmPlan& plan) {
  std::vector<PartName> chunks;
  chunks.reserve(plan.chunks.size());
  for (int k = 0; k < std::ssize(plan.chunks); ++k) chunks.push_back(plan.chunk(k));
  std::set<const Node*> kept;
  for (const OutputSeam& seam : OutputSeams(job)) {
    const bool in_chunks = !plan.cut() || seam.pictures != nullptr;
    FGRAPH_ASSIGN_OR_RETURN(
        auto player,
        Player::Open(in_chunks ? chunks : std::vector{plan.sound()}, seam.lane, seam.stream()));
    FGRAPH_ASSIGN_OR_RETURN(const Node* node,
                            job.network.Graft(std::move(player), "player", {}, {seam.packets}));
    kept.insert({node, seam.packets->node});
  }
  job.network.Prune([&](const Node& node) { return !kept.contains(&node); });
  return job.Run();
}

}  // namespace fgraph::internal
