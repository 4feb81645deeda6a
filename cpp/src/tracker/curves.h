// The tempo curve and the grid of beats that are not steady. There must be at least two beats.

#pragma once

#include <vector>

#include "stem/local_tempo.h"

namespace stem::tracker {

// At each beat, the tempo over the two beats to each side.
std::vector<LocalTempo> tempo_curve(const std::vector<double>& beats);

// Few anchors, from which straight lines pass within 15 ms of every beat.
std::vector<LocalTempo> grid(const std::vector<double>& beats);

}  // namespace stem::tracker
