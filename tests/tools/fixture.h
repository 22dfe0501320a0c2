// What the tests of the command share.
#pragma once

#include "fgraph/testing/assertions.h"
#include "support/command.h"

namespace fgraph::testing {

class Command : public InFolder {
 protected:
  Command() { MakeClip(); }

  // Whether it fails with that status, and says so in one message that holds the words.
  ::testing::AssertionResult Refuses(std::string_view arguments, int status,
                                     std::initializer_list<std::string_view> words) const {
    const Finished finished = Fgraph(arguments);
    if (finished.status != status || !finished.err.starts_with("fgraph: error: ") ||
        finished.err.find("\nfgraph:") != std::string::npos) {
      return ::testing::AssertionFailure() << "status " << finished.status << ": " << finished.err;
    }
    return Mentions(finished.err, words);
  }

  void Succeeds(std::string_view arguments) const {
    const Finished finished = Fgraph(arguments);
    ASSERT_EQ(finished.status, 0) << finished.err;
  }
};

}  // namespace fgraph::testing
