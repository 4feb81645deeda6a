// The tables that make a frame's spectrum.

#pragma once

#include <vector>

#include "../kernels/table.h"

namespace stem::tracker {

const std::vector<float>& hann_window();

// Triangles evenly spaced in mel.
Filters band_filters();

}  // namespace stem::tracker
