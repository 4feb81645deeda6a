// How likely a track is to be right: logistic functions of some signs, fitted on recordings that
// the networks were not trained on.

#pragma once

#include <vector>

#include "bar_network.h"
#include "evidence.h"
#include "path.h"
#include "track.h"

namespace stem::tracker {

// The signs for the tempo come first, then more for the beats, then more for the bars. A function
// reads as many as it has coefficients.
std::vector<double> signs_of(const Track& track, const Evidence& evidence,
                             const std::vector<Pulse>& pulses, const BarOdds& bar_odds,
                             const std::vector<double>& downbeat_odds);

double confidence(const std::vector<double>& coefficients, const std::vector<double>& signs);

}  // namespace stem::tracker
