// The text that pan takes: "stereo|FL<FL+0.5*FC|c1=c1-0.5*c2".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "audio/channels/channel.h"

namespace fgraph {

struct PanFormula {
  struct Term {
    double gain = 1;
    ChannelName channel;
  };
  struct Sum {
    std::vector<Term> terms;
    bool normalized = false;  // It was written with '<'.
  };

  std::string text;
  ChannelLayout layout;
  // One for each channel of `layout`, without terms if it is not defined.
  std::vector<Sum> sums;
};

absl::Status ParseValue(std::string_view text, PanFormula* formula);
inline std::string TypeName(const PanFormula* /*tag*/) { return "text"; }
inline std::string ToString(const PanFormula& formula) { return formula.text; }

}  // namespace fgraph
