// Moving between samples in a row and one frame in each lane.

#pragma once

#include "vector.h"

namespace stem {
namespace {

// Interleaves the low or the high halves of each group of four lanes.
template <int half>
constexpr int interleave(int lane) {
  return lane / 4 * 4 + 2 * half + lane % 4 / 2 + lane % 2 * kLanes;
}

// Takes the even or the odd runs of `run` lanes, from each vector in turn.
template <int run, int odd>
constexpr int alternate(int lane) {
  return (lane & run ? lane - run + kLanes : lane) + odd * run;
}

template <int run>
STEM_INLINE void exchange_runs(Vec* rows) {
  if constexpr (run < kLanes) {
    STEM_UNROLL
    for (int i = 0; i < kLanes; ++i) {
      if (i & run) continue;
      const Vec a = rows[i], b = rows[i + run];
      rows[i] = shuffle<alternate<run, 0>>(a, b);
      rows[i + run] = shuffle<alternate<run, 1>>(a, b);
    }
    exchange_runs<2 * run>(rows);
  }
}

// Transposes a square of kLanes by kLanes: each four by four within it, then those as wholes.
STEM_INLINE void transpose(const float* from, std::ptrdiff_t from_stride, float* to,
                           std::ptrdiff_t to_stride) {
  Vec rows[kLanes];
  STEM_UNROLL
  for (int i = 0; i < kLanes; i += 4, from += 4 * from_stride) {
    const Vec a = load(from), b = load(from + from_stride);
    const Vec c = load(from + 2 * from_stride), d = load(from + 3 * from_stride);
    const Vec low_ac = shuffle<interleave<0>>(a, c), high_ac = shuffle<interleave<1>>(a, c);
    const Vec low_bd = shuffle<interleave<0>>(b, d), high_bd = shuffle<interleave<1>>(b, d);
    rows[i] = shuffle<interleave<0>>(low_ac, low_bd);
    rows[i + 1] = shuffle<interleave<1>>(low_ac, low_bd);
    rows[i + 2] = shuffle<interleave<0>>(high_ac, high_bd);
    rows[i + 3] = shuffle<interleave<1>>(high_ac, high_bd);
  }
  exchange_runs<4>(rows);
  STEM_UNROLL
  for (int i = 0; i < kLanes; ++i, to += to_stride) store(to, rows[i]);
}

STEM_INLINE float* floats(Vec* vectors) { return reinterpret_cast<float*>(vectors); }

// frames[i][lane] = samples[lane * hop + i] for i below `size`, which is at least kLanes. The
// vectors of `frames` lie `stride` floats apart.
void gather_frames(const float* samples, int hop, int size, float* frames, int stride = kLanes) {
  for (int next = 0; next < size; next += kLanes) {
    const int i = min(next, size - kLanes);
    transpose(samples + i, hop, frames + i * stride, stride);
  }
}

// samples[lane * size + i] = frames[i][lane] for i below `size`, which is at least kLanes.
void scatter_frames(const float* frames, int size, float* samples) {
  for (int next = 0; next < size; next += kLanes) {
    const int i = min(next, size - kLanes);
    transpose(frames + i * kLanes, kLanes, samples + i, size);
  }
}

}  // namespace
}  // namespace stem
