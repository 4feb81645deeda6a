// Which frames are beats.

#pragma once

#include <vector>

#include "arithmetic.h"
#include "stem/simd.h"

namespace stem::tracker {

// What a path pays, each frame, for being far from its central period. The first lets firm beats
// change tempo but keeps doubtful ones at one level; the second holds the path to a hint.
inline constexpr double kStrayCost = 0.05;
inline constexpr double kForcedStrayCost = 2.0;

struct Pulse {
  double period;  // in frames
  double salience;
};

// The periods at which the beat probability repeats, weighted by the period layer; best first.
std::vector<Pulse> find_pulses(const std::vector<float>& beat,
                               const std::vector<float>& period_odds);

// The best path of beats, by Viterbi's algorithm over (frame, period). A beat earns its log odds.
// A path pays for each change of period, and for straying from the period `centre`.
std::vector<Index> beat_frames(const std::vector<float>& odds, double centre, double stray_cost,
                               const Kernels& kernels);

// The beats that sound, if every other one falls where nothing does; or else all of them. The
// network is apt to fill the silences of a slow metronome, as it rightly would in a slow song.
std::vector<Index> without_fillers(const std::vector<Index>& frames,
                                   const std::vector<float>& mean_band);

}  // namespace stem::tracker
