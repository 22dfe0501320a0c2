// The base class for filters that make one stream from the channels of several.
#pragma once

#include <span>
#include <vector>

#include "audio/channels/channel.h"
#include "fgraph/audio_sync_filter.h"

namespace fgraph {

class GatherFilter : public AudioSyncFilter {
 protected:
  // Where an output channel comes from.
  struct Source {
    int input = 0;
    int channel = 0;

    friend bool operator==(Source, Source) = default;
  };

  GatherFilter() { output().spec().yield = Yield::kNew; }

  // For Configure(): one for each channel of the output.
  void SetSources(std::vector<Source> sources) { sources_ = std::move(sources); }

 private:
  absl::StatusOr<Frame> Combine(std::span<Frame> runs) final {
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out, output().NewFrameLike(runs[0]));
    for (int c = 0; c < out.channels(); ++c) {
      CopyChannel(runs[sources_[c].input], sources_[c].channel, out, c);
    }
    return out;
  }

  std::vector<Source> sources_;
};

}  // namespace fgraph
