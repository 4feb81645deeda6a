// The vector of this SIMD level, and the operations on it that the language does not give.

#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "table.h"

#define STEM_INLINE inline __attribute__((always_inline))
#define STEM_UNROLL _Pragma("GCC unroll 64")

namespace stem {
namespace {

constexpr int kLanes = STEM_LANES;

using Vec = float __attribute__((vector_size(4 * kLanes)));
using Ints = std::int32_t __attribute__((vector_size(4 * kLanes)));

STEM_INLINE Vec load(const float* from) {
  Vec v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}

STEM_INLINE void store(float* to, Vec v) { __builtin_memcpy(to, &v, sizeof v); }

STEM_INLINE Vec splat(float x) { return x - Vec{}; }
STEM_INLINE Ints bits_of(Vec v) { return reinterpret_cast<Ints>(v); }
STEM_INLINE Vec from_bits(Ints bits) { return reinterpret_cast<Vec>(bits); }
STEM_INLINE Vec to_float(Ints v) { return __builtin_convertvector(v, Vec); }
STEM_INLINE Ints truncate(Vec v) { return __builtin_convertvector(v, Ints); }

template <class T>
STEM_INLINE T max(T a, T b) {
  return a > b ? a : b;
}

template <class T>
STEM_INLINE T min(T a, T b) {
  return a < b ? a : b;
}

STEM_INLINE Vec sqrt(Vec v) {
  Vec root;
  for (int lane = 0; lane < kLanes; ++lane) root[lane] = __builtin_sqrtf(v[lane]);
  return root;
}

STEM_INLINE float largest(Vec v) {
  float most = v[0];
  for (int lane = 1; lane < kLanes; ++lane) most = max(most, v[lane]);
  return most;
}

STEM_INLINE bool any(Ints mask) {
  std::int32_t found = 0;
  for (int lane = 0; lane < kLanes; ++lane) found |= mask[lane];
  return found != 0;
}

template <int (*source)(int), int... lane>
STEM_INLINE Vec shuffle(Vec a, Vec b, std::integer_sequence<int, lane...>) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, source(lane)...);
#else
  constexpr Ints sources = {source(lane)...};
  return __builtin_shuffle(a, b, sources);
#endif
}

// Lane i of the result is lane source(i) of `a` followed by `b`.
template <int (*source)(int)>
STEM_INLINE Vec shuffle(Vec a, Vec b) {
  return shuffle<source>(a, b, std::make_integer_sequence<int, kLanes>());
}

// The sum of term(i) for i = 0, kLanes, ... below `count`, a multiple of kMaxLanes.
//
// A sum along a vector would depend on its width. This one is always kMaxLanes interleaved partial
// sums, added up from the first to the last.
template <class Term>
STEM_INLINE float ordered_sum(std::size_t count, Term term) {
  Vec partial[kMaxLanes / kLanes] = {};
  for (std::size_t i = 0; i < count; i += kMaxLanes) {
    STEM_UNROLL
    for (int part = 0; part < kMaxLanes / kLanes; ++part) partial[part] += term(i + part * kLanes);
  }
  float total = 0;
  for (const Vec& part : partial) {
    for (int lane = 0; lane < kLanes; ++lane) total += part[lane];
  }
  return total;
}

}  // namespace
}  // namespace stem
