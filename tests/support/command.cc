#include "support/command.h"

#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "fgraph/format.h"
#include "fgraph/option_types.h"

namespace fgraph::testing {
namespace {

std::string Succeeded(const Finished& finished) {
  if (finished.status != 0) throw std::runtime_error(finished.err);
  return finished.out;
}

// A framemd5 listing without what may rightly differ: durations, and the order of the streams.
std::string Essence(std::string_view listing) {
  std::vector<std::string> lines;
  for (const std::string_view line : SplitList(listing, "\n")) {
    const std::vector<std::string_view> fields = SplitList(line, ",");
    if (line.starts_with('#')) {
      lines.emplace_back(line);
    } else {
      lines.push_back(Cat(fields[0], " at ", fields[2], ": ", fields[4], " bytes, ", fields[5]));
    }
  }
  std::ranges::stable_sort(lines, {}, [](const std::string& line) { return line[0]; });
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

template <class Sample>
double MeanSquaredError(const std::string& a, const std::string& b) {
  const std::size_t count = a.size() / sizeof(Sample);
  const auto* x = reinterpret_cast<const Sample*>(a.data());
  const auto* y = reinterpret_cast<const Sample*>(b.data());
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += std::pow(static_cast<double>(x[i]) - y[i], 2);
  return sum / static_cast<double>(count);
}

double Psnr(const std::string& a, const std::string& b, const PixelLayout& layout) {
  if (layout.floating) return -10 * std::log10(MeanSquaredError<float>(a, b));
  const double error = layout.depth <= 8 ? MeanSquaredError<std::uint8_t>(a, b)
                                         : MeanSquaredError<std::uint16_t>(a, b);
  return 10 * std::log10(std::pow(layout.max_value(), 2) / error);
}

}  // namespace

std::string Built(std::string_view program) { return Cat(FGRAPH_BUILD_FOLDER "/", program); }

InFolder::InFolder() : folder_(std::filesystem::temp_directory_path() / "fgraph-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

InFolder::~InFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string InFolder::Path(std::string_view name) const { return Cat(folder_, "/", name); }

void InFolder::Write(std::string_view name, std::string_view bytes) const {
  std::ofstream(Path(name), std::ios::binary) << bytes;
}

std::string InFolder::Read(std::string_view name) const {
  std::ifstream file(Path(name), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

Finished InFolder::Shell(std::string_view line) const {
  const std::string script = Cat("cd '", folder_, "' && fgraph() { '", Built("tools/fgraph"),
                                 "' \"$@\"; } && { ", line, "\n} </dev/null >.out 2>.err");
  // NOLINTNEXTLINE(concurrency-mt-unsafe): the tests that call it have one thread.
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, Read(".out"), Read(".err")};
}

Finished InFolder::Fgraph(std::string_view arguments) const {
  return Shell(Cat("fgraph ", arguments));
}

std::string InFolder::Ffmpeg(std::string_view arguments) const {
  return Succeeded(Shell(Cat("ffmpeg -v error -y ", arguments)));
}

std::string InFolder::Ffprobe(std::string_view arguments) const {
  return Succeeded(Shell(Cat("ffprobe -v error -of csv=p=0 ", arguments)));
}

::testing::AssertionResult InFolder::SameAsFfmpeg(std::string_view arguments) const {
  const std::string line = Cat(arguments, " -f framemd5 -");
  const std::string ours = Essence(Succeeded(Fgraph(line)));
  const std::string theirs = Essence(Ffmpeg(line));
  if (ours == theirs && ours.find(" at ") != std::string::npos)
    return ::testing::AssertionSuccess();
  const auto from = std::ranges::mismatch(ours, theirs).in1 - ours.begin();
  const auto excerpt = [&](const std::string& text) {
    return text.substr(text.rfind('\n', from) + 1, 200);
  };
  return ::testing::AssertionFailure() << arguments << "\nfgraph:\n"
                                       << excerpt(ours) << "\nffmpeg:\n"
                                       << excerpt(theirs);
}

::testing::AssertionResult InFolder::CloseToFfmpeg(std::string_view arguments, AVPixelFormat format,
                                                   Size size, double decibels) const {
  const std::string line =
      Cat(arguments, " -fps_mode passthrough -pix_fmt ", format, " -f rawvideo -");
  const std::string ours = Succeeded(Fgraph(line));
  const std::string theirs = Ffmpeg(line);
  const PixelLayout& layout = PixelLayout::Of(format);
  std::size_t picture = 0;
  for (int p = 0; p < layout.plane_count; ++p) {
    picture += layout.RowBytes(p, size.width) * layout.PlaneHeight(p, size.height);
  }
  if (ours.empty() || ours.size() != theirs.size() || ours.size() % picture != 0) {
    return ::testing::AssertionFailure()
           << arguments << "\nfgraph wrote " << ours.size() << " bytes and ffmpeg " << theirs.size()
           << ", where a picture has " << picture;
  }
  for (std::size_t at = 0; at < ours.size(); at += picture) {
    const double psnr = Psnr(ours.substr(at, picture), theirs.substr(at, picture), layout);
    if (psnr >= decibels) continue;
    return ::testing::AssertionFailure()
           << arguments << "\npicture " << at / picture << " is at " << psnr << " dB";
  }
  return ::testing::AssertionSuccess();
}

void InFolder::MakeClip() const {
  Ffmpeg("-f lavfi -i testsrc2=s=64x48:r=25:d=1 -f lavfi -i sine=d=1 -c:v ffv1 -c:a flac av.mkv");
}

}  // namespace fgraph::testing
