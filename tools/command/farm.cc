#include "command/farm.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "command/console.h"
#include "command/set_up.h"
#include "command/slurm.h"
#include "fgraph/builtin.h"
#include "fgraph/farm.h"

namespace fgraph::command {
namespace {

using State = ChunkStatus::State;

// Each worker uses every core, and may take a quarter of the memory.
constexpr unsigned kMostUsualWorkers = 4;

struct Request {
  std::string folder;  // An absolute path.
  // The options, as words to give to workers, and as they were understood.
  std::vector<std::string> words;
  Arguments arguments;
  std::vector<std::string> slurm_options;
};

void Say(std::string_view message) { Console::Get().Log(LogLevel::kInfo, message); }

// Goes to the directory that the job's paths start from.
absl::StatusOr<Farm> Enter(const Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(Farm farm,
                          Farm::Open(BuiltinFilters(), request.folder, request.arguments.graph));
  if (chdir(farm.working_directory().c_str()) != 0) {
    return Failed("cannot go to '", farm.working_directory(),
                  "', where the job was planned: ", std::generic_category().message(errno));
  }
  Console::Get().Release();
  return farm;
}

absl::StatusOr<std::vector<int>> ChunksLeft(const Farm& farm) {
  std::vector<int> left;
  for (int k = 0; k < farm.chunk_count(); ++k) {
    FGRAPH_ASSIGN_OR_RETURN(const ChunkStatus chunk, farm.Inspect(k));
    if (chunk.state != State::kDone) left.push_back(k);
  }
  return left;
}

absl::StatusOr<CommandLine> Step(std::string_view verb, const Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(std::string program, OwnPath());
  CommandLine line = {std::move(program), "farm", std::string(verb), request.folder};
  for (std::size_t i = 0; i < request.words.size(); ++i) {
    if (request.words[i] == "-jobs") {
      ++i;
    } else if (request.words[i] != "-y" || verb != "run") {
      line.push_back(request.words[i]);
    }
  }
  return line;
}

absl::Status Plan(Request& request) {
  const Arguments& arguments = request.arguments;
  if (!arguments.chunks) return Invalid("farm plan needs -chunks COUNT");
  FGRAPH_ASSIGN_OR_RETURN(const Registry filters, Filters(arguments));
  Console::Get().Release();
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Farm::Plan(filters, arguments.job, request.folder,
                                                      *arguments.chunks, arguments.graph));
  if (!farm.obstacle().empty() && *arguments.chunks > 1) {
    Console::Get().Log(LogLevel::kWarning,
                       Cat("the job is planned as one chunk, since ", farm.obstacle()));
  } else {
    Say(Cat("planned ", farm.chunk_count(), farm.chunk_count() == 1 ? " chunk" : " chunks"));
  }
  return absl::OkStatus();
}

absl::Status Render(Request& request) {
  // To the parser, a word without a dash is an output.
  const std::vector<FileSpec>& numbers = request.arguments.job.outputs;
  int chunk = 0;
  if (numbers.size() != 1 || !numbers[0].options.empty() ||
      !ParseValue(numbers[0].url, &chunk).ok())
    return Invalid("farm run needs the number of one chunk, from 0");
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Enter(request));
  FGRAPH_ASSIGN_OR_RETURN(const ChunkStatus status, farm.Inspect(chunk));
  if (status.state == State::kDone && !request.arguments.job.overwrite) {
    Say(Cat("chunk ", chunk, " is done already; -y renders it again"));
    return absl::OkStatus();
  }
  FGRAPH_RETURN_IF_ERROR(farm.Render(chunk));
  Say(Cat("chunk ", chunk, " is done"));
  return absl::OkStatus();
}

absl::Status Join(Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Enter(request));
  return farm.Join(request.arguments.job.overwrite);
}

absl::Status ShowStatus(Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Farm::Open(Registry(), request.folder));
  std::string text = "chunk  frames           state\n";
  int done = 0;
  for (int k = 0; k < farm.chunk_count(); ++k) {
    FGRAPH_ASSIGN_OR_RETURN(const ChunkStatus chunk, farm.Inspect(k));
    constexpr std::array kStates = {"missing", "damaged", "done"};
    std::string frames = farm.obstacle().empty() ? "none" : "all";
    if (chunk.frames > 0)
      frames = Cat(chunk.first_frame, "-", chunk.first_frame + chunk.frames - 1);
    text += absl::StrFormat("%5d  %-15s  %s\n", k, frames, kStates[static_cast<int>(chunk.state)]);
    done += chunk.state == State::kDone ? 1 : 0;
  }
  if (!farm.obstacle().empty()) text += Cat("It is one chunk, since ", farm.obstacle(), ".\n");
  return Print(Cat(text, done, " of ", farm.chunk_count(), " done; ",
                   farm.joined() ? "joined" : "not joined", "\n"));
}

absl::Status RunHere(Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Enter(request));
  FGRAPH_ASSIGN_OR_RETURN(const std::vector<int> left, ChunksLeft(farm));
  FGRAPH_ASSIGN_OR_RETURN(const CommandLine render, Step("run", request));
  std::vector<CommandLine> lines(left.size(), render);
  for (std::size_t i = 0; i < left.size(); ++i) lines[i].push_back(ToString(left[i]));
  const unsigned usual = std::clamp(std::thread::hardware_concurrency(), 1U, kMostUsualWorkers);
  std::vector<std::string> failures;
  FGRAPH_RETURN_IF_ERROR(RunAll(lines, request.arguments.jobs.value_or(usual),
                                [&](std::size_t i, const absl::Status& outcome) {
                                  if (outcome.ok()) return;
                                  failures.push_back(
                                      Cat("chunk ", left[i], " ", std::string(outcome.message())));
                                }));
  if (failures.empty()) return farm.Join(request.arguments.job.overwrite);
  return Failed(absl::StrJoin(failures, ", "), "; the same command renders only what is missing");
}

