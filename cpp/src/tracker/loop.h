// Loops: a file that is cut to whole bars starts on a downbeat, and its length gives its tempo.

#pragma once

#include <optional>
#include <vector>

#include "evidence.h"
#include "track.h"

namespace stem::tracker {

// The file as whole bars, if that suits the network nearly as well as `rival` does, and the attacks
// keep to it from end to end.
std::optional<Segment> as_loop(const Evidence& evidence, const Track& rival,
                               const std::vector<int>& bar_lengths, const Tuning& tuning);

}  // namespace stem::tracker
