// What libFuzzer drives, and the tests replay. Each target parses any bytes, opens nothing, aborts
// if a parser breaks its contract, and returns whether the input was accepted.
#pragma once

#include <string_view>

namespace fgraph::fuzz {

// A graph description.
bool Description(std::string_view input);

// A filter's name, and then a line of "option=value" for each option. So that a fuzzer reaches
// them all, any other name picks some filter, and a number picks an option. The values are also
// tried as expressions.
bool Options(std::string_view input);

// A command line, with a word on each line. A file holds its own name.
bool Arguments(std::string_view input);

// A .cube or .3dl file in any encoding, an .acv file, or the points of a curve.
bool Tables(std::string_view input);

}  // namespace fgraph::fuzz
