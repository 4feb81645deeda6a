// From the accumulator to the tempi that are reported: the twin of Tally.candidates.

#pragma once

#include <vector>

#include "octave.h"
#include "stem/levels.h"

namespace stem::twin {

struct Candidate {
  double bpm, strength;
};

// The tempo to report, then the accumulator's other peaks. Empty if it has no peak.
std::vector<Candidate> candidates(const std::vector<double>& accumulator, OctaveRule rule,
                                  const Decoder& decoder, const Preference& preference);

}  // namespace stem::twin
