// One frame of the tracker's search for a path of beats, with a period in each lane.

#pragma once

#include "stem/tracker/shape.h"
#include "vector.h"

namespace stem {
namespace {

// For each period, the best way to it: a jump from the best of all, or a step from a neighbour.
// `arriving` is minus infinity for kStepReach values on each side of the periods.
void path_step(const float* arriving, const float* step_cost, float jump_cost, float reward,
               float* leaving, std::uint8_t* came_from) {
  using namespace tracker;
  using Bytes = std::uint8_t __attribute__((vector_size(kLanes)));
  Ints lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane;

  Vec tops = load(arriving);
  for (int p = kLanes; p < kPeriods; p += kLanes) tops = max(tops, load(arriving + p));
  const float top = largest(tops);
  int leader = 0;
  while (leader < kPeriods - 1 && arriving[leader] != top) ++leader;

  for (int p = 0; p < kPeriods; p += kLanes) {
    Vec best = splat(top - jump_cost);
    Ints source = Ints{} + leader;
    STEM_UNROLL
    for (int step = -kStepReach; step <= kStepReach; ++step) {
      const Vec way =
          load(arriving + p + step) - load(step_cost + (step + kStepReach) * kPaddedPeriods + p);
      source = way > best ? lanes + (p + step) : source;
      best = max(way, best);
    }
    store(leaving + p, best + reward);
    const Bytes narrow = __builtin_convertvector(source, Bytes);
    __builtin_memcpy(came_from + p, &narrow, sizeof narrow);
  }
}

}  // namespace
}  // namespace stem
