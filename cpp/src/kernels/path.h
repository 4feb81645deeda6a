// A pass through the tracker's model of beats, with a frame in each lane. No interval is shorter
// than the lanes are many, so their frames do not depend on one another.

#pragma once

#include "../tracker/constants.h"
#include "vector.h"

namespace stem {
namespace {

constexpr int kPathLanes = kLanes < tracker::kShortestPeriod ? kLanes : tracker::kShortestPeriod;

using Scores = std::int32_t __attribute__((vector_size(4 * kPathLanes)));

STEM_INLINE Scores load(const std::int32_t* from) {
  Scores v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}

STEM_INLINE void store(std::int32_t* to, Scores v) { __builtin_memcpy(to, &v, sizeof v); }

// Fills `table` from the first frame to the last. Given the `forward` table, it goes from the last
// to the first instead, and adds the two up in `posterior`. It may run a few frames past each end.
void path_pass(const PathModel& model, std::int32_t* table, const std::int32_t* forward,
               std::int32_t* posterior) {
  using namespace tracker;
  const std::ptrdiff_t stride = model.stride, back = forward ? 1 : -1;
  std::int32_t* const free_row = table + kPeriods * stride;
  Scores margined[kPeriods + 2 * kStepReach];
  for (Scores& margin : margined) margin = Scores{} + model.never;
  Scores* const held = margined + kStepReach;
  for (std::ptrdiff_t done = 0; done < model.frames; done += kPathLanes) {
    const std::ptrdiff_t t = forward ? model.frames - done - kPathLanes : done;
    Scores any_held = margined[0], free = margined[0];
    for (int p = 0; p < kPeriods; ++p) {
      const std::ptrdiff_t source = t + back * (kShortestPeriod + p);
      const std::int32_t* const from = table + p * stride + source;
      held[p] = max(load(from), load(from + back)) + model.held_intervals[p];
      any_held = max(any_held, held[p]);
      free = max(free, load(free_row + source) + model.free_intervals[p]);
    }
    const Scores beat = load(model.beat + t), caught = free - model.switch_cost;
    store(free_row + t, max(free, any_held - model.switch_cost) + beat);
    const std::int32_t* costs = model.step_costs;
    for (int p = 0; p < kPeriods; ++p) {
      Scores best = max(caught, held[p]);
      STEM_UNROLL
      for (int step = -kStepReach; step <= kStepReach; ++step, ++costs) {
        if (step != 0) best = max(best, held[p + step] - *costs);
      }
      store(table + p * stride + t, best + beat);
    }
    if (!forward) continue;
    Scores both = load(forward + kPeriods * stride + t) + free;
    for (int p = 0; p < kPeriods; ++p) both = max(both, load(forward + p * stride + t) + held[p]);
    store(posterior + t, both);
  }
}

}  // namespace
}  // namespace stem
