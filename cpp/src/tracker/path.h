// Which frames are beats.

#pragma once

#include <vector>

#include "arithmetic.h"
#include "stem/tracker/network.h"
#include "tuning.h"

namespace stem::tracker {

struct Pulse {
  double period;  // in frames
  double salience;

  double bpm() const { return 60 * kFrameRate / period; }
};

// Factors on a path's costs.
struct Restraint {
  double change = 1, stray = 1;
};

// The periods at which the beat probability repeats, weighted by the period layer; best first.
std::vector<Pulse> find_pulses(const std::vector<float>& beat,
                               const std::vector<float>& period_odds, const Tuning& tuning);

// The best path of beats, by Viterbi's algorithm over (frame, period). A beat earns its log odds.
// A path pays for each change of period, for periods that the network finds unlikely there, and
// for straying from the period `centre`.
std::vector<Index> beat_frames(const Odds& odds, double centre, Restraint restraint,
                               const Tuning& tuning, const Kernels& kernels);

}  // namespace stem::tracker
