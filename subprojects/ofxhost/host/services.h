// The host as a plugin first meets it, and the suites that have no objects of their own.
#pragma once

#include "ofxhost/abi.h"

namespace ofxhost {

// It lives as long as the process.
ofx::Host& TheHost();

extern const ofx::MemorySuite kMemorySuite;

}  // namespace ofxhost
