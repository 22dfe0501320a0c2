// Plugins for testing a host. They log what the host does through the message suite.
#pragma once

#include <sstream>
#include <string>

#include "kit/kit.h"

namespace kit {

// What a probe declares, where that is not the kit's default.
struct Traits {
  const char* context = kFilter;
  const char* safety = "OfxImageEffectRenderInstanceSafe";
  const char* depth = nullptr;       // The only one.
  const char* components = nullptr;  // Likewise.
  const char* extraction = nullptr;
  bool bands = false;
  bool tiles = true;
  bool temporal = false;
  bool twice = true;
  int sequential = 0;
};

// Copies its source, and does besides whatever its parameters say.
Status Probe(const Traits& traits, const Action& action);
// Has a parameter of every type, and tries every suite.
Status SuiteProbe(const Action& action);

inline std::ostream& operator<<(std::ostream& out, const RectI& rect) {
  return out << rect.x1 << ',' << rect.y1 << ',' << rect.x2 << ',' << rect.y2;
}

// Logs the parts with spaces between them.
template <class... Parts>
void Say(const Action& action, const Parts&... parts) {
  std::ostringstream text;
  ((text << parts << ' '), ...);
  suites.Fetch<ofx::MessageSuite>(ofx::kMessageSuite)
      ->message(action.effect, ofx::kMessageLog, "", "%s;", text.str().c_str());
}

}  // namespace kit
