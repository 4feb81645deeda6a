// A window's likely beat periods (sections II-B2 to II-B4).
//
// The generalized autocorrelation is the inverse transform of |X|^c, where X is the transform of
// the window padded to twice its length (equation 3). With c below 2 its peaks are narrower than
// the ordinary autocorrelation's. A true beat also repeats at two and four times its period, so
// those lags are added in (equation 5), and the ten highest peaks become the candidates.

#pragma once

#include <cstddef>
#include <vector>

#include "stem/dsp/fft.h"
#include "stem/percival/settings.h"
#include "stem/simd.h"

namespace stem {

class Autocorrelation {
 public:
  static constexpr std::size_t kBatch = 16;  // this many windows cost no more than one

  explicit Autocorrelation(const Settings& settings, const Kernels& kernels = select_kernels());

  // Takes `count` windows, at most kBatch, that start kWindowHop apart. Returns a row of
  // kWindowSize lags for each, which lasts until the next call.
  const float* operator()(const float* onsets, std::size_t count);

 private:
  const Kernels* kernels_;
  float compression_;
  FftPlan plan_;
  std::vector<float> onsets_, rows_;
  Scratch scratch_;
};

// Equation 5, for lags 0 to max_lag(). A stretched lag beyond the window adds nothing.
std::vector<float> enhance_harmonics(const float* autocorrelation, const Settings& settings);

// The lags of the ten highest strict local maxima in the search range, highest first.
std::vector<int> pick_peaks(const std::vector<float>& enhanced, const Settings& settings);

}  // namespace stem
