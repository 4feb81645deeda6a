// The tempo estimate accumulator (section II-C): every window votes for its lag.
//
// This, octave.h and candidates.h have twins in python/stem_native/methods/stem. Each does the same
// arithmetic in the same order as its twin, so the two give the same bits.

#pragma once

#include <vector>

#include "stem/percival/settings.h"

namespace stem {

// Equation 14: a Gaussian for each window's lag, scaled to sum 1. A lag of 0 is no vote, and with
// no vote it is all zeros. There is a value for each lag from 0 to max_lag().
// Throws Error at a lag outside that range.
std::vector<double> accumulate_votes(const std::vector<int>& lags, const Settings& settings = {});

struct VotePeak {
  int lag;
  double share;  // of all the peaks' heights
};

// Highest first. Among equals the shortest lag comes first, and stands for a flat top.
std::vector<VotePeak> vote_peaks(const std::vector<double>& accumulator);

}  // namespace stem
