// The local tempo and the beats, at the metrical level of the tempo reported.
//
// The paper stops at one tempo; this goes on from its windows and pulse trains.
//
// A window's lag is doubled or halved to the level reported. If it is still far from the overall
// period, it stands only where its pulse train fits the window clearly better. A running median of
// the result is the tempo curve.
//
// Every frame is then scored as the phase of a short pulse train at the local period. The beats
// are the run of phases with the highest total, less a cost for each step that is not one period,
// so they neither skip nor jump to the off-beat from one window to the next.

#pragma once

#include <vector>

#include "stem/local_tempo.h"
#include "stem/percival/settings.h"

namespace stem {

struct Beats {
  std::vector<double> times;            // seconds
  std::vector<LocalTempo> tempo_curve;  // at the middle of each window that has a lag
};

// `onsets` and `lags` are all of a Chain's output. Throws Error if they do not match in length,
// or if `bpm` is outside 1 to 5000.
Beats find_beats(const std::vector<float>& onsets, const std::vector<int>& lags, double bpm,
                 const Settings& settings = {});

}  // namespace stem
