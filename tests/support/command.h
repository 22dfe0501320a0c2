// Running the fgraph command, and ffmpeg beside it, in a temporary folder.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>
#include <vector>

#include "fgraph/values.h"

namespace fgraph::testing {

struct Finished {
  int status = 0;
  std::string out;
  std::string err;
};

// The path of a program in the build folder.
std::string Built(std::string_view program);

class InFolder : public ::testing::Test {
 protected:
  InFolder();
  ~InFolder() override;

  std::string Path(std::string_view name) const;
  void Write(std::string_view name, std::string_view bytes) const;
  std::string Read(std::string_view name) const;

  // The arguments are read by a shell.
  Finished Shell(std::string_view line) const;
  Finished Fgraph(std::string_view arguments) const;
  // These must succeed. They give the standard output.
  std::string Ffmpeg(std::string_view arguments) const;
  std::string Ffprobe(std::string_view arguments) const;

  // Whether both programs write the same streams, times and samples for these arguments.
  ::testing::AssertionResult SameAsFfmpeg(std::string_view arguments) const;

  // Whether both write as many pictures of `format`, each at least so many decibels (PSNR) from
  // the other's. The arguments must make pictures of `size`.
  ::testing::AssertionResult CloseToFfmpeg(std::string_view arguments, AVPixelFormat format,
                                           Size size, double decibels = 45) const;

  // "av.mkv": a second of 64x48 video at 25 frames a second, and of 44100 Hz sound.
  void MakeClip() const;

 private:
  std::string folder_;
};

}  // namespace fgraph::testing
