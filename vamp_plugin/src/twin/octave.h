// The octave decoder (section II-C4): whether to halve or double the tempo voted for.

#pragma once

#include <vector>

namespace stem::twin {

enum class OctaveRule { kBase, kHeur, kSvm3 };

// Equation 15. The paper prints the lag as the third, but its weights are for the tempo.
struct Features {
  double share_faster, share_at_double, bpm;
};

// Three linear classifiers over the scaled features, as in python/stem_native/methods/stem.
struct Decoder {
  double minimum[3], maximum[3];
  double rows[3][4];
};

Features features(const std::vector<double>& accumulator, int lag);

// What `rule` multiplies the tempo by: 0.5, 1 or 2.
double octave_factor(const Features& found, OctaveRule rule, const Decoder& decoder);

}  // namespace stem::twin
