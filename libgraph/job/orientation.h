// Turning a picture the way that its file says it should be shown.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "fgraph/registry.h"
#include "media/packet_reader.h"

namespace fgraph::internal {

using DisplayMatrix = std::array<std::int32_t, 9>;

// From the file's header or, for JPEG, from the Exif tags of its first picture.
std::optional<DisplayMatrix> OrientationOf(const AVStream& stream, PacketReader& reader);

// The description that applies it; empty if the picture is upright already.
std::string TurningGraph(const DisplayMatrix& matrix, const Registry::Turner& turner);

absl::Status SetOrientation(AVStream& stream, const DisplayMatrix& matrix);
// Anticlockwise, which is what the tag `rotate` of ffmpeg 5.1 means.
DisplayMatrix Rotation(double degrees);

}  // namespace fgraph::internal
