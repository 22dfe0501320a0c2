// Side data in the words of showinfo and ashowinfo.
#pragma once

#include <string>
#include <vector>

#include "fgraph/frame.h"

namespace fgraph {

// The lines that describe all of a frame's side data. With `user_data_as_text`, the bytes that an
// encoder left in the stream are shown as letters where they can be, rather than in hexadecimal.
std::vector<std::string> DescribeSideData(const FrameInfo& info, bool user_data_as_text = false);

}  // namespace fgraph
