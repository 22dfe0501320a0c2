#include "farm/plan.h"

#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "fgraph/text_file.h"

namespace fgraph::internal {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* kFormat = "fgraph farm plan";
constexpr int kVersion = 1;
// A sequence of pictures has a fingerprint for each.
constexpr std::size_t kMaxPlanBytes = std::size_t{1} << 30;

// JSON has only Unicode text, and a file's name may be any bytes.
Json FromText(const std::string& text) {
  try {
    std::ignore = Json(text).dump();
    return text;
  } catch (const Json::type_error&) {
    return {{"hex", absl::BytesToHexString(text)}};
  }
}

std::string ToText(const Json& json) {
  if (!json.is_object()) return json.get<std::string>();
  return absl::HexStringToBytes(json.at("hex").get<std::string>());
}

template <class T, class Convert>
Json FromList(const std::vector<T>& list, Convert convert) {
  Json json = Json::array();
  for (const T& item : list) json.push_back(convert(item));
  return json;
}

template <class Convert>
auto ToList(const Json& json, Convert convert) {
  std::vector<decltype(convert(json))> list;
  for (const Json& item : json.get_ref<const Json::array_t&>()) list.push_back(convert(item));
  return list;
}

Json FromFile(const FileSpec& file) {
  return {{"url", FromText(file.url)},
          {"options", FromList(file.options, [](const FileOption& option) {
             return Json{{"name", FromText(option.name)}, {"value", FromText(option.value)}};
           })}};
}

FileSpec ToFile(const Json& json) {
  return {ToText(json.at("url")), ToList(json.at("options"), [](const Json& option) {
            return FileOption{ToText(option.at("name")), ToText(option.at("value"))};
          })};
}

Json FromJob(const JobSpec& job) {
  return {{"inputs", FromList(job.inputs, FromFile)},   {"graphs", FromList(job.graphs, FromText)},
          {"outputs", FromList(job.outputs, FromFile)}, {"overwrite", job.overwrite},
          {"stop_on_damage", job.stop_on_damage},       {"copy_timestamps", job.copy_timestamps},
          {"start_at_zero", job.start_at_zero}};
}

JobSpec ToJob(const Json& json) {
  return {.inputs = ToList(json.at("inputs"), ToFile),
          .graphs = ToList(json.at("graphs"), ToText),
          .outputs = ToList(json.at("outputs"), ToFile),
          .overwrite = json.at("overwrite"),
          .stop_on_damage = json.at("stop_on_damage"),
          .copy_timestamps = json.at("copy_timestamps"),
          .start_at_zero = json.at("start_at_zero")};
}

Json FromFingerprint(const Fingerprint& file) {
  return {{"path", FromText(file.path)},
          {"bytes", file.bytes},
          {"modified", file.modified},
          {"changed", file.changed},
          {"checksum", file.checksum}};
}

Fingerprint ToFingerprint(const Json& json) {
  return {ToText(json.at("path")), json.at("bytes"), json.at("modified"), json.at("changed"),
          json.at("checksum")};
}

Json FromChunk(const std::vector<FrameRange>& ranges) {
  return FromList(ranges, [](const FrameRange& range) {
    return Json{{"stream", range.lane},
                {"first_frame", range.first},
                {"frames", range.count},
                {"first_pts", range.first_pts},
                {"last_pts", range.last_pts}};
  });
}

std::vector<FrameRange> ToChunk(const Json& ranges) {
  return ToList(ranges, [](const Json& json) {
    return FrameRange{json.at("stream"), json.at("first_frame"), json.at("frames"),
                      json.at("first_pts"), json.at("last_pts")};
  });
}

// Whether each stream's ranges follow one another from its first frame.
bool CoversAll(const FarmPlan& plan) {
  if (plan.chunks.empty() || plan.chunks[0].empty() == plan.cut()) return false;
  std::vector<std::int64_t> next(plan.chunks[0].size());
  for (const std::vector<FrameRange>& ranges : plan.chunks) {
    if (ranges.size() != next.size()) return false;
    for (std::size_t i = 0; i < ranges.size(); ++i) {
      if (ranges[i].lane != plan.chunks[0][i].lane || ranges[i].first != next[i] ||
          ranges[i].count < 0 || __builtin_add_overflow(next[i], ranges[i].count, &next[i])) {
        return false;
      }
    }
  }
  return plan.cut() || plan.chunks.size() == 1;
}

absl::Status Parse(const std::string& text, FarmPlan& plan) try {
  const Json json = Json::parse(text);
  if (json.at("format") != kFormat) return Failed("is not a plan of fgraph's");
  if (const int version = json.at("version"); version != kVersion) {
    return Failed("is of version ", version, ", and this fgraph reads only version ", kVersion);
  }
  plan.directory = ToText(json.at("directory"));
  plan.job = ToJob(json.at("job"));
  const Json& options = json.at("options");
  plan.options.threads = options.at("threads");
  plan.options.fusion = options.at("fusion");
  plan.options.max_memory = options.at("max_memory");
  plan.options.safe = options.at("safe");
  plan.modules = ToList(json.at("modules"), ToText);
  plan.files = ToList(json.at("files"), ToFingerprint);
  plan.chunks_asked = json.at("chunks_asked");
  plan.obstacle = ToText(json.at("obstacle"));
  plan.chunks = ToList(json.at("chunks"), ToChunk);
  return CoversAll(plan) ? absl::OkStatus() : Failed("is damaged: its chunks do not fit together");
} catch (const Json::exception& exception) {
  return Failed("is damaged: ", exception.what());
}

std::string PathOf(const std::string& folder) { return folder + "/plan.json"; }

}  // namespace

