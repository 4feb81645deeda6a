// The trained weights, which the build embeds from the file that the reference reads.

#pragma once

#include <vector>

#include "../kernels/table.h"

namespace stem::tracker {

struct Weights {
  Weights();
  Weights(const Weights&) = delete;  // the layers point into `values`

  std::vector<float> values;
  std::vector<FilterTap> filter_taps;  // row by row; a pitch class reads the peaks after the bins
  std::vector<int> filter_ends;        // of each row's taps
  Layer first, second, projection;
  std::vector<Layer> blocks;
  Layer head, period;
  const float* confidence;  // four coefficients
};

const Weights& weights();

}  // namespace stem::tracker
