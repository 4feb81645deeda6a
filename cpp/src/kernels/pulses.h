// Cross-correlation with the pulse trains (equations 8 to 10), one phase in each lane.

#pragma once

#include "stem/percival/settings.h"
#include "vector.h"

namespace stem {
namespace {

// The three trains of equation 8 as one, with the pulses that coincide added together.
struct Pulse {
  int half_periods;
  float weight;
};
constexpr Pulse kPulses[] = {{0, 2.0f}, {2, 1.0f}, {3, 0.5f}, {4, 1.5f},
                             {6, 1.5f}, {8, 0.5f}, {9, 0.5f}, {12, 0.5f}};

// Reads from seven periods before `window_end` to kMaxLanes after it.
PulseResponse pulse_response(const float* window_end, int period) {
  const int padded = (period + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
  float caught[kWindowSize];  // by the train that ends at each value of the last period
  for (int i = 0; i < padded; i += kLanes) {
    Vec train = {};
    STEM_UNROLL
    for (const Pulse& pulse : kPulses) {
      train += load(window_end - period + i - pulse.half_periods * period / 2) * pulse.weight;
    }
    store(caught + i, train);
  }

  Ints lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane;
  const auto caught_or = [&](int i, float padding) {
    return lanes + i < period ? load(caught + i) : splat(padding);
  };
  OrderedSum sum, squares;
  Vec highest = splat(-__FLT_MAX__);
  for_each_part(padded, [&](int i, int part) {
    sum.parts[part] += caught_or(i, 0);
    highest = max(highest, caught_or(i, -__FLT_MAX__));
  });
  const float count = static_cast<float>(period), mean = sum.total() / count;
  const float maximum = largest(highest);
  Vec last = {};  // place of the maximum
  for_each_part(padded, [&](int i, int part) {
    const Vec deviation = caught_or(i, mean) - mean;
    squares.parts[part] += deviation * deviation;
    const Ints is_maximum = (lanes + i < period) & (load(caught + i) == maximum);
    last = is_maximum ? to_float(lanes + i) : last;
  });
  return {maximum, squares.total() / count, period - 1 - static_cast<int>(largest(last))};
}

}  // namespace
}  // namespace stem
