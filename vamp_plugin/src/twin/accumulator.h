// The tempo estimate accumulator (section II-C): every window votes for its lag.
//
// The files in this folder are twins of those in python/stem_native/_stem. Each does the same
// arithmetic in the same order as its twin, so the two give the same bits.

#pragma once

#include <vector>

namespace stem::twin {

// Equation 14: a Gaussian for each window's lag, scaled to sum 1. A lag of 0 is no vote, and with
// no vote it is all zeros. There is a value for each lag from 0 to `max_lag`.
std::vector<double> accumulate_votes(const std::vector<int>& lags, int max_lag);

struct Peak {
  int lag;
  double share;  // of all the peaks' heights
};

// Highest first. Among equals the shortest lag comes first, and stands for a flat top.
std::vector<Peak> peaks(const std::vector<double>& accumulator);

}  // namespace stem::twin
