// What happens when memory, reading or writing fails. This program replaces operator new and
// read(), and the linker sends our own calls of posix_memalign() here.
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <new>
#include <set>

#include "fgraph/job.h"
#include "fgraph/testing/assertions.h"
#include "support/command.h"

extern "C" {
#include <libavutil/log.h>
#include <libavutil/mem.h>
}

namespace {

// Counts allocations of one kind while it is armed, and fails those from `first` to `last`.
struct Fault {
  std::atomic<bool> armed = false;
  std::atomic<std::int64_t> calls = 0;
  std::int64_t first = 0;
  std::int64_t last = 0;

  bool Strikes() {
    if (!armed) return false;
    const std::int64_t call = ++calls;
    return call >= first && call <= last;
  }
};

Fault new_fault;
Fault block_fault;  // The pool's memory: frames, and the arenas of kernels.
std::atomic<std::int64_t> live_objects = 0;

// Reading this file fails from that offset on.
std::atomic<ino_t> bad_file = 0;
std::atomic<off_t> bad_offset = 0;

}  // namespace

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  void* memory = new_fault.Strikes() ? nullptr : std::malloc(size);
  if (memory != nullptr) ++live_objects;
  return memory;
}
void* operator new(std::size_t size) {
  void* memory = operator new(size, std::nothrow);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void operator delete(void* memory) noexcept {
  if (memory != nullptr) --live_objects;
  std::free(memory);
}
void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

// NOLINTBEGIN(bugprone-reserved-identifier,readability-*): the linker and libc chose the names.
extern "C" int __real_posix_memalign(void** memory, std::size_t alignment, std::size_t size);
extern "C" int __wrap_posix_memalign(void** memory, std::size_t alignment, std::size_t size) {
  return block_fault.Strikes() ? ENOMEM : __real_posix_memalign(memory, alignment, size);
}

extern "C" ssize_t read(int descriptor, void* bytes, std::size_t size) {
  if (struct stat facts = {};
      bad_file != 0 && fstat(descriptor, &facts) == 0 && facts.st_ino == bad_file) {
    const off_t left = bad_offset - lseek(descriptor, 0, SEEK_CUR);
    if (left <= 0) {
      errno = EIO;
      return -1;
    }
    size = std::min<std::size_t>(size, left);
  }
  return syscall(SYS_read, descriptor, bytes, size);
}
// NOLINTEND(bugprone-reserved-identifier,readability-*)

namespace fgraph::testing {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kOld = "the old file";

std::set<fs::path> Listing(const fs::path& folder) {
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

// The budget is small enough for frames to be spilled.
GraphOptions Quiet(int threads) {
  return {.threads = threads, .logger = [](LogLevel, std::string_view) {}, .max_memory = 1 << 20};
}

// `attempt` arms `fault` for its work, and checks the outcome. It is called with allocations that
// fail at points all through that work: at each, once alone and once from there on.
// FGRAPH_FAULT_POINTS in the environment asks for more points.
void Sweep(Fault& fault, absl::FunctionRef<absl::Status()> attempt) {
  const auto failing = [&](std::int64_t first, std::int64_t last) {
    fault.calls = 0;
    fault.first = first;
    fault.last = last;
    return attempt().code();
  };
  // This also makes whatever is made on first use, and kept.
  ASSERT_EQ(failing(0, 0), absl::StatusCode::kOk);
  const std::int64_t calls = fault.calls;
  const char* asked = std::getenv("FGRAPH_FAULT_POINTS");  // NOLINT(concurrency-mt-unsafe)
  const std::int64_t points =
      std::min<std::int64_t>(calls, asked != nullptr ? std::stoi(asked) : 40);
  int failures = 0;
  for (std::int64_t point = 0; point < points && !::testing::Test::HasFailure(); ++point) {
    const std::int64_t n = 1 + (point * calls / points);
    SCOPED_TRACE(Cat("allocation ", n, " of ", calls));
    const std::int64_t live = live_objects;
    for (const std::int64_t last : {n, INT64_MAX}) {
      failures += failing(n, last) != absl::StatusCode::kOk ? 1 : 0;
    }
    EXPECT_EQ(live_objects, live) << "a leak";
  }
  EXPECT_GT(failures, points);
}

::testing::AssertionResult IsOutOfMemory(const absl::Status& status) {
  if (absl::IsResourceExhausted(status)) return FailsWith(status, {"memory"});
  return ::testing::AssertionFailure() << status;
}

class Faults : public InFolder {
 protected:
  Faults() {
    av_log_set_level(AV_LOG_QUIET);
    Ffmpeg(
        "-f lavfi -i testsrc2=s=64x48:r=25:d=0.2 -f lavfi -i sine=d=0.2:r=8000 -c:v ffv1 -c:a flac "
        "in.mkv");
  }

  JobSpec Spec(std::string_view input = "in.mkv") const {
    return {.inputs = {{Path(input)}},
            .graphs = {"[0:v]split[a][b];[a]scale=32:24,negate,hflip[c];[b][c]overlay=W/4,"
                       "unsharp,fps=50;[0:a]volume=0.5,aresample=16000,areverse"},
            .outputs = {{Path("out.crc"), {{"f", "framecrc"}}}},
            .overwrite = true};
  }

  // Runs the job over an old output, with `arm(true)` before and `arm(false)` after. Nothing may
  // stay open, and no other file may appear.
  absl::Status Run(const JobSpec& spec, int threads, absl::FunctionRef<void(bool)> arm) const {
    Write("out.crc", kOld);
    const auto files = Listing(Path(""));
    const std::size_t descriptors = Listing("/proc/self/fd").size();
    Registry registry = registry_;
    GraphOptions options = Quiet(threads);
    arm(true);
    absl::Status status = [&] {
      FGRAPH_ASSIGN_OR_RETURN(Job job, Job::Open(std::move(registry), spec, std::move(options)));
      return job.Run();
    }();
    arm(false);
    EXPECT_EQ(Listing(Path("")), files);
    EXPECT_EQ(Listing("/proc/self/fd").size(), descriptors);
    return status;
  }

  std::string Whole(const JobSpec& spec) const {
    EXPECT_TRUE(IsOk(Run(spec, 1, [](bool) {})));
    return Read("out.crc");
  }

  // Whether the command fails with status 1 and those words, and leaves the folder as it was.
  ::testing::AssertionResult FailsCleanly(std::string_view line, std::string_view output,
                                          std::initializer_list<std::string_view> words) const {
    Write(output, kOld);
    const auto files = Listing(Path(""));
    const Finished finished = Shell(line);
    if (finished.status != 1 || Read(output) != kOld || Listing(Path("")) != files) {
      return ::testing::AssertionFailure() << line << ": status " << finished.status << ", "
                                           << Read(output).size() << " bytes in the file\n"
                                           << finished.err;
    }
    return Mentions(finished.err, words);
  }

  const Registry registry_ = BuiltinFilters();
};

class Allocation : public Faults, public ::testing::WithParamInterface<std::tuple<bool, int>> {
 protected:
  static Fault& fault() { return std::get<0>(GetParam()) ? block_fault : new_fault; }
  static int threads() { return std::get<1>(GetParam()); }
};

TEST_P(Allocation, AJobFailsAndKeepsTheOldFile) {
  const JobSpec spec = Spec();
  const std::string whole = Whole(spec);
  Sweep(fault(), [&] {
    absl::Status status = Run(spec, threads(), [](bool on) { fault().armed = on; });
    if (!status.ok()) {
      EXPECT_TRUE(IsOutOfMemory(status));
    }
    EXPECT_EQ(Read("out.crc"), status.ok() ? whole : kOld);
    return status;
  });
}

absl::Status Pump(Graph& graph, Input& in, Output& out, Clip& clip, std::vector<Frame>& made) {
  FGRAPH_RETURN_IF_ERROR(graph.Configure(
      "split[a][b];[a]eq=gamma=2,unsharp,reverse[c];[b][c]blend=all_expr=A*B/255,scale=64:48"));
  FGRAPH_RETURN_IF_ERROR(graph.SendCommand("eq", "gamma", "1.5", Duration{40'000}));
  for (Frame& frame : clip.frames) FGRAPH_RETURN_IF_ERROR(in.Push(std::move(frame)).status());
  FGRAPH_RETURN_IF_ERROR(in.End());
  for (;;) {
    FGRAPH_ASSIGN_OR_RETURN(Pulled pulled, out.Pull());
    if (pulled.flow == Flow::kEnd) return graph.Run().status();
    made.push_back(std::move(pulled.frame));
  }
}

// The pictures are large enough to be cut into slices, so that workers allocate too.
TEST_P(Allocation, AGraphReturnsTheError) {
  Clip source = NoiseClip(Video(AV_PIX_FMT_YUV420P, 640, 480), 2);
  std::vector<std::uint64_t> whole;
  Sweep(fault(), [&] {
    Clip clip = {source.format};
    for (Frame& frame : source.frames) clip.frames.push_back(frame.Share());
    Clip made;
    made.frames.reserve(clip.frames.size());
    Graph graph(registry_, Quiet(threads()));
    Input& in = graph.AddInput("in", clip.format);
    Output& out = graph.AddOutput("out");
    fault().armed = true;
    absl::Status status = Pump(graph, in, out, clip, made.frames);
    fault().armed = false;
    if (whole.empty()) whole = Digests(made);
    EXPECT_TRUE(status.ok() ? ::testing::AssertionResult(Digests(made) == whole)
                            : IsOutOfMemory(status));
    return status;
  });
}

INSTANTIATE_TEST_SUITE_P(OfObjectsAndBlocks, Allocation,
                         ::testing::Combine(::testing::Bool(), ::testing::Values(1, 4)));

TEST_F(Faults, WrappedMemoryIsReleasedIfWrappingFails) {
  std::uint8_t pixel = 0;
  const std::array<PlanePointer, 1> planes = {{{&pixel, 1}}};
  bool released = false;
  new_fault.calls = 0;
  new_fault.first = new_fault.last = 1;
  new_fault.armed = true;
  const auto frame =
      Frame::Wrap({AV_PIX_FMT_GRAY8, 1, 1}, planes, Perms::kRead, [&] { released = true; });
  new_fault.armed = false;
  EXPECT_TRUE(IsOutOfMemory(frame.status()));
  EXPECT_TRUE(released);
}

TEST_F(Faults, FfmpegsLibrariesRunOutOfMemory) {
  const JobSpec spec = Spec();
  const std::string whole = Whole(spec);
  for (const int threads : {1, 4}) {
    int failures = 0;
    for (std::size_t most = 64; most < (std::size_t{4} << 20); most += most / 2) {
      SCOPED_TRACE(Cat("at most ", most, " bytes"));
      const absl::Status status =
          Run(spec, threads, [&](bool on) { av_max_alloc(on ? most : INT_MAX); });
      EXPECT_EQ(Read("out.crc"), status.ok() ? whole : kOld);
      if (status.ok()) continue;
      // libavformat does not say why it could not probe a stream.
      EXPECT_TRUE(FailsWith(status, {"memory"}) || FailsWith(status, {"cannot be decoded"}))
          << status;
      ++failures;
    }
    EXPECT_GT(failures, 10);
  }
}

TEST_F(Faults, AnInputThatCannotBeReadIsNotTakenForAShortOne) {
  Ffmpeg("-f lavfi -i testsrc2=s=64x48:d=2 -f lavfi -i sine=d=2 -c:v mpeg4 -c:a mp2 long.mkv");
  Ffmpeg(
      "-i long.mkv -c copy long.ts -c copy long.nut -c copy long.avi -c copy -movflags faststart "
      "long.mp4");
  for (const char* name : {"long.mkv", "long.ts", "long.nut", "long.avi", "long.mp4"}) {
    struct stat facts = {};
    ASSERT_EQ(stat(Path(name).c_str(), &facts), 0);
    for (const int percent : {0, 1, 30, 90}) {
      SCOPED_TRACE(Cat(name, " at ", percent, "%"));
      bad_offset = facts.st_size * percent / 100;
      const absl::Status status =
          Run(Spec(name), 1 + (percent % 4), [&](bool on) { bad_file = on ? facts.st_ino : 0; });
      EXPECT_TRUE(FailsWith(status, {name, "Input/output error"}));
      EXPECT_EQ(Read("out.crc"), kOld);
    }
  }
}

TEST_F(Faults, AFileSizeLimitIsAnErrorWhereverItFalls) {
  for (const std::string_view output : {"out.mkv", "out.mp4", "out.wav", "out.png"}) {
    const std::string job = Cat("fgraph -v error -y -i in.mkv -s 320x240 ",
                                output == "out.png" ? "-frames:v 1 " : "", output);
    ASSERT_EQ(Shell(job).status, 0);
    // The shell counts in blocks of 512 bytes. The first has room for the message.
    const std::size_t blocks = (Read(output).size() - 1) / 512;
    for (const std::size_t limit : {std::size_t{1}, blocks / 2, blocks}) {
      EXPECT_TRUE(
          FailsCleanly(Cat("ulimit -f ", limit, "; ", job), output, {output, "File too large"}));
    }
  }
}

TEST_F(Faults, ASegmentThatIsCutShortIsAnError) {
  for (const char* output : {"out.m3u8", "out.mpd", "out%d.png", "-f segment out%d.nut"}) {
    const Finished finished =
        Shell(Cat("ulimit -f 4; fgraph -v error -y -i in.mkv -s 320x240 ", output));
    EXPECT_EQ(finished.status, 1) << output;
    EXPECT_TRUE(Mentions(finished.err, {"cannot write", "File too large"}));
  }
}

TEST_F(Faults, AFullDeviceIsAnError) {
  for (const char* format : {"matroska", "wav", "framecrc", "mpegts", "image2 -frames:v 1"}) {
    EXPECT_TRUE(FailsCleanly(Cat("fgraph -y -i in.mkv -f ", format, " /dev/full"), "other",
                             {"/dev/full", "No space left"}));
  }
  EXPECT_TRUE(FailsCleanly("fgraph -filters >/dev/full", "other", {"No space left"}));
}

TEST_F(Faults, AClosedPipeStopsTheJobAndItsOtherOutputs) {
  Write("status", "");
  EXPECT_TRUE(
      FailsCleanly("{ fgraph -y -f lavfi -i testsrc=d=600 -c:v ffv1 out.mkv -f rawvideo -; echo $? "
                   ">status; } | true; exit $(cat status)",
                   "out.mkv", {"Broken pipe"}));
}

TEST_F(Faults, AnUnwritableFolderIsAnError) {
  constexpr uid_t kNobody = 65534;
  constexpr auto kReadOnly = static_cast<fs::perms>(0555);
  JobSpec spec = Spec();
  spec.outputs.push_back({Path("new.nut")});
  const absl::Status status = Run(spec, 1, [&](bool on) {
    if (!on) setfsuid(geteuid());
    fs::permissions(Path("in.mkv"), kReadOnly);
    fs::permissions(Path("out.crc"), kReadOnly);
    fs::permissions(Path(""), on ? kReadOnly : fs::perms::owner_all);
    // Root may write anywhere, so this thread stops being root. For others it does nothing.
    if (on) setfsuid(kNobody);
  });
  EXPECT_TRUE(FailsWith(status, {"cannot write", "Permission denied"}));
  EXPECT_EQ(Read("out.crc"), kOld);
}

}  // namespace
}  // namespace fgraph::testing
