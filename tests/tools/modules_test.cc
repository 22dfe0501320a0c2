// -load, FGRAPH_MODULE_PATH and -check_filter.
#include "fgraph/module.h"
#include "tools/fixture.h"

namespace fgraph::testing {
namespace {

std::string Relief() { return Built("subprojects/example-module/relief.so"); }
std::string Broken() { return Built("tests/broken.so"); }

using Modules = Command;

TEST_F(Modules, FiltersGetAllThatBuiltInOnesDo) {
  const std::string load = Cat("-load '", Relief(), "' ");
  EXPECT_TRUE(Mentions(Fgraph(load + "-filters").out, {"TC relief"}));
  EXPECT_TRUE(Mentions(Fgraph("-h filter=relief " + load).out, {"strength", "0 to 16", "enable"}));
  EXPECT_TRUE(Refuses(load + "-i av.mkv -vf relief=strenght=2 -f null -", 2, {"'strength'", "^"}));
  EXPECT_TRUE(
      Mentions(Fgraph(load + "-explain -i av.mkv -vf format=rgb24,relief,negate -f null -").out,
               {"scale@auto", "fused"}));

  const auto hashes = [&](std::string_view graph) {
    return Fgraph(Cat(load, "-i av.mkv -an -vf \"", graph, "\" -f framemd5 -")).out;
  };
  EXPECT_NE(hashes("relief"), hashes("null"));
  EXPECT_EQ(hashes("relief=enable=0"), hashes("null"));
  EXPECT_EQ(hashes("sendcmd=c='0 relief strength 7',relief"), hashes("relief=7"));
}

TEST_F(Modules, AreFoundOnThePathAndNeverInTheCurrentFolder) {
  Shell(Cat("mkdir mods && cp '", Relief(), "' mods && cp '", Relief(),
            "' . && echo > mods/other.so"));
  EXPECT_EQ(
      Shell("FGRAPH_MODULE_PATH=none:mods fgraph -load mods/relief.so -h filter=relief").status, 0);
  EXPECT_TRUE(Mentions(Shell("FGRAPH_MODULE_PATH=: fgraph -h filter=relief").err, {"no filter"}));
  EXPECT_EQ(Fgraph("-load relief.so -h filter=relief").status, 0);
  EXPECT_TRUE(Refuses("-load mods/relief.so -load relief.so -filters", 1,
                      {"'relief' is taken", "mods/relief.so"}));
}

TEST_F(Modules, AreRefusedClearly) {
  Shell(Cat("cp '", Relief(), "' old.so"));
  std::string bytes = Read("old.so");
  constexpr std::string_view kMark = FGRAPH_INTERNAL_MARK(FGRAPH_ABI_VERSION);
  for (std::size_t at = 0; (at = bytes.find(kMark)) != std::string::npos;)
    bytes[at + kMark.size() - 1] = '0';
  Write("old.so", bytes);
  EXPECT_TRUE(Refuses("-load old.so -filters", 1, {"'old.so'", "ABI version 0", "build it again"}));
  EXPECT_TRUE(Mentions(Shell("FGRAPH_MODULE_PATH=. fgraph -filters").err, {"ABI version 0"}));
  EXPECT_TRUE(Refuses("-load av.mkv -filters", 1, {"not an fgraph module"}));
  EXPECT_TRUE(Refuses("-load none.so -filters", 1, {"none.so", "No such file"}));
  EXPECT_TRUE(Refuses(Cat("-load '", Built("tests/clashing.so"), "' -filters"), 1,
                      {"'hflip' is taken by a built-in"}));
}

TEST_F(Modules, GoWithAFarmsPlan) {
  Shell(Cat("cp '", Relief(), "' ."));
  const std::string job = "-load relief.so -i av.mkv -an -vf relief -f framemd5 ";
  Succeeds(job + "one.txt");
  Succeeds(Cat("farm plan work -y -chunks 2 ", job, "two.txt"));
  Succeeds("farm local work");
  EXPECT_EQ(Read("two.txt"), Read("one.txt"));
  Shell("echo >> relief.so");
  EXPECT_TRUE(Refuses("farm run work 0 -y", 1, {"relief.so' has changed"}));
}

class CheckFilter : public InFolder {
 protected:
  Finished Check(std::string_view filter) const {
    return Fgraph(Cat("-load '", Broken(), "' -check_filter ", filter));
  }
};

TEST_F(CheckFilter, NamesEachBrokenRule) {
  struct Case {
    std::string_view filter;
    std::string_view rule;
    std::string_view finding;
  };
  for (const auto& [filter, rule, finding] : {
           Case{"downward", "formats      BROKEN", "rows upward and unpadded, up to 12 out: frame"},
           {"overreader", "odd-sizes    BROKEN", "1x1 "},
           {"scribbler", "permissions  BROKEN", "'scribbler'"},
           {"stubborn", "early-ends   BROKEN", "0 frames in"},
           {"slicer", "threads      BROKEN", "against one thread"},
           {"liar", "reach        BROKEN", "in a chunk that starts at frame"},
           {"peeker", "formats      BROKEN", "beyond its halo"},
           {"mumbler", "help         BROKEN", "its summary"},
       }) {
    const Finished finished = Check(filter);
    EXPECT_EQ(finished.status, 1) << filter;
    EXPECT_TRUE(Mentions(finished.out, {rule, finding})) << filter;
    if (filter == "stubborn" || filter == "slicer" || filter == "liar" || filter == "mumbler") {
      EXPECT_TRUE(Mentions(finished.err, {"breaks the rule "})) << filter;
    }
  }
}

TEST_F(CheckFilter, PassesSoundFilters) {
  EXPECT_EQ(Check("hstack=3").status, 0);
  const Finished choosy = Check("choosy");
  EXPECT_EQ(choosy.status, 0);
  EXPECT_TRUE(Mentions(choosy.out, {"refused 7x5", "must be even"}));
  EXPECT_TRUE(Mentions(Check("hflpi").err, {"did you mean 'hflip'"}));
  EXPECT_EQ(Check("ofx").status, 2);
}

}  // namespace
}  // namespace fgraph::testing
