// The network: spectra in, and for each frame the odds of a beat out.
//
// Input. Each band becomes ln(1 + 10 band / level), where the level is the mean band over the 5 s
// around, so that volume does not matter. Twelve "changes" measure how far the bass, the whole
// spectrum and the pitch classes differ before and after a frame, over 0.16 to 1.28 s: chords and
// bass notes tend to change with the bar.
//
// Layers. Two small convolutions slide along frequency and time. Their output and the changes are
// projected to 40 channels, which pass through twelve residual convolutions of three taps, dilated
// so that a frame sees 7 s to each side. Every convolution takes silence to lie beyond the ends.
// Batch normalisation is folded into the weights.

#pragma once

#include <vector>

#include "stem/simd.h"
#include "stem/tracker/spectra.h"

namespace stem::tracker {

// The network's outputs, as log odds.
struct Odds {
  std::vector<float> beat;      // for each frame: that a beat falls on it
  std::vector<float> downbeat;  // that a beat there starts a bar
  std::vector<float> music;     // that what sounds there has a beat at all
  std::vector<float> period;    // for each of kPeriods: that it is the whole recording's
  std::vector<bool> audible;    // for each frame: whether it is within 60 dB of the loudest part
};

// Empties spectra.batches as it goes, to save memory. There must be at least one frame.
Odds run_network(Spectra& spectra, const Kernels& kernels = select_kernels());

}  // namespace stem::tracker
