// Each beat's place in its bar.

#pragma once

#include <vector>

#include "track.h"

namespace stem::tracker {

// The best run of whole bars, given each beat's log odds of being a downbeat. It pays for each bar
// that is not of the metre's length, and for each change of metre. Every bar has one of
// `bar_lengths`, except where the grid jumps: an edit may cut a bar anywhere.
std::vector<Place> find_places(const Track& track, const std::vector<double>& odds,
                               const std::vector<int>& bar_lengths, const Tuning& tuning);

int commonest_length(const std::vector<Place>& places);

}  // namespace stem::tracker
