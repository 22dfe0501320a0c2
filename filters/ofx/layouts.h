// The pixel formats that carry OpenFX's images on links, and frames seen as such images.
#pragma once

#include <vector>

#include "fgraph/frame.h"
#include "fgraph/negotiation.h"
#include "ofxhost/picture.h"

namespace fgraph::openfx {

// The formats with those components whose depth is among `depths`, in that order. FFmpeg has no
// interleaved floats, so those are in planes; half stands for float.
PixelFormats LinkFormats(ofxhost::Components components, const std::vector<ofxhost::Depth>& depths);

// `format` is one of those.
ofxhost::PixelFormat LayoutOf(AVPixelFormat format);
bool IsInterleaved(AVPixelFormat format);

// An interleaved frame as it lies. It is the caller's to keep alive, and to write only if it may.
ofxhost::Picture ViewOf(const Frame& frame, int x = 0, int y = 0);

// These convert rows [begin, end), counted from the frame's top.
void ToPicture(const Frame& from, const ofxhost::Picture& to, ofxhost::AlphaChange alpha, int begin,
               int end);
void ToFrame(const ofxhost::Picture& from, WritableFrame& to, ofxhost::AlphaChange alpha, int begin,
             int end);

// OpenFX counts lines from the bottom, so which field is on top depends on the height.
ofxhost::Field FieldOf(FieldOrder order, int top_line);
FieldOrder OrderOf(ofxhost::Field first, int top_line);

}  // namespace fgraph::openfx
