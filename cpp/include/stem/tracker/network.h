// The frame network: spectra in, and for each frame the odds of a beat out.
//
// Input. Each band becomes ln(1 + 10 band / level), where the level is the mean band over the 5 s
// around, so that volume does not matter. Twenty-four "changes" measure how far the low bands, all
// bands and each set of pitch classes differ before and after a frame, over 0.04 to 1.28 s: chords
// and bass notes tend to change with the bar.
//
// Layers. Two small convolutions slide along frequency and time. Their output and the changes are
// projected to 48 channels, and pass through residual convolutions of three dilated taps: three at
// the frame rate, nine with 96 channels at a quarter of that rate, and four more at the full rate.
// A frame sees 7 s to each side, and every convolution takes silence to lie beyond the ends.
//
// Batch normalisation is folded into the weights. Weights and values are 16-bit whole numbers, so
// every CPU computes the same sums.

#pragma once

#include <cstdint>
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

  // These two are in units of 1 / kUnit.
  std::vector<std::int16_t> local_period;  // kPaddedPeriods for each kCoarseStep frames
  std::vector<std::int16_t> rows;          // the compressed spectra: kRows for each frame
};

// Empties spectra.batches as it goes, to save memory. There must be at least one frame.
Odds run_network(Spectra& spectra, const Kernels& kernels = select_kernels());

}  // namespace stem::tracker
