#include "trial.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <new>

namespace fgraph::testing {
namespace {

// Memory that ends where a page that cannot be touched begins.
std::shared_ptr<std::uint8_t> Fenced(std::size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  // This fences both ends.
  return {new std::uint8_t[bytes], std::default_delete<std::uint8_t[]>()};
#else
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t open = (bytes + page - 1) / page * page;
  void* start = mmap(nullptr, open + (2 * page), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  auto* first = static_cast<std::uint8_t*>(start) + page;
  mprotect(first, open, PROT_READ | PROT_WRITE);
  return {first + open - bytes, [=](std::uint8_t*) { munmap(start, open + (2 * page)); }};
#endif
}

Frame Awkward(const Frame& frame) {
  std::vector<std::shared_ptr<std::uint8_t>> blocks;
  std::vector<PlanePointer> planes;
  for (int p = 0; p < frame.plane_count(); ++p) {
    const ConstPlane from = frame.plane(p);
    std::uint8_t* block = blocks.emplace_back(Fenced(from.row_bytes * from.height)).get();
    const PlanePointer to = {block + (from.row_bytes * (from.height - 1)), -from.row_bytes};
    for (int y = 0; y < from.height; ++y)
      std::memcpy(to.data + (y * to.stride), from.row(y), from.row_bytes);
    planes.push_back(to);
  }
  if (const auto palette = std::as_bytes(frame.palette()); !palette.empty()) {
    planes.push_back({blocks.emplace_back(Fenced(palette.size())).get(), 0});
    std::memcpy(planes.back().data, palette.data(), palette.size());
  }
  Frame result =
      Frame::Wrap(frame.shape(), planes, Perms::kPreserve | Perms::kReuse, [blocks] {}).value();
  result.info() = frame.info();
  return result;
}

}  // namespace

absl::StatusOr<Subject> Subject::Find(const Registry& registry, std::string_view filter) {
  Subject subject;
  subject.registry_ = &registry;
  FGRAPH_ASSIGN_OR_RETURN(subject.info_, registry.Describe(filter));
  subject.graph_ = filter;
  if (subject.info_.outputs.empty() && !subject.info_.inputs.empty()) {
    // The harness pulls an output, and a sink has none.
    const bool video = subject.info_.inputs[0].type == MediaType::kVideo;
    subject.graph_ = Cat(video ? "" : "a", "split[out0],", filter);
  }
  Outcome plainest = subject.Run({.frame_limit = 0});
  if (const absl::Status refusal = plainest.status; absl::IsInvalidArgument(refusal)) {
    subject.other_size_ = {16, 16};
    plainest = subject.Run({.frame_limit = 0});
    if (absl::IsInvalidArgument(plainest.status)) return refusal;
  }
  const auto first = std::ranges::find(plainest.links, subject.info_.name, &LinkInfo::to);
  if (first != plainest.links.end() && first->format.type() == MediaType::kVideo)
    subject.native_format_ = first->format.pixel_format;
  return subject;
}

bool Subject::Takes(MediaType type) const {
  return std::ranges::count(info_.inputs, type, &InputSpec::type) > 0;
}

bool Subject::Makes(MediaType type) const {
  return std::ranges::count(info_.outputs, type, &OutputSpec::type) > 0;
}

Clip Subject::InputFor(const Trial& trial, std::size_t input) const {
  constexpr int kFrameSamples = 101;
  const int length = trial.lengths[input == 0 ? 0 : 1];
  const auto seed = static_cast<unsigned>(input + 1);
  if (info_.inputs[input].type == MediaType::kAudio) {
    return NoiseClip(Audio(trial.sample_format, 8000, trial.layout), length,
                     seed + trial.sound_seed, kFrameSamples);
  }
  const Size size = input == 0 ? trial.size : other_size_.value_or(trial.size);
  return NoiseClip(Video(trial.pixel_format, size.width, size.height), length, seed);
}

Outcome Subject::Run(const Trial& trial) const {
  std::vector<Clip> inputs;
  Clip shared;
  for (std::size_t i = 0; i < info_.inputs.size(); ++i) {
    for (Frame& frame : inputs.emplace_back(InputFor(trial, i)).frames) {
      if (trial.memory == Trial::Memory::kAwkward) frame = Awkward(frame);
      if (trial.memory == Trial::Memory::kShared) shared.frames.push_back(frame.Share());
    }
  }
  const std::vector<std::uint64_t> before = Digests(shared);
  RunOptions options = {.registry = *registry_,
                        .threads = trial.threads,
                        .frame_limit = trial.frame_limit,
                        .before_run = trial.before_run};
  for (const OutputSpec& pad : info_.outputs) options.outputs.push_back({.type = pad.type});
  Outcome outcome = RunGraph(graph_, std::move(inputs), options);
  if (Digests(shared) != before)
    outcome.status.Update(Failed("it wrote on a frame that others hold"));
  return outcome;
}

std::string Subject::Describe(const Trial& trial) const {
  std::string text;
  if (Takes(MediaType::kVideo)) text += Cat(trial.size, " ", trial.pixel_format, ", ");
  if (Takes(MediaType::kAudio)) text += Cat(trial.layout, " ", trial.sample_format, ", ");
  if (!info_.inputs.empty()) {
    text += Cat(trial.lengths[0], info_.inputs.size() > 1 ? Cat(" and ", trial.lengths[1]) : "",
                " frames in, ");
  }
  if (trial.memory == Trial::Memory::kShared) text += "shared, ";
  if (trial.memory == Trial::Memory::kAwkward) text += "rows upward and unpadded, ";
  if (trial.threads > 1) text += Cat(trial.threads, " threads, ");
  return Cat(text, "up to ", trial.frame_limit, " out");
}

}  // namespace fgraph::testing
