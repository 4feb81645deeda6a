// What the tracker keeps of the audio: 72 values a frame, at 50 frames a second.
//
// A frame is 2048 samples under a Hann window. Its magnitudes are summed into 48 mel bands up to
// 8 kHz, and their peaks into 12 pitch classes in the bass and 12 above it. Beside the frames runs
// the energy of the samples' first difference in short blocks, which places an attack more finely
// than a frame can.
//
// Frames are counted from just before the first sample that is not zero, so leading silence changes
// nothing but the origin.

#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <vector>

#include "stem/dsp/fft.h"
#include "stem/simd.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {

struct Spectra {
  // Row r of frame f is batches[f / kBatch][r * kBatch + f % kBatch].
  std::deque<std::array<float, kRows * kBatch>> batches;
  std::vector<float> mean_band;  // one for each frame
  std::vector<float> energy;     // one for each kEnergyBlock samples, from the origin
  double origin = 0;             // the centre of the first frame, in seconds
};

class Spectrogram {
 public:
  explicit Spectrogram(const Kernels& kernels = select_kernels());

  // Takes the output of Mono.
  void push(const float* samples, std::size_t count);

  // Ends the audio. There are no frames if it was all zeros.
  Spectra finish();

 private:
  void transform_batch();

  const Kernels* kernels_;
  FftPlan plan_;
  std::vector<float> samples_;  // from the start of the next batch's first frame
  std::size_t filled_;
  std::size_t skipped_ = 0, heard_ = 0;  // samples before the first sound, and since
  Scratch scratch_;
  Spectra spectra_;
};

}  // namespace stem::tracker