absl::StatusOr<FarmPlan> FarmPlan::Load(const std::string& folder) {
  const std::string path = PathOf(folder);
  if (FilePtr(std::fopen(path.c_str(), "rbe")) == nullptr) return CannotRead(path);
  FGRAPH_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path, kMaxPlanBytes));
  FarmPlan plan;
  const absl::Status parsed = Parse(text, plan);
  if (!parsed.ok()) return Failed("'", path, "' ", std::string(parsed.message()));
  plan.folder = folder;
  plan.id = plan.Identity();
  return plan;
}

absl::Status FarmPlan::Save() const {
  const Json json = {{"format", kFormat},
                     {"version", kVersion},
                     {"directory", FromText(directory)},
                     {"job", FromJob(job)},
                     {"options",
                      {{"threads", options.threads},
                       {"fusion", options.fusion},
                       {"max_memory", options.max_memory},
                       {"safe", options.safe}}},
                     {"modules", FromList(modules, FromText)},
                     {"files", FromList(files, FromFingerprint)},
                     {"chunks_asked", chunks_asked},
                     {"obstacle", FromText(obstacle)},
                     {"chunks", FromList(chunks, FromChunk)}};
  return AtomicFile::WriteAll(PathOf(folder), json.dump(2) + "\n");
}

// Every part holds this, so it must stay as it is for plans of this version.
std::string FarmPlan::Identity() const {
  ByteWriter all;
  for (const std::vector<FileSpec>* side : {&job.inputs, &job.outputs}) {
    all.Number(std::ssize(*side));
    for (const FileSpec& file : *side) {
      all.String(file.url);
      all.Number(std::ssize(file.options));
      for (const auto& [name, value] : file.options) {
        all.String(name);
        all.String(value);
      }
    }
  }
  for (const std::string& graph : job.graphs) all.String(graph);
  for (const Fingerprint& file : files) all.String(file.checksum);
  for (const int number : {int{job.copy_timestamps}, int{job.start_at_zero}, chunks_asked})
    all.Number(number);
  Checksum sum;
  sum.Add(all.bytes());
  return sum.Hex();
}

PartName FarmPlan::chunk(int number) const {
  std::string label = Cat(id, " chunk ", number);
  for (const FrameRange& range : chunks.at(number))
    label += Cat(" ", range.first, "+", range.count);
  return {Cat(folder, absl::StrFormat("/chunk-%04d.part", number)), label};
}

}  // namespace fgraph::internal
