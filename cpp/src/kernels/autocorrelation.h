// The generalized autocorrelation (equation 3) of one window in each lane.

#pragma once

#include "fft.h"
#include "frames.h"
#include "math.h"
#include "stem/percival/settings.h"

namespace stem {
namespace {

// |X|^c, from |X|^2.
STEM_INLINE Vec compress(Vec power, float c) {
  if (c == 0.5f) return sqrt(sqrt(power));
  return power >= __FLT_MIN__ ? exp(log(power) * (c / 2)) : Vec{};
}

// Writes a row of kWindowSize lags for each window; they start kWindowHop apart. `onsets` and
// `out` have room for kMaxLanes windows. The scratch holds a padded window and the transform's
// work.
void autocorrelate(const FftTables& fft, const float* onsets, int windows, float compression,
                   void* scratch, float* out) {
  constexpr int kSize = 2 * kWindowSize;
  Vec* const signal = static_cast<Vec*>(scratch);
  Vec* const work = signal + kSize;
  for (int window = 0; window < windows; window += kLanes) {
    gather_frames(onsets + window * kWindowHop, kWindowHop, kWindowSize, floats(signal));
    for (int i = kWindowSize; i < kSize; ++i) signal[i] = Vec{};

    const Vec sum =
        real_fft(fft, floats(signal), work, [&](const Complex* bins, int first, int count) {
          for (int i = 0; i < count; ++i) {
            const int bin = fft.bins[first + i];
            signal[bin] = signal[kSize - bin] = compress(power(bins[i]), compression);
          }
        });
    signal[0] = compress(sum * sum, compression);

    // The spectrum is real and even, so its inverse transform is its forward one, scaled.
    const Vec lag_0 =
        real_fft(fft, floats(signal), work, [&](const Complex* lags, int first, int count) {
          for (int i = 0; i < count; ++i) signal[fft.bins[first + i]] = lags[i].re * (1.0f / kSize);
        });
    signal[0] = lag_0 * (1.0f / kSize);
    scatter_frames(floats(signal), kWindowSize, out + window * kWindowSize);
  }
}

}  // namespace
}  // namespace stem
