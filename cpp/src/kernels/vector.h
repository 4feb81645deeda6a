// The vector of this SIMD level, and the operations on it that the language does not give.

#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "table.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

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

// Each lane must be from 0 to 255.
STEM_INLINE void store_bytes(std::uint8_t* to, Ints v) {
#if STEM_LANES == 8  // where compilers narrow one lane at a time
  const __m128i halves =
      _mm_packs_epi32(_mm256_castsi256_si128(__m256i(v)), _mm256_extracti128_si256(__m256i(v), 1));
  const __m128i bytes = _mm_packus_epi16(halves, halves);
#elif STEM_LANES == 4 && defined(__SSE2__)
  const __m128i halves = _mm_packs_epi32(__m128i(v), __m128i(v));
  const __m128i bytes = _mm_packus_epi16(halves, halves);
#else
  using Bytes = std::uint8_t __attribute__((vector_size(kLanes)));
  const Bytes bytes = __builtin_convertvector(v, Bytes);
#endif
  __builtin_memcpy(to, &bytes, kLanes);
}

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

// The same, since GCC would compare and blend wherever one side is a constant.
#if STEM_LANES == 16
STEM_INLINE Vec max(Vec a, Vec b) { return _mm512_maskz_max_ps(0xffff, a, b); }
STEM_INLINE Vec min(Vec a, Vec b) { return _mm512_maskz_min_ps(0xffff, a, b); }
#elif STEM_LANES == 8
STEM_INLINE Vec max(Vec a, Vec b) { return _mm256_max_ps(a, b); }
STEM_INLINE Vec min(Vec a, Vec b) { return _mm256_min_ps(a, b); }
#elif defined(__SSE2__)
STEM_INLINE Vec max(Vec a, Vec b) { return _mm_max_ps(a, b); }
STEM_INLINE Vec min(Vec a, Vec b) { return _mm_min_ps(a, b); }
#endif

STEM_INLINE Vec sqrt(Vec v) {
  Vec root;
  for (int lane = 0; lane < kLanes; ++lane) root[lane] = __builtin_sqrtf(v[lane]);
  return root;
}

// The bits of 1 + sqrt(v), for finite v, without the divider where that is quicker. AVX-512's takes
// 19 cycles. Its 14-bit estimate, one Newton step and Markstein's correction take half of that,
// and round correctly too.
STEM_INLINE Vec one_plus_sqrt_by_newton(Vec v) {
#ifdef __AVX512F__
  v += 0x1p-76f;  // keeps the estimate finite, and changes only roots that are lost in the sum
  const Vec inverse = _mm512_maskz_rsqrt14_ps(0xffff, v);
  Vec root = v * inverse, half_inverse = 0.5f * inverse;
  const Vec error = _mm512_fnmadd_ps(root, half_inverse, splat(0.5f));
  root = _mm512_fmadd_ps(root, error, root);
  half_inverse = _mm512_fmadd_ps(half_inverse, error, half_inverse);
  return 1.0f + _mm512_fmadd_ps(_mm512_fnmadd_ps(root, root, v), half_inverse, root);
#else
  return 1.0f + sqrt(v);
#endif
}

// The bits of a - b, as the fused a - 1 * b. Many CPUs have adders apart from their multipliers,
// and a transform would leave the multipliers idle.
STEM_INLINE Vec minus_by_multiplier(Vec a, Vec b) {
#if defined(__AVX512F__)
  return _mm512_fnmadd_ps(b, splat(1), a);
#elif defined(__FMA__)
  return _mm256_fnmadd_ps(b, splat(1), a);
#else
  return a - b;
#endif
}

// Asks for the cache line `bytes` past `base`, which need not exist.
STEM_INLINE void prefetch(const void* base, std::size_t bytes) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(base) + bytes));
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

// A sum along a vector would depend on its width. This one is always kMaxLanes interleaved partial
// sums, added up from the first to the last.
struct OrderedSum {
  static constexpr int kParts = kMaxLanes / kLanes;
  Vec parts[kParts] = {};

  STEM_INLINE float total() const {
    float sum = 0;
    for (const Vec& part : parts) {
      for (int lane = 0; lane < kLanes; ++lane) sum += part[lane];
    }
    return sum;
  }
};

// Calls visit(i, part) for i = 0, kLanes, ... below `count`, a multiple of kMaxLanes. The vector at
// i belongs in that part of an OrderedSum.
template <class Visit>
STEM_INLINE void for_each_part(int count, Visit visit) {
  for (int i = 0; i < count; i += kMaxLanes) {
    STEM_UNROLL
    for (int part = 0; part < OrderedSum::kParts; ++part) visit(i + part * kLanes, part);
  }
}

}  // namespace
}  // namespace stem
