// How likely a result is to be right, and where it may not be. Each probability is a logistic
// function of a few features, whose coefficients are fitted on recordings left out of training.

#pragma once

#include <vector>

#include "bars.h"
#include "beat_path.h"

namespace stem::tracker {

using Features = std::vector<double>;

// A decoding, with all that the confidences read.
struct Decoding {
  Track track;
  BeatPath path;
  BarObservations of_bars;
  Bars bars;
};

struct Certainty {
  // The first four are for the tempo, the first seven for the beats, and all for the bars.
  Features whole;
  std::vector<Features> beats;  // for the doubt of each
};

Certainty certainty_of(const Decoding& decoding, const Observations& observed);

template <std::size_t count>
double logistic(const double (&coefficients)[count], const Features& features) {
  double logit = coefficients[0];
  for (std::size_t i = 1; i < count; ++i) logit += coefficients[i] * features[i - 1];
  return probability(logit);
}

// The stretches of beats that are most likely wrong, in seconds from the first sample.
std::vector<Interval> doubtful_stretches(const Track& track, const Certainty& certainty,
                                         const Observations& observed);

}  // namespace stem::tracker