absl::Status RunOnSlurm(Request& request) {
  FGRAPH_ASSIGN_OR_RETURN(const Farm farm, Enter(request));
  Submission submission = {request.folder,        {}, request.arguments.jobs,
                           request.slurm_options, {}, {}};
  FGRAPH_ASSIGN_OR_RETURN(submission.chunks, ChunksLeft(farm));
  FGRAPH_ASSIGN_OR_RETURN(submission.render, Step("run", request));
  FGRAPH_ASSIGN_OR_RETURN(submission.join, Step("join", request));
  FGRAPH_ASSIGN_OR_RETURN(const SlurmJobs jobs, Submit(submission));
  const std::string array =
      Cat("chunks: job ", jobs.array, ", of ", submission.chunks.size(), "\n");
  return Print(Cat(jobs.array.empty() ? "" : array, "join: job ", jobs.join, "\n"));
}

struct Verb {
  std::string_view name;
  std::string_view arguments;
  std::string_view help;
  absl::Status (*run)(Request&);
};

constexpr auto kVerbs = std::to_array<Verb>({
    {"plan", "-chunks N JOB", "Cut an ordinary job into N chunks, and render its sound.", Plan},
    {"run", "K", "Render chunk K, from 0, on any machine that shares DIR.", Render},
    {"join", "", "Write the job's outputs from the chunks, encoding nothing.", Join},
    {"status", "", "Show which chunks are done.", ShowStatus},
    {"local", "[-jobs N]", "Render the chunks that are left as processes here, and join.", RunHere},
    {"submit", "[--OPTION...]",
     "Have Slurm do that. Its options, such as --partition=NAME, are passed to sbatch.",
     RunOnSlurm},
});

// The first option that was given and means nothing to that step; empty if there is none.
std::string_view Misplaced(std::string_view verb, const Arguments& given) {
  const JobSpec& job = given.job;
  const GraphOptions& graph = given.graph;
  const bool plans = verb == "plan";
  const bool looks = verb == "status";
  const auto cases = std::to_array<std::pair<bool, std::string_view>>({
      {given.action != Arguments::Action::kRun, "listing or check"},
      {given.explain, "-explain"},
      {given.profile, "-profile_filters"},
      {given.graph_url.has_value(), "-graph_out"},
      {given.progress_url.has_value(), "-progress"},
      {given.stats.value_or(false) || given.stats_period, "-stats"},
      {!given.modules.empty() && !plans, "-load, as the plan has its modules"},
      {given.chunks && !plans, "-chunks"},
      {given.jobs && verb != "local" && verb != "submit", "-jobs"},
      {!plans && (!job.inputs.empty() || !job.graphs.empty()), "input or graph"},
      {!plans && verb != "run" && !job.outputs.empty(), "file name"},
      {!plans && (job.stop_on_damage || job.copy_timestamps || job.start_at_zero ||
                  !given.for_every_output.empty()),
       "option of the job's"},
      {looks && (job.overwrite || graph.threads != 0 || graph.max_memory != 0), "option but -v"},
  });
  const auto* found = std::ranges::find(cases, true, &std::pair<bool, std::string_view>::first);
  return found != cases.end() ? found->second : "";
}

}  // namespace

std::vector<HelpEntry> FarmEntries() {
  std::vector<HelpEntry> entries;
  entries.reserve(kVerbs.size());
  for (const Verb& verb : kVerbs)
    entries.push_back({Cat("farm ", verb.name, " DIR ", verb.arguments), std::string(verb.help)});
  return entries;
}

absl::Status RunFarm(std::span<const std::string> words) {
  const auto asks_help = [](const std::string& word) { return word == "-h" || word == "--help"; };
  if (std::ranges::any_of(words.first(std::min<std::size_t>(words.size(), 3)), asks_help))
    return Print(Help(Registry(), "farm"));
  const std::string name = words.empty() ? "" : words[0];
  const auto* verb = std::ranges::find(kVerbs, name, &Verb::name);
  if (verb == kVerbs.end()) {
    std::vector<std::string> names;
    names.reserve(kVerbs.size());
    for (const Verb& each : kVerbs) names.emplace_back(each.name);
    return Invalid("after farm comes one of ", absl::StrJoin(names, ", "), DidYouMean(name, names));
  }
  if (words.size() < 2 || words[1].empty() || words[1].starts_with('-'))
    return Invalid("name the farm's folder: fgraph farm ", name, " DIR ", verb->arguments);

  Request request;
  request.folder = std::filesystem::absolute(words[1]);
  request.words.assign(words.begin() + 2, words.end());
  if (name == "submit") {
    FGRAPH_ASSIGN_OR_RETURN(request.slurm_options, TakeSlurmOptions(request.words));
  }
  request.arguments.needs_output = name == "plan";
  FGRAPH_RETURN_IF_ERROR(SetUp(request.words, request.arguments));
  if (request.arguments.action == Arguments::Action::kHelp) return Print(Help(Registry(), "farm"));
  if (const std::string_view wrong = Misplaced(name, request.arguments); !wrong.empty())
    return Invalid("farm ", name, " takes no ", wrong);
  return verb->run(request);
}

}  // namespace fgraph::command
