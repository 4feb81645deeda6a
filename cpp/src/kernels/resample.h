// Polyphase resampling, with one repeat of the pattern of phases in each lane.

#pragma once

#include "frames.h"

namespace stem {
namespace {

// Computes kMaxLanes repeats, from their inputs and `taps` more. The scratch holds one repeat's
// inputs, taps and padded outputs.
void resample(const ResampleTables& tables, const float* samples, void* scratch, float* out) {
  const int span = tables.inputs + tables.taps;
  Vec* const inputs = static_cast<Vec*>(scratch);
  Vec* const outputs = inputs + span;
  for (int repeat = 0; repeat < kMaxLanes; repeat += kLanes) {
    gather_frames(samples + repeat * tables.inputs, tables.inputs, span, floats(inputs));
    for (int first = 0; first < tables.outputs; first += kResampleGroup) {
      // Independent sums, so that an addition need not wait for the one before.
      Vec sums[kResampleGroup] = {};
      for (int tap = 0; tap < tables.taps; tap += 2) {
        STEM_UNROLL
        for (int i = 0; i < kResampleGroup; ++i) {
          const Vec* const input = inputs + tables.first_input[first + i] + tap;
          const float* const weight = tables.weights + tables.first_weight[first + i] + tap;
          sums[i] += input[0] * weight[0] + input[1] * weight[1];
        }
      }
      for (int i = 0; i < kResampleGroup; ++i) outputs[first + i] = sums[i];
    }
    scatter_frames(floats(outputs), tables.outputs, out + repeat * tables.outputs);
  }
}

}  // namespace
}  // namespace stem
