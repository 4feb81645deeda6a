// The octave decoder (section II-C4): whether to halve or double the tempo voted for.

#pragma once

#include <vector>

#include "stem/percival/settings.h"

namespace stem {

// Equation 15. The paper prints the lag as the third, but the authors' code uses the tempo.
struct OctaveFeatures {
  double share_faster, share_at_double, bpm;
};

// Three linear classifiers over the scaled features. The fields are those of a decoder file.
struct OctaveDecoder {
  double minimum[3], maximum[3];
  double rows[3][4];
};

// What Percival and Tzanetakis trained. The values are from Marsyas; the paper prints none.
const OctaveDecoder& marsyas_decoder();

OctaveFeatures octave_features(const std::vector<double>& accumulator, int lag);

// What `rule` multiplies the tempo by: 0.5, 1 or 2.
double octave_factor(const OctaveFeatures& found, OctaveRule rule, const OctaveDecoder& decoder);

}  // namespace stem
