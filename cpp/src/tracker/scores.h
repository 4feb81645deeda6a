// Log probabilities as whole numbers, so that the core and the reference break every tie alike.

#pragma once

#include "arithmetic.h"
#include "constants.h"

namespace stem::tracker {

using Score = std::int32_t;

inline constexpr Score kImpossible = -(1 << 29);

inline Score score_of(double log_probability) {
  return static_cast<Score>(nearest(log_probability * kScoreUnit));
}

// The models count correlated evidence as independent, so their posteriors need a temperature.
inline double odds_of(Index score) {
  return exponential(static_cast<double>(score) / (kTemperature * kScoreUnit));
}

}  // namespace stem::tracker
