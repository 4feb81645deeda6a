// From the network's odds to a result.

#pragma once

#include <vector>

#include "stem/tracker/tracker.h"
#include "tuning.h"

namespace stem::tracker {

struct Decoded {
  Result result;
  std::vector<double> signs;  // what the confidences were made from
};

Decoded decode(const Heard& heard, const Settings& settings, const Preference& preference,
               const Tuning& tuning, const Kernels& kernels);

}  // namespace stem::tracker
