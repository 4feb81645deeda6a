// The trained weights, which the build embeds from the files that the reference reads.
// training/export.py describes their format. Loading throws Error if a file's header does not give
// the shape that this build expects.

#pragma once

#include <vector>

#include "../kernels/table.h"

namespace stem::tracker {

struct FrameWeights {
  Layer first, second, projection;
  std::vector<Layer> early;
  Layer down;
  std::vector<Layer> coarse;
  Layer up;
  std::vector<Layer> late;
  Layer head, period;
};

struct BarWeights {
  Layer projection;
  std::vector<Layer> blocks;
  Layer head;
};

const FrameWeights& offline_weights();
const FrameWeights& causal_weights();
const BarWeights& bar_weights();

}  // namespace stem::tracker
