// From the accumulator to the tempi that are reported: the twin of Tally.candidates.

#pragma once

#include <vector>

#include "stem/levels.h"
#include "stem/percival/octave.h"

namespace stem {

struct TempoCandidate {
  double bpm, strength;
};

// Up to five tempi: the one to report, then the accumulator's other peaks. Empty if it has no peak.
std::vector<TempoCandidate> rank_tempi(const std::vector<double>& accumulator, OctaveRule rule,
                                       const OctaveDecoder& decoder, const Preference& preference);

// The same from the lags of a Chain, which must have had these settings.
std::vector<TempoCandidate> tempo_candidates(const std::vector<int>& lags,
                                             const Settings& settings = {},
                                             const Preference& preference = {},
                                             const OctaveDecoder& decoder = marsyas_decoder());

}  // namespace stem
