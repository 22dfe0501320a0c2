// The base of every filter. Most filters derive from something more particular:
//
//   frame_filter.h       FrameFilter, InPlaceFilter   one frame in, one out
//   kernel_filter.h      KernelFilter                 rows in, rows out; see row_kernel.h
//   window_filter.h      WindowFilter                 a frame and its neighbours in, one out
//   sync_filter.h        SyncFilter                   pictures from several inputs, matched by time
//   audio_sync_filter.h  AudioSyncFilter              equal runs of samples from several inputs
//   source.h             VideoSource, AudioSource     no input
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "fgraph/frame.h"
#include "fgraph/log.h"
#include "fgraph/negotiation.h"
#include "fgraph/options.h"
#include "fgraph/pad.h"
#include "fgraph/status.h"

namespace fgraph {

// How many pictures a filter looks back and ahead. The samples of a picture that it pushes depend
// on none but the last `before + 1 + after` that it was given on each input.
struct Reach {
  int before = 0;
  int after = 0;
  // The inputs before this one play no part any more.
  int first_input = 0;
};

// How a line of a report begins: "[Parsed_psnr_3 @ 0x3]" or "[psnr @ 0x3]".
enum class ReportTag : std::uint8_t { kInstance, kType };

// The graph calls the virtual methods in the order that they stand here, from any of its threads
// but never two at once. An error from any of them stops the graph; the framework adds the
// filter's name and its place in the description. They run in the "C" locale.
class FGRAPH_EXPORT Filter {
 public:
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;
  virtual ~Filter();

 protected:
  // A constructor declares the options and pads, and does nothing else: help makes a filter too.
  Filter();

  // The options have their values. Checks them together, and adds pads that depend on them.
  virtual absl::Status Init();

  // Puts lists of formats on the pads. By default, anything goes and all pads carry the same.
  virtual absl::Status QueryFormats(FormatQuery& query);

  // For base classes, so that a filter's Configure() has nothing to call: runs just before it.
  virtual absl::Status PreConfigure();

  // The inputs' formats are final. Sets the outputs' size, time base and so on.
  virtual absl::Status Configure();

  // A frame is wanted on `output`. Either push one, or Request() the input where one is most
  // needed, and answer kProgress; this is called again as soon as there is more to do. Answer
  // kEnd to end that output, at the time when the first input ended or else with the last frame
  // pushed. A source with nothing yet answers kTryAgain.
  //
  // A filter without outputs is asked for output 0 until it answers kEnd.
  // By default, requests the first input.
  virtual absl::StatusOr<Flow> RequestFrame(int output);

  // A requested frame has come. Pushes what it can; what else the frame yields may wait for
  // RequestFrame(). Frames that were not requested wait on their links, so a filter needs no
  // queues, and one that requests an input at a time sees the same calls in every run.
  // By default, pushes the frame on every output that is open.
  virtual absl::Status FilterFrame(int input, Frame frame);

  // A command has changed a Runtime() option. On an error the graph stops.
  virtual absl::Status OptionsChanged();

  // Every output has ended or been closed. Not called if the graph fails or is cancelled.
  virtual absl::Status Finish();

  // Declarations, for the constructor and Init().

  Options& options();
  InputPad AddInput(InputSpec spec = {});
  OutputPad AddOutput(OutputSpec spec = {});
  // Declares the option `enable`; see Enabled(). It is refused where the first output's format
  // differs from the first input's, since a frame could not pass unchanged.
  void AddEnableOption();

  // Lets a farm cut the stream into chunks. The filter is still given every frame from the first,
  // with its true info, so it may count them and keep any state that comes of that. But pictures
  // beyond its reach of a chunk are blank, with no side data but HDR's light levels, and so is all
  // sound. So it promises that what it pushes, and when, does not depend on those. The reach may
  // change at any time, and holds for the frames pushed from then on. A filter that has only sound
  // needs none.
  void SetReach(Reach reach);
  // Takes that back. It is the default. `why` is a clause for the user.
  void NeedWholeStream(std::string_view why);
  // By the end of Configure(): what it finds is a product too. It then needs the whole stream, and
  // the graph does not work ahead of it, so that what it has seen of a job that is cut short does
  // not depend on timing.
  void DeclareReport();

  // Services.

  InputPad input(int index = 0) const;
  OutputPad output(int index = 0) const;
  int input_count() const;
  int output_count() const;
  // For Init(): how many streams the description gives it, by labels and by its chain.
  int supplied_input_count() const;

  // The instance's name in messages: "scale@big", or "scale" where that is unambiguous.
  const std::string& name() const;
  // What `sws_flags=` gave at the head of the description, or "".
  const std::string& default_scaler_flags() const;
  void Log(LogLevel level, std::string_view message) const;
  // Logs findings that scripts parse, in ffmpeg's form: the tag, a space, and `text`.
  void Report(std::string_view text, ReportTag tag = ReportTag::kInstance) const;
  // Whether the next picture lies before a farm's chunk, so that only its info matters. Row kernels
  // and ParallelRows() then do nothing; skip any other long work on samples.
  bool skimming() const;
  // Whether the graph is stopping. Long work should look now and then, and return.
  bool cancelled() const;

  // Whether `enable` lets the filter act on its frame number `n`, at `t` seconds.
  bool Enabled(double t, std::int64_t n);

  int thread_count() const;
  // Calls `body(i)` for every i below `count`, on this thread and on any that are idle.
  void ParallelFor(int count, absl::FunctionRef<void(int)> body) const;
  // Cuts `rows` into slices that start at multiples of 16, and calls `body(begin, end)` for each
  // as ParallelFor() does. Work that touches few bytes is one slice. The cuts vary with the
  // number of threads, so the result must not depend on them. It is for one picture's samples:
  // see skimming().
  void ParallelRows(int rows, std::int64_t bytes_per_row,
                    absl::FunctionRef<void(int, int)> body) const;

 private:
  friend class internal::Node;

  std::unique_ptr<internal::Node> node_;
};

}  // namespace fgraph
