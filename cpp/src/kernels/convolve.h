// One layer of a network, on bytes: sums of whole numbers are exact, whatever their order.

#pragma once

#include "vector.h"

#ifdef __aarch64__
#include <arm_neon.h>
#endif

namespace stem {
namespace {

template <class T>
STEM_INLINE T read(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

// Four bytes in every lane.
STEM_INLINE Ints broadcast(const std::uint8_t* from) {
#if STEM_LANES == \
    8  // AMD's CPUs need no arithmetic unit for this form, as they do for vpbroadcastd
  Ints lanes;
  __asm__("vbroadcastss %1, %0"
          : "=x"(lanes)
          : "m"(*reinterpret_cast<const std::uint8_t (*)[4]>(from)));
  return lanes;
#else
  return Ints{} + read<std::int32_t>(from);
#endif
}

// In add_products, each lane of `inputs` and of `weights` holds four bytes. A tile is as many rows
// and vectors of outputs as leave registers for the operands.
#if defined(STEM_VNNI) || defined(__ARM_FEATURE_DOTPROD)

constexpr int kTileRows = kLanes == 8 ? 6 : 8, kTileVectors = 2;
constexpr int kRun = 1;
using Partial = Ints;

STEM_INLINE Ints add_products(Ints sums, Ints inputs, Ints weights) {
#if defined(__ARM_FEATURE_DOTPROD)
  return Ints(vdotq_s32(int32x4_t(sums), int8x16_t(inputs), int8x16_t(weights)));
#elif STEM_LANES == 16
  __asm__("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(inputs), "v"(weights));
  return sums;
#else
  __asm__("%{vex%} vpdpbusd %2, %1, %0" : "+x"(sums) : "x"(inputs), "x"(weights));
  return sums;
#endif
}

STEM_INLINE Partial start_run(Ints sums) { return sums; }
STEM_INLINE Ints end_run(Ints, Partial partial) { return partial; }

#else  // Two products are summed in each half of a lane, and the halves at the end of a run.

constexpr int kTileRows = kLanes == 4 ? 4 : 8, kTileVectors = kLanes == 8 ? 1 : 2;
constexpr int kRun = 4;  // calls of add_products whose sums fit 16 bits
static_assert(2 * kRun * kLargestInput * kLargestWeight < 1 << 15);
using Partial = std::int16_t __attribute__((vector_size(sizeof(Ints))));

STEM_INLINE Partial add_products(Partial pairs, Ints inputs, Ints weights) {
#if STEM_LANES == 16
  pairs += Partial(_mm512_maddubs_epi16(__m512i(inputs), __m512i(weights)));
#elif STEM_LANES == 8
  pairs += Partial(_mm256_maddubs_epi16(__m256i(inputs), __m256i(weights)));
#else
  using Unsigned = std::uint16_t __attribute__((vector_size(sizeof(Ints))));
  const auto x = Partial(inputs), w = Partial(weights);
  pairs += (x & 0xff) * (Partial(Unsigned(w) << 8) >> 8) + (x >> 8) * (w >> 8);
#endif
#if defined(__SSE2__)
  __asm__("" : "+v"(pairs));  // or GCC puts off the additions, and runs out of registers
#endif
  return pairs;
}

STEM_INLINE Partial start_run(Ints) { return Partial{}; }

STEM_INLINE Ints end_run(Ints sums, Partial pairs) {
#if STEM_LANES == 16
  return sums + Ints(_mm512_madd_epi16(__m512i(pairs), _mm512_set1_epi16(1)));
#elif STEM_LANES == 8
  return sums + Ints(_mm256_madd_epi16(__m256i(pairs), _mm256_set1_epi16(1)));
#elif defined(__SSE2__)
  return sums + Ints(_mm_madd_epi16(__m128i(pairs), _mm_set1_epi16(1)));
#elif defined(__aarch64__)
  return Ints(vpadalq_s16(int32x4_t(sums), int16x8_t(pairs)));
#else
  return sums + (((Ints(pairs) & 0xffff) ^ 0x8000) - 0x8000) + (Ints(pairs) >> 16);
#endif
}

#endif

// Adds the products of the next 4 * `run` inputs of each row.
template <int run, int rows, int vectors>
STEM_INLINE void add_run(const std::uint8_t* in, std::ptrdiff_t in_step, const std::int8_t* weights,
                         std::ptrdiff_t block_step, Ints (&sums)[rows][vectors]) {
  const auto weights_of = [&](int v, int i) {
    const int output = v * kLanes;
    return read<Ints>(weights + output / kLayerBlock * block_step +
                      4 * (i * kLayerBlock + output % kLayerBlock));
  };
  STEM_UNROLL
  for (int r = 0; r < rows; ++r) {
    Partial partials[vectors];
    STEM_UNROLL
    for (int v = 0; v < vectors; ++v) partials[v] = start_run(sums[r][v]);
    STEM_UNROLL
    for (int i = 0; i < run; ++i) {
      const Ints inputs = broadcast(in + r * in_step + 4 * i);
      STEM_UNROLL
      for (int v = 0; v < vectors; ++v)
        partials[v] = add_products(partials[v], inputs, weights_of(v, i));
    }
    STEM_UNROLL
    for (int v = 0; v < vectors; ++v) sums[r][v] = end_run(sums[r][v], partials[v]);
  }
}

// `vectors` vectors of outputs from `first` on, for `rows` rows from `row` on.
template <int rows, int vectors>
void convolve_tile(const Convolution& layer, const Operands& at, std::ptrdiff_t row, int first) {
  Ints sums[rows][vectors];
  STEM_UNROLL
  for (int i = 0; i < rows * vectors; ++i) sums[i / vectors][i % vectors] = Ints{};
  const std::ptrdiff_t block_step = kLayerBlock * layer.taps * layer.inputs;
  const std::int8_t* weights =
      layer.weights + first / kLayerBlock * block_step + 4 * (first % kLayerBlock);
  for (int tap = 0; tap < layer.taps; ++tap) {
    const std::uint8_t* in = at.in + row * at.in_step + tap * at.tap_step;
    const std::uint8_t* const end = in + layer.inputs;
    for (; end - in >= 4 * kRun; in += 4 * kRun, weights += 4 * kRun * kLayerBlock) {
      add_run<kRun>(in, at.in_step, weights, block_step, sums);
    }
    for (; kRun > 1 && in != end; in += 4, weights += 4 * kLayerBlock) {
      add_run<1>(in, at.in_step, weights, block_step, sums);
    }
  }
  float* const out = at.out + row * at.out_step + first;
  const std::ptrdiff_t out_step = at.out_step;  // a copy, which the stores cannot change
  STEM_UNROLL
  for (int v = 0; v < vectors; ++v) {
    const Vec scale = load(layer.scale + first + v * kLanes);
    const Vec bias = load(layer.bias + first + v * kLanes);
    STEM_UNROLL
    for (int r = 0; r < rows; ++r) {
      store(out + r * out_step + v * kLanes, to_float(sums[r][v]) * scale + bias);
    }
  }
}

// The outputs from `first` on, in the widest tiles that fit.
template <int vectors>
void convolve_from(const Convolution& layer, const Operands& at, std::ptrdiff_t rows, int first) {
  for (; first + vectors * kLanes <= layer.outputs; first += vectors * kLanes) {
    if (rows < kTileRows) {
      for (int row = 0; row < rows; ++row) convolve_tile<1, vectors>(layer, at, row, first);
      continue;
    }
    for (std::ptrdiff_t row = 0; row < rows; row += kTileRows) {  // the last two may overlap
      convolve_tile<kTileRows, vectors>(layer, at, min(row, rows - kTileRows), first);
    }
  }
  if constexpr (vectors * kLanes > kLayerBlock) convolve_from<vectors / 2>(layer, at, rows, first);
}

void convolve(const Convolution& layer, const Operands& operands, std::ptrdiff_t rows) {
  convolve_from<kTileVectors>(layer, operands, rows, 0);
}

// A layer's inputs: gain * value + offset, rounded down and limited to their range. A NaN becomes
// 0.
[[maybe_unused]] void quantise(const float* __restrict in, std::ptrdiff_t in_step,
                               const float* __restrict gain, const float* __restrict offset,
                               int columns, std::ptrdiff_t rows, std::uint8_t* __restrict out) {
  for (; rows > 0; --rows, in += in_step, out += columns) {
    const auto scaled = [&](int i) { return load(in + i) * load(gain + i) + load(offset + i); };
    const auto put = [&](int i) {
      store_bytes(out + i, truncate(min(max(scaled(i), Vec{}), splat(kLargestInput))));
    };
    int i = 0;
#if STEM_LANES == 8  // Packing four vectors also limits them to 0, and NaN with them.
    for (; i + 4 * kLanes <= columns; i += 4 * kLanes) {
      const auto at = [&](int v) {
        return _mm256_cvttps_epi32(min(splat(kLargestInput), scaled(i + v * kLanes)));
      };
      const __m256i bytes =
          _mm256_packus_epi16(_mm256_packs_epi32(at(0), at(1)), _mm256_packs_epi32(at(2), at(3)));
      const __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + i),
                          _mm256_permutevar8x32_epi32(bytes, order));
    }
#endif
    if (columns >= kLanes) {
      for (; i < columns; i += kLanes) put(min(i, columns - kLanes));  // the last two may overlap
      continue;
    }
    for (; i < columns; ++i) {
      const float x = in[i] * gain[i] + offset[i];
      out[i] = static_cast<std::uint8_t>(min(max(x, 0.0f), float{kLargestInput}));
    }
  }
}

[[maybe_unused]] void add(const float* __restrict values, std::ptrdiff_t count,
                          float* __restrict to) {
  for (std::ptrdiff_t i = 0; i < count; ++i) to[i] += values[i];
}

}  // namespace
}  // namespace stem
