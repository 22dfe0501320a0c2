// Finding codecs and formats by name, with errors that suggest the nearest.
#pragma once

#include <string>

#include "base/handles.h"

namespace fgraph::internal {

// `name` is that of an implementation ("libx264") or of a codec ("h264").
absl::StatusOr<const AVCodec*> FindEncoder(const std::string& name, AVMediaType type);
absl::StatusOr<const AVCodec*> FindDecoder(const std::string& name, AVMediaType type);

absl::StatusOr<const AVInputFormat*> FindDemuxer(const std::string& name);
absl::StatusOr<const AVOutputFormat*> FindMuxer(const std::string& name);

// What libavformat should open for a FileSpec's url.
std::string ResolveUrl(const std::string& url);
// The path of a local file that `url` names, or "".
std::string LocalPath(const std::string& url);

}  // namespace fgraph::internal
