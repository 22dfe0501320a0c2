// A filter made of lambdas, for testing the framework. What is left out behaves as by default.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "fgraph/filter.h"
#include "fgraph/testing/assertions.h"

namespace fgraph::testing {

class Probe;

struct Script {
  std::vector<InputSpec> inputs = {{}};
  std::vector<OutputSpec> outputs = {{}};
  std::function<void(Probe&, FormatQuery&)> query = nullptr;
  std::function<void(Probe&)> configure = nullptr;
  std::function<absl::StatusOr<Flow>(Probe&, int output)> request = nullptr;
  std::function<absl::Status(Probe&, int input, Frame)> filter = nullptr;
  std::function<void(Probe&)> finish = nullptr;
};

class Probe final : public Filter {
 public:
  explicit Probe(Script script);

  using Filter::cancelled;
  using Filter::input;
  using Filter::output;
  using Filter::ParallelFor;
  using Filter::ParallelRows;

  // For a script that keeps a frame.
  Frame kept;

 private:
  absl::Status QueryFormats(FormatQuery& query) override;
  absl::Status Configure() override;
  absl::StatusOr<Flow> RequestFrame(int output) override;
  absl::Status FilterFrame(int input, Frame frame) override;
  absl::Status Finish() override;

  Script script_;
};

// The built-in filters and these.
Registry With(const std::map<std::string, Script>& scripts);

// Takes only these pixel formats, and gives the same that it takes.
Script Taking(std::vector<AVPixelFormat> formats);
// Needs WRITE, and inverts the first byte of each frame.
Script Writer();
// A source of `count` pictures of Video() noise; endless if that is negative.
Script Counter(int count);
// A sink that calls `take` with every frame.
Script Sink(std::function<void(Frame)> take);

// The one link that ends at the filter `to`.
const LinkInfo& LinkTo(const std::vector<LinkInfo>& links, std::string_view to);

}  // namespace fgraph::testing
