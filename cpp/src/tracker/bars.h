// Each beat's place in its bar.

#pragma once

#include <vector>

#include "stem/tracker/tracker.h"

namespace stem::tracker {

// The best path through the bars, given each beat's log odds of being a downbeat. The path may
// slip to any place at a cost, so a missed beat or a change of metre spoils only its own bar.
std::vector<Place> find_places(const std::vector<double>& odds,
                               const std::vector<int>& bar_lengths);

int commonest_length(const std::vector<Place>& places);

}  // namespace stem::tracker
