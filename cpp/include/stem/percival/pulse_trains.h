// Scoring candidate periods against trains of pulses (section II-B5).
//
// For a period P, four pulses P apart, and four each at 1.5 P and 2 P with half the weight, are
// laid back from the window's end (equation 8) and slid through all P phases (equation 9). The
// right period has one phase that catches much, and others that catch little: a high maximum and a
// high variance (equation 10). Its score is its share of each among the candidates (equation 11).

#pragma once

#include <vector>

#include "stem/simd.h"

namespace stem {

struct PulseScore {
  float score;
  float maximum;
  float variance;
  int phase;  // of the maximum: how far its last pulse lies before the window's last value
};

class PulseTrains {
 public:
  explicit PulseTrains(const Kernels& kernels = select_kernels());

  // `window` has kWindowSize values. Throws Error unless each lag is from 1 to kWindowSize.
  std::vector<PulseScore> operator()(const float* window, const std::vector<int>& lags);

 private:
  const Kernels* kernels_;
  std::vector<float> padded_;  // pulses that miss the window land on zeros
};

}  // namespace stem
