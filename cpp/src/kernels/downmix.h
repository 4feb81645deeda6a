// Checking, limiting and mixing samples.

#pragma once

#include "vector.h"

namespace stem {
namespace {

constexpr float kQuietestSample = 1 / kLoudestSample;
constexpr std::size_t kPage = 4096;  // bytes; the CPU does not read ahead into the next by itself

STEM_INLINE Vec magnitude(Vec v) { return from_bits(bits_of(v) & 0x7fffffff); }

// Fewer than kLanes samples or strided ones, then zeros.
STEM_INLINE Vec load_some(const float* samples, std::ptrdiff_t stride, std::size_t count) {
  Vec v = {};
  for (int lane = 0; lane < static_cast<int>(count); ++lane) v[lane] = samples[lane * stride];
  return v;
}

// The second vector starts at the first's last lane, so as to end on a sample that is wanted.
constexpr int every_other(int lane) { return 2 * lane < kLanes ? 2 * lane : 2 * lane + 1; }

// Calls visit(i, vector) for samples i onward, padding the last vector with zeros.
template <class Visit>
STEM_INLINE void for_each_vector(const float* samples, std::ptrdiff_t stride, std::size_t count,
                                 Visit visit) {
  std::size_t i = 0;
  if (stride == 1) {
    for (; i + kLanes <= count; i += kLanes) {
      prefetch(samples + i, kPage);
      visit(i, load(samples + i));
    }
  } else if (stride == 2) {  // interleaved stereo
    for (; i + kLanes <= count; i += kLanes) {
      prefetch(samples + 2 * i, kPage);
      prefetch(samples + 2 * i + kLanes, kPage);
      visit(i, shuffle<every_other>(load(samples + 2 * i), load(samples + 2 * i + kLanes - 1)));
    }
  }
  for (; i < count; i += kLanes) {
    const float* const from = samples + static_cast<std::ptrdiff_t>(i) * stride;
    visit(i, load_some(from, stride, min<std::size_t>(kLanes, count - i)));
  }
}

// Whether `limit` would leave every sample's value as it is. Magnitudes order as their bits do,
// with infinity and NaN on top.
bool within_limits(const float* samples, std::size_t count) {
  const Ints quietest = bits_of(splat(kQuietestSample));
  Ints high = {}, low = quietest;
  for_each_vector(samples, 1, count, [&](std::size_t, Vec v) {
    const Ints size = bits_of(magnitude(v));
    high = max(high, size);
    low = min(low, (size - 1) & 0x7fffffff);  // zero wraps round to the top
  });
  return !any((high > bits_of(splat(kLoudestSample))) | (low < quietest - 1));
}

// Copies samples, limited to kLoudestSample and zeroed below kQuietestSample, and returns whether
// all were finite. Up to kLanes zeros follow them in `out`.
bool limit(const float* samples, std::ptrdiff_t stride, std::size_t count, float* out) {
  Ints high = {};
  for_each_vector(samples, stride, count, [&](std::size_t i, Vec v) {
    const Vec size = magnitude(v);
    high = max(high, bits_of(size));
    const Vec limited = min(max(v, splat(-kLoudestSample)), splat(kLoudestSample));
    store(out + i, size < kQuietestSample ? Vec{} : limited);
  });
  return !any(high > bits_of(splat(__FLT_MAX__)));
}

// `count` is a multiple of kMaxLanes.
StereoEnergy stereo_energy(const float* left, const float* right, std::size_t count) {
  OrderedSum lefts, rights, crosses;
  for_each_part(static_cast<int>(count), [&](int i, int part) {
    const Vec l = load(left + i), r = load(right + i);
    lefts.parts[part] += l * l;
    rights.parts[part] += r * r;
    crosses.parts[part] += l * r;
  });
  return {lefts.total(), rights.total(), crosses.total()};
}

// Leaves the mix in `left`. Both have room for whole vectors.
void mix(float* left, float left_gain, const float* right, float right_gain, std::size_t count) {
  for (std::size_t i = 0; i < count; i += kLanes) {
    store(left + i, load(left + i) * left_gain + load(right + i) * right_gain);
  }
}

}  // namespace
}  // namespace stem
