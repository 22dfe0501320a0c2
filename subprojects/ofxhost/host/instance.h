// An effect in this process. Its life is in instance.cc, the choice of formats in preferences.cc,
// the order of actions for a frame in render.cc, and what clips give in images.cc.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "host/call.h"
#include "host/image_effect.h"
#include "host/plugin.h"
#include "ofxhost/effect.h"

namespace ofxhost {

class Instance final : public ImageEffect, public Effect {
 public:
  static absl::StatusOr<std::unique_ptr<Instance>> Make(const Setup& setup,
                                                        Environment& environment);
  ~Instance() override;

  const Preferences& preferences() const override { return preferences_; }
  absl::Status SetParam(const ParamValue& value, double time) override;
  absl::Status SetSources(const std::vector<Source>& sources) override;
  absl::StatusOr<std::vector<std::vector<Range>>> FramesNeeded(double time) override;
  absl::StatusOr<Plan> PlanFrame(double time, const RectI& frame) override;
  absl::Status Render(double time, const Picture& output) override;
  bool concurrent() const override;
  absl::Status EndSequence() override;

  // For the suites.
  Environment& environment() const { return *environment_; }
  double current_time() const;
  Range time_bounds() const;
  // Null where there is no picture.
  ofx::Handle GetImage(const Clip& clip, double time, const RectD* region);
  absl::StatusOr<RectD> ClipRegion(const Clip& clip, double time);
  void ParamEdited(const Param& param);
  void NoteOwnThreading() { threads_itself_ = true; }

 private:
  // One render of a whole frame, or of one field of it.
  struct Pass {
    double time = 0;
    Field field = Field::kNone;
    double field_scale = 1;

    bool one_field() const { return field == Field::kLower || field == Field::kUpper; }
  };
  struct Identity {
    const Clip* clip = nullptr;
    double time = 0;
  };
  // A picture from a clip, and which lines it has.
  struct Fetched {
    Picture picture;
    Field field = Field::kNone;
    double field_scale = 1;
    std::int64_t frame = 0;
  };

  Instance(Plugin& plugin, Setup setup, Environment& environment);
  absl::Status Start(const ImageEffect& descriptor);
  absl::Status Connect(const ImageEffect& descriptor);
  absl::StatusOr<bool> Act(Call& call, const char* action, Properties* in = nullptr,
                           Properties* out = nullptr);
  absl::Status Announce(const char* type, const std::string& name, const char* reason, double time);

  void ChooseDefaults();
  absl::Status AskPreferences();
  absl::Status AskTimeDomain();
  void PublishClips();
  Timing TimingOf(const Clip& clip) const;
  Raster RasterOf(const Clip& clip, double field_scale = 1) const;

  std::vector<Pass> Passes(double time) const;
  void AddArguments(const Pass& pass, Properties& in) const;
  absl::StatusOr<RectD> Region(double time);
  absl::StatusOr<std::optional<Identity>> AskIdentity(const Pass& pass, const RectI& window);
  absl::Status Sequence(const char* action);
  bool may_overlap() const;
  bool takes_tiles(const Clip& clip) const;
  absl::Status RenderField(const Pass& pass, const Picture& output);
  absl::Status RenderPass(const Pass& pass, const Picture& target);
  absl::Status RenderTiles(const Pass& pass, const Picture& target, const RectI& region);
  absl::Status RenderWindow(const Pass& pass, const Picture& target, const RectI& region);

  absl::StatusOr<Picture> Scratch(PixelFormat format, const RectI& bounds) const;
  std::optional<Fetched> Fetch(const Clip& clip, double time, Field rendering,
                               Extraction extraction) const;
  Call* FindCall(double time);

  Plugin* plugin_;
  Setup setup_;
  Environment* environment_;
  Clip* output_ = nullptr;
  Preferences preferences_;
  bool created_ = false;
  int announcing_ = 0;

  std::mutex sequence_mutex_;
  bool in_sequence_ = false;
  std::atomic<bool> rendered_ = false;
  std::atomic<bool> threads_itself_ = false;
  std::atomic<double> latest_time_ = 0;

  // For a plugin that calls the suites from threads of its own.
  std::mutex calls_mutex_;
  std::vector<Call*> calls_;
};

}  // namespace ofxhost
