// The names that these types and sizes had in release 0.2.0.

#pragma once

#include "stem/tracker/shape.h"

namespace stem::tracker {

using Heard = struct Evidence;
using Odds = struct Logits;

// The layout of `Logits::local_period`, and the value in it that stands for a logit of 1.
inline constexpr int kCoarseStep = kTempoStep;
inline constexpr int kPaddedPeriods = kPeriods;
inline constexpr int kUnit = 1;

}  // namespace stem::tracker
