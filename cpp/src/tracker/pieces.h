// The grid of music that keeps to no line for long.

#pragma once

#include "grid.h"

namespace stem::tracker {

// Straight pieces, each from one anchor to the next, with the least squared error once each has
// paid its price. There must be at least two beats.
std::vector<Segment> find_pieces(const std::vector<Beat>& beats, double tolerance,
                                 const Tuning& tuning);

}  // namespace stem::tracker
