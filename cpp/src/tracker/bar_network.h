// The second network, which takes one step a beat and so sees thirteen bars to each side.

#pragma once

#include <array>
#include <vector>

#include "stem/tracker/network.h"

namespace stem::tracker {

struct BarOdds {
  std::vector<float> downbeat;  // for each beat, as log odds

  // The mean probability that the beats are right, too fast, too slow, off the beat, or astray.
  std::array<double, kAstrayRow - kRightRow + 1> verdicts;
};

// For at least two beats, in seconds from the origin.
BarOdds run_bar_network(const Odds& odds, const std::vector<double>& beats, const Kernels& kernels);

}  // namespace stem::tracker
