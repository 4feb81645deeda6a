// One beat period for each window of the onset strength signal (section II-B).
//
// A window is 2048 values, about 6 s, and one starts every 128. Its autocorrelation proposes
// periods and the pulse trains choose among them (equation 12).

#pragma once

#include <cstddef>
#include <vector>

#include "stem/percival/autocorrelation.h"
#include "stem/percival/pulse_trains.h"
#include "stem/percival/settings.h"

namespace stem {

struct Windows {
  std::vector<int> lags;        // each window's winner, or 0 where it has no peak, as in silence
  std::vector<float> enhanced;  // if it is kept: a row of max_lag() + 1 values for each window
};

class BeatPeriod {
 public:
  BeatPeriod(const Settings& settings, bool keep_enhanced,
             const Kernels& kernels = select_kernels());

  // Appends to `windows`. Windows wait until they fill a batch.
  void push(const float* onsets, std::size_t count, Windows& windows);

  // Appends the windows that are waiting. It may be called at any time, and changes no value.
  void flush(Windows& windows);

 private:
  int choose(const float* window, const std::vector<int>& candidates);

  Settings settings_;
  bool keep_enhanced_;
  Autocorrelation autocorrelation_;
  PulseTrains pulse_trains_;
  std::vector<float> onsets_;  // from the start of the next window
};

}  // namespace stem
