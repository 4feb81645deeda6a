// One layer of a network, in whole numbers: their sums are exact, whatever the order.

#pragma once

#include "vector.h"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace stem {
namespace {

// Products of 16-bit pairs in 512 bits would need an extension that the other kernels do not.
constexpr int kSumLanes = kLanes < 8 ? kLanes : 8;
constexpr int kSumsInBlock = kLayerBlock / kSumLanes;
constexpr int kRowsAtOnce = 8 / kSumsInBlock;  // eight sums leave registers for the operands
constexpr int kRowsInCache = 64;

using Sums = std::int32_t __attribute__((vector_size(4 * kSumLanes)));
using Shorts = std::int16_t __attribute__((vector_size(2 * kSumLanes)));

template <class T>
STEM_INLINE T read(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

// Each lane holds two 16-bit numbers. The result is the sum of their two products.
STEM_INLINE Sums multiply_pairs(Sums a, Sums b) {
#if STEM_LANES >= 8
  return Sums(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__SSE2__)
  return Sums(_mm_madd_epi16(__m128i(a), __m128i(b)));
#elif defined(__aarch64__)
  const auto x = int16x8_t(a), y = int16x8_t(b);
  return Sums(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
#else
  const auto low = [](Sums pairs) { return ((pairs & 0xffff) ^ 0x8000) - 0x8000; };
  return low(a) * low(b) + (a >> 16) * (b >> 16);
#endif
}

STEM_INLINE void store_saturated(std::int16_t* to, Sums y) {
#if STEM_LANES >= 8
  const auto narrow =
      _mm_packs_epi32(_mm256_castsi256_si128(__m256i(y)), _mm256_extracti128_si256(__m256i(y), 1));
#else
  const auto narrow = __builtin_convertvector(min(max(y, Sums{} - 32768), Sums{} + 32767), Shorts);
#endif
  __builtin_memcpy(to, &narrow, sizeof narrow);
}

// kLayerBlock outputs from `first` on, for `rows` rows from `row` on.
template <int rows>
STEM_INLINE void convolve_block(const Layer& layer, const Operands& at, std::ptrdiff_t row,
                                int first) {
  Sums sums[rows][kSumsInBlock];
  STEM_UNROLL
  for (int r = 0; r < rows; ++r) {
    STEM_UNROLL
    for (int v = 0; v < kSumsInBlock; ++v) {
      sums[r][v] = read<Sums>(layer.bias + first + v * kSumLanes);
    }
  }
  const std::uint32_t* weights = layer.weights + first * layer.taps * (layer.inputs / 2);
  const std::ptrdiff_t step = at.in_step;
  for (int tap = 0; tap < layer.taps; ++tap) {
    const std::int16_t* in = at.in + row * step + tap * at.tap_step;
    for (const auto* const end = in + layer.inputs; in != end; in += 2, weights += kLayerBlock) {
      STEM_UNROLL
      for (int r = 0; r < rows; ++r) {
        const Sums pair = Sums{} + read<std::int32_t>(in + r * step);
        STEM_UNROLL
        for (int v = 0; v < kSumsInBlock; ++v) {
          sums[r][v] += multiply_pairs(pair, read<Sums>(weights + v * kSumLanes));
        }
      }
    }
  }
  const int shift = layer.shift;
  const Sums floor = Sums{} + (layer.rectified ? 0 : -(1 << 30));
  const Operands to = at;  // a copy, which the stores cannot change
  STEM_UNROLL
  for (int r = 0; r < rows; ++r) {
    STEM_UNROLL
    for (int v = 0; v < kSumsInBlock; ++v) {
      const std::ptrdiff_t place = (row + r) * to.out_step + first + v * kSumLanes;
      Sums y = max(sums[r][v] >> shift, floor);
      if (to.addend) y += __builtin_convertvector(read<Shorts>(to.addend + place), Sums);
      store_saturated(to.out + place, y);
    }
  }
}

void convolve(const Layer& layer, const Operands& operands, std::ptrdiff_t rows) {
  for (std::ptrdiff_t start = 0; start < rows; start += kRowsInCache) {
    const std::ptrdiff_t end = min<std::ptrdiff_t>(start + kRowsInCache, rows);
    for (int first = 0; first < layer.outputs; first += kLayerBlock) {
      std::ptrdiff_t row = start;
      for (; row + kRowsAtOnce <= end; row += kRowsAtOnce) {
        convolve_block<kRowsAtOnce>(layer, operands, row, first);
      }
      for (; row < end; ++row) convolve_block<1>(layer, operands, row, first);
    }
  }
}

}  // namespace
}  // namespace stem
