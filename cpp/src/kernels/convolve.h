// One layer of a network, on bytes: sums of whole numbers are exact, whatever their order.

#pragma once

#include "vector.h"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace stem {
namespace {

#ifdef STEM_VNNI
constexpr int kSumLanes = kLanes;
#else  // products of bytes in 512 bits would need an extension that the other kernels do not
constexpr int kSumLanes = kLanes < 8 ? kLanes : 8;
#endif
constexpr int kSumsInBlock = kLayerBlock / kSumLanes;
constexpr int kSumsAtOnce = kSumLanes == 16 ? 16 : 8;  // which leaves registers for the operands

using Sums = std::int32_t __attribute__((vector_size(4 * kSumLanes)));
using Outputs = float __attribute__((vector_size(4 * kSumLanes)));

template <class T>
STEM_INLINE T read(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

// Each lane holds four unsigned inputs and four signed weights. Adds their four products.
STEM_INLINE Sums add_products(Sums sums, Sums inputs, Sums weights) {
#if defined(STEM_VNNI) && STEM_LANES == 16
  return Sums(_mm512_dpbusd_epi32(__m512i(sums), __m512i(inputs), __m512i(weights)));
#elif defined(STEM_VNNI)
  __asm__("%{vex%} vpdpbusd %2, %1, %0" : "+x"(sums) : "x"(inputs), "x"(weights));
  return sums;
#elif STEM_LANES >= 8
  const __m256i pairs = _mm256_maddubs_epi16(__m256i(inputs), __m256i(weights));
  return sums + Sums(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
#else
  using Halves = std::int16_t __attribute__((vector_size(sizeof(Sums))));
  using UnsignedHalves = std::uint16_t __attribute__((vector_size(sizeof(Sums))));
  const auto x = UnsignedHalves(inputs), w = UnsignedHalves(weights);
  const Halves pairs = Halves(x & 0xff) * (Halves(w << 8) >> 8) + Halves(x >> 8) * (Halves(w) >> 8);
#if defined(__SSE2__)
  return sums + Sums(_mm_madd_epi16(__m128i(pairs), _mm_set1_epi16(1)));
#elif defined(__aarch64__)
  return Sums(vpadalq_s16(int32x4_t(sums), int16x8_t(pairs)));
#else
  return sums + (((Sums(pairs) & 0xffff) ^ 0x8000) - 0x8000) + (Sums(pairs) >> 16);
#endif
#endif
}

// `blocks` blocks of outputs from `first` on, for `rows` rows from `row` on.
template <int rows, int blocks>
STEM_INLINE void convolve_tile(const Convolution& layer, const Operands& at, std::ptrdiff_t row,
                               int first) {
  constexpr int kVectors = blocks * kSumsInBlock;
  Sums sums[rows][kVectors];
  STEM_UNROLL
  for (int i = 0; i < rows * kVectors; ++i) sums[i / kVectors][i % kVectors] = Sums{};
  const std::ptrdiff_t step = at.in_step, block_step = kLayerBlock * layer.taps * layer.inputs;
  const std::int8_t* weights = layer.weights + first / kLayerBlock * block_step;
  for (int tap = 0; tap < layer.taps; ++tap) {
    const std::uint8_t* in = at.in + row * step + tap * at.tap_step;
    for (const auto* const end = in + layer.inputs; in != end;
         in += 4, weights += 4 * kLayerBlock) {
      STEM_UNROLL
      for (int r = 0; r < rows; ++r) {
        const Sums inputs = Sums{} + read<std::int32_t>(in + r * step);
        STEM_UNROLL
        for (int v = 0; v < kVectors; ++v) {
          const auto place = v / kSumsInBlock * block_step + v % kSumsInBlock * 4 * kSumLanes;
          sums[r][v] = add_products(sums[r][v], inputs, read<Sums>(weights + place));
        }
      }
    }
  }
  float* const out = at.out + row * at.out_step + first;
  const std::ptrdiff_t out_step = at.out_step;  // a copy, which the stores cannot change
  STEM_UNROLL
  for (int v = 0; v < kVectors; ++v) {
    const auto scale = read<Outputs>(layer.scale + first + v * kSumLanes);
    const auto bias = read<Outputs>(layer.bias + first + v * kSumLanes);
    STEM_UNROLL
    for (int r = 0; r < rows; ++r) {
      const Outputs y = __builtin_convertvector(sums[r][v], Outputs) * scale + bias;
      __builtin_memcpy(out + r * out_step + v * kSumLanes, &y, sizeof y);
    }
  }
}

template <int blocks>
void convolve_blocks(const Convolution& layer, const Operands& at, std::ptrdiff_t rows, int first) {
  constexpr int kRowsAtOnce = kSumsInBlock == 1 ? 8 : kSumsAtOnce / kSumsInBlock;
  std::ptrdiff_t row = 0;
  for (; row + kRowsAtOnce <= rows; row += kRowsAtOnce) {
    convolve_tile<kRowsAtOnce, blocks>(layer, at, row, first);
  }
  for (; row < rows; ++row) convolve_tile<1, blocks>(layer, at, row, first);
}

void convolve(const Convolution& layer, const Operands& operands, std::ptrdiff_t rows) {
  constexpr int kBlocks = kSumsInBlock == 1 ? 2 : 1;
  int first = 0;
  for (; first + kBlocks * kLayerBlock <= layer.outputs; first += kBlocks * kLayerBlock) {
    convolve_blocks<kBlocks>(layer, operands, rows, first);
  }
  if (first < layer.outputs) convolve_blocks<1>(layer, operands, rows, first);
}

// A layer's inputs: gain * value + offset, rounded down and limited to their range. A NaN becomes
// 0.
[[maybe_unused]] void quantise(const float* __restrict in, std::ptrdiff_t in_step,
                               const float* __restrict gain, const float* __restrict offset,
                               int columns, std::ptrdiff_t rows, std::uint8_t* __restrict out) {
  for (; rows > 0; --rows, in += in_step, out += columns) {
    int i = 0;
    for (; i + kLanes <= columns; i += kLanes) {
      const Vec x = load(in + i) * load(gain + i) + load(offset + i);
      store_bytes(out + i, truncate(min(max(x, Vec{}), splat(kLargestInput))));
    }
    for (; i < columns; ++i) {
      const float x = in[i] * gain[i] + offset[i];
      out[i] = static_cast<std::uint8_t>(min(max(x, 0.0f), float{kLargestInput}));
    }
  }
}

[[maybe_unused]] void add(const float* __restrict a, const float* __restrict b,
                          std::ptrdiff_t count, float* __restrict out) {
  for (std::ptrdiff_t i = 0; i < count; ++i) out[i] = a[i] + b[i];
}

}  // namespace
}  // namespace stem
