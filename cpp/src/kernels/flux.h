// Spectral flux (equations 1 and 2), with one logarithm for a whole frame.
//
// With a = 1 + |X|, where the window carries the scale of X, a bin's rise is
// ln max(a, a') - ln a', a' being the frame before. So the flux is the logarithm of one product
// over the bins divided by another.

#pragma once

#include "fft.h"
#include "frames.h"
#include "math.h"
#include "stem/percival/settings.h"

namespace stem {
namespace {

// A product too large for a float. Carrying powers of two out of the mantissa rounds nothing, so
// the result is the same however often that is done, as long as the mantissa stays finite.
struct Product {
  Vec mantissa = splat(1);
  Ints exponent = {};  // grows by the bias at each carry, which cancels in a ratio

  STEM_INLINE void carry() {
    exponent += bits_of(mantissa) >> kMantissaBits;
    mantissa = from_bits((bits_of(mantissa) & kMantissaMask) | kBitsOfOne);
  }
};

// With each hop as a column of the strip, one sample of consecutive frames is a run along a row.
struct Strip {
  static constexpr int offset(int sample) {
    return sample % kFrameHop * kFluxHops + sample / kFrameHop;
  }
};

constexpr int lane_after(int lane) { return lane + 1; }

// Returns false if `run` bins between carries were too many.
template <int run>
bool flux_of_strip(const FftTables& fft, const float* strip, int frames, Vec* work, float* out) {
  // The last lane needs the next batch's first, which is the cheapest lane to keep. So the batches
  // go backward in time.
  float next_frame[kLongestUnrolled * kLongestUnrolled / 2];
  for (int i = 0; i < fft.rows * fft.columns / 2; ++i) next_frame[i] = 1;
  Vec highest = {};
  for (int frame = (frames - 1) / kLanes * kLanes; frame >= 0; frame -= kLanes) {
    Product risen, before;
    real_fft<Strip>(fft, strip + frame, work, [&](const Complex* bins, int first, int count) {
      for (int start = 0; start < count; start += run) {
        STEM_UNROLL
        for (int i = 0; i < run; ++i) {
          float& kept = next_frame[first + start + i];
          // The same value either way; sharing the work keeps the divider and the multipliers busy.
          const Vec square = power(bins[start + i]);
          const Vec now = i % 2 == 0 ? 1.0f + sqrt(square) : one_plus_sqrt_by_newton(square);
          const Vec next = shuffle<lane_after>(now, splat(kept));
          kept = now[0];
          risen.mantissa *= max(next, now);
          before.mantissa *= now;
        }
        highest = max(highest, risen.mantissa);
        risen.carry();
        before.carry();
      }
    });
    store(out + frame, log(risen.mantissa / before.mantissa, risen.exponent - before.exponent));
  }
  return largest(highest) <= __FLT_MAX__;
}

// The flux from each of up to kFluxFrames frames, kFrameHop apart, to the next. The last value
// means nothing. `samples` holds kFluxHops hops and `out` kFluxFrames values, however few are
// wanted. The scratch holds those samples again, and the transform's work.
void flux(const FftTables& fft, const float* samples, int frames, void* scratch, float* out) {
  // Frames overlap, so they are transposed together.
  float* const strip = static_cast<float*>(scratch);
  Vec* const work = static_cast<Vec*>(scratch) + kFrameHop * kFluxHops / kLanes;
  for (int hop = 0; hop < frames + kMaxLanes; hop += kLanes) {
    gather_frames(samples + hop * kFrameHop, kFrameHop, kFrameHop, strip + hop, kFluxHops);
  }
  // Sixteen bins of audio within ±1 cannot overflow. Louder audio is done again, bin by bin.
  if (!flux_of_strip<16>(fft, strip, frames, work, out)) {
    flux_of_strip<1>(fft, strip, frames, work, out);
  }
}

}  // namespace
}  // namespace stem
