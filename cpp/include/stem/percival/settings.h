// The constants and settings of Percival and Tzanetakis, "Streamlined Tempo Estimation Based on
// Autocorrelation and Cross-correlation With Pulses" (2014). Equation numbers are the paper's.

#pragma once

#include <vector>

#include "stem/dsp/audio_rate.h"

namespace stem {

inline constexpr int kFrameHop = 128;  // samples from one onset value to the next
inline constexpr int kLowPassTaps = 15;
inline constexpr int kWindowSize = 2048;  // onset values in which a period is sought
inline constexpr int kWindowHop = 128;
inline constexpr double kOnsetRate = static_cast<double>(kAudioRate) / kFrameHop;

// Equation 4. It is its own inverse, so it also turns a tempo into a lag.
constexpr double bpm_of_lag(double lag) { return 60 * kOnsetRate / lag; }

// Keep the tempo voted for; double it below 71.9 BPM; or let a classifier halve or double it.
enum class OctaveRule { kBase, kHeur, kSvm3 };

// The defaults are the paper's. Each stage throws Error on a value outside the range given here.
struct Settings {
  int fft_size = 1024;                  // 256, 512, 1024 or 2048
  bool low_pass = true;                 // whether the flux is smoothed
  double compression = 0.5;             // c in equation 3, from 0.1 to 2
  std::vector<int> harmonics = {2, 4};  // the stretches in equation 5, each from 2 to 16
  bool pulse_trains = true;             // if not, a window's highest peak wins
  double search_min_bpm = 50;           // the search range, within 20 to 600
  double search_max_bpm = 210;
  double gaussian_width = 10;  // of a vote in lags, from 0.1 to 100, or 0 for one lag alone
  OctaveRule octave_rule = OctaveRule::kSvm3;

  // Equations 6 and 7, rounded down as in the authors' code: 98 and 413.
  int min_lag() const { return static_cast<int>(bpm_of_lag(search_max_bpm)); }
  int max_lag() const { return static_cast<int>(bpm_of_lag(search_min_bpm)); }

  // Onset value n answers to a sound at n / kOnsetRate - onset_delay() seconds.
  double onset_delay() const;

  // Returns these settings, if every value is in range.
  const Settings& checked() const;
};

}  // namespace stem
