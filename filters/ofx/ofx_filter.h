// The filter that runs an OpenFX plugin. It is set up in ofx.cc, and makes frames in ofx_frames.cc.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fgraph/filter.h"
#include "ofx/frame_window.h"
#include "ofx/library.h"
#include "ofx/parameters.h"
#include "ofx/settings.h"
#include "ofxhost/effect.h"

namespace fgraph::openfx {

class OfxFilter final : public Filter, private ofxhost::Environment {
 public:
  explicit OfxFilter(std::shared_ptr<Library> library);
  ~OfxFilter() override;

 private:
  struct Lane {
    const ofxhost::ClipDescription* clip = nullptr;
    bool opaque = false;
    FrameWindow window;
    // Frames that the plugin has fetched without declaring them, or -1.
    std::int64_t missed_ahead = -1;
    std::int64_t missed_behind = -1;
  };
  // A command, which holds from that output frame on.
  struct Change {
    std::int64_t frame = 0;
    ofxhost::ParamValue value;
  };

  absl::Status Init() override;
  absl::Status QueryFormats(FormatQuery& query) override;
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Finish() override;

  std::optional<ofxhost::Picture> Fetch(int source, std::int64_t frame) override;
  double Evaluate(int formula, double time) override;
  void Log(ofxhost::Severity severity, const std::string& message) override;
  bool Aborted() override { return cancelled(); }
  int ThreadCount() override { return thread_count(); }
  void ParallelFor(int count, absl::FunctionRef<void(int)> body) override {
    Filter::ParallelFor(count, body);
  }
  std::shared_ptr<void> Allocate(std::size_t bytes) override;

  absl::Status SetParameter(std::string_view name, std::string_view text);
  absl::Status CheckSettings() const;
  absl::Status AddInputs();
  ofxhost::Project ChooseProject() const;
  absl::Status ChooseOutput();
  absl::StatusOr<ofxhost::RectI> FrameAt(double time, const ofxhost::RectD& region) const;

  bool FindsEnd(int source, const Needs& reach) const;
  absl::Status CatchUp();
  bool follows_source() const;
  std::int64_t SourceFrame(int source, std::int64_t number) const;
  absl::StatusOr<std::vector<Needs>> NeedsOf(std::int64_t number);
  bool Exists(std::int64_t number);
  absl::Status Produce(int count);
  absl::StatusOr<Frame> Render(std::int64_t number, const ofxhost::RectI& bounds);
  FrameWindow::Slot* Resolve(int source, std::int64_t frame);
  absl::StatusOr<WritableFrame> NewBlock(std::size_t bytes) const;
  absl::StatusOr<ofxhost::Picture> Load(int source, FrameWindow::Slot& slot,
                                        ofxhost::PixelFormat format);
  absl::StatusOr<bool> CheckMisses(bool rendered);
  bool disabled(std::int64_t number);
  void DeclareReach(bool with_window);
  void Emit(Frame frame, int top_line);

  std::shared_ptr<Library> library_;
  Settings settings_;
  std::vector<std::pair<std::string, std::string>> arguments_;
  ofxhost::Description description_;
  std::optional<Parameters> parameters_;
  ofxhost::Setup setup_;
  bool deferred_ = false;
  bool alpha_dropped_ = false;  // By the filter downstream.

  std::deque<Lane> lanes_;
  Rational rate_;
  std::atomic<double> frames_per_second_ = 25;
  ofxhost::RectI project_frame_;
  std::int64_t next_ = 0;  // The number of the next output frame, which is its effect time.
  std::int64_t origin_ = 0;
  std::deque<Change> changes_;
  std::deque<std::vector<Needs>> needs_;  // From next_ on.
  bool slow_ = false;
  bool rows_downward_ = false;  // As the plugin sees the first input.

  std::mutex mutex_;  // For what the plugin's threads report.
  std::string last_message_;
  absl::Status failure_;

  // Last, since it may use all the rest until it is destroyed.
  std::unique_ptr<ofxhost::Effect> effect_;
};

}  // namespace fgraph::openfx
