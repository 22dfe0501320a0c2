// Turning the gains that blocks of sound want into gains that change slowly.
#pragma once

#include <deque>
#include <optional>
#include <vector>

namespace fgraph {

// `count` weights on a bell curve, which add up to 1.
std::vector<double> GaussianWeights(int count, double sigma);

// Takes the least gain that any block nearby wants, and then a Gaussian mean of those, so that the
// gain is already down when a loud block comes.
class GainSmoother {
 public:
  struct Wish {
    double gain = 1;
    // If not, the block counts in the mean as a gain of 0; but a window of only such gives 1.
    bool audible = true;
  };

  // Both windows have `size` blocks, an odd number. With `fade_in`, the gain starts from 1.
  GainSmoother(int size, bool fade_in);

  // Gives the gain for the end of the block that came `size - 1` before this one, if there was one.
  std::optional<double> Add(Wish wish);

  // The gain at the start of the first block, once that has been added.
  double initial_gain() const { return initial_gain_; }

 private:
  std::vector<double> weights_;
  bool fade_in_;
  double initial_gain_ = 1;
  std::deque<double> wanted_;
  std::deque<Wish> least_;
};

}  // namespace fgraph
