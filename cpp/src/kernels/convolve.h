// One layer of the tracker's network, over rows of frames.

#pragma once

#include "vector.h"

namespace stem {
namespace {

// As many sums as the registers hold: 32 of them with AVX-512, and otherwise 16.
constexpr int kOutputsAtOnce = kLanes == 16 ? 8 : 4;
constexpr int kVectorsAtOnce = 2;
static_assert(kConvolveFrames % (kVectorsAtOnce * kLanes) == 0);

STEM_INLINE void convolve_some(const Layer& layer, int first, Rows in, Rows out) {
  Vec sums[kOutputsAtOnce][kVectorsAtOnce];
  STEM_UNROLL
  for (int o = 0; o < kOutputsAtOnce; ++o) {
    for (Vec& sum : sums[o]) sum = splat(layer.bias[first + o]);
  }
  const float* weights = layer.weights + first;
  for (int tap = 0; tap < layer.taps; ++tap) {
    const float* row = in.start + (tap - layer.taps / 2) * layer.dilation;
    for (int i = 0; i < layer.inputs; ++i, row += in.stride, weights += layer.outputs) {
      STEM_UNROLL
      for (int o = 0; o < kOutputsAtOnce; ++o) {
        STEM_UNROLL
        for (int v = 0; v < kVectorsAtOnce; ++v) sums[o][v] += load(row + v * kLanes) * weights[o];
      }
    }
  }
  const Layer::Kind kind = layer.kind;
  STEM_UNROLL
  for (int o = 0; o < kOutputsAtOnce; ++o) {
    STEM_UNROLL
    for (int v = 0; v < kVectorsAtOnce; ++v) {
      Vec y = kind == Layer::kLinear ? sums[o][v] : max(sums[o][v], Vec{});
      if (kind == Layer::kResidual) y += load(in.start + (first + o) * in.stride + v * kLanes);
      store(out.start + (first + o) * out.stride + v * kLanes, y);
    }
  }
}

// Runs over `frames`, rounded up to a multiple of kConvolveFrames. `out` may be the rows of `in`,
// moved back by at least the dilation plus kConvolveFrames.
void convolve(const Layer& layer, Rows in, Rows out, std::ptrdiff_t frames) {
  for (std::ptrdiff_t t = 0; t < frames; t += kVectorsAtOnce * kLanes) {
    // There are more rows than the CPU will follow by itself.
    for (int i = 0; i < layer.inputs; ++i) {
      const float* const ahead = in.start + i * in.stride + t + layer.dilation + kConvolveFrames;
      __builtin_prefetch(ahead + kMaxLanes, 0, 2);
      if (kLanes == kMaxLanes) __builtin_prefetch(ahead, 0, 2);
    }
    for (int first = 0; first < layer.outputs; first += kOutputsAtOnce) {
      convolve_some(layer, first, {in.start + t, in.stride}, {out.start + t, out.stride});
    }
  }
}

}  // namespace
}  // namespace stem
