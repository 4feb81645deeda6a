// What the tracker keeps of the audio: 100 bytes a frame, at 50 frames a second.
//
// A frame is 2048 samples under a Hann window. Its magnitudes are summed into 76 bands up to 8 kHz,
// which are one bin wide in the bass and under a semitone wide above it, so that a change of pitch
// shows even where it has no attack. Their peaks are summed into 12 pitch classes in the bass and
// 12 above it. Beside the frames runs the energy of the samples' first difference in short blocks,
// which places an attack more finely than a frame can.
//
// Frames are counted from just before the first sample that is not zero, so leading silence changes
// nothing but the origin.

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "stem/dsp/fft.h"
#include "stem/simd.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {

struct Spectra {
  std::vector<std::uint8_t> rows;  // kRows for each frame, compressed
  std::vector<float> mean_band;    // one for each frame
  std::vector<float> energy;       // one for each kEnergyBlock samples, from the origin
  double origin = 0;               // the centre of the first frame, in seconds
};

// Makes the spectra independent of the volume. A band becomes 32 ln(1 + 10 band / level), where the
// level is a running mean of all the bands over the last five seconds or so. A pitch class becomes
// the root of its share of its register.
class Compressor {
 public:
  explicit Compressor(const Kernels& kernels) : kernels_(&kernels) {}

  // Appends the first `frames` of a batch, in which row r of frame f is batch[r * kBatch + f].
  void append(const float* batch, int frames, Spectra& spectra);

 private:
  const Kernels* kernels_;
  double level_ = 0;
  int frames_ = 0;  // in the running mean
};

class Spectrogram {
 public:
  explicit Spectrogram(const Kernels& kernels = select_kernels());

  // Takes the output of Mono.
  void push(const float* samples, std::size_t count);

  // The frames that are complete so far. The origin is not yet set.
  const Spectra& so_far() const { return spectra_; }

  // Ends the audio. There are no frames if it was all zeros.
  Spectra finish();

 private:
  void transform_batch();

  const Kernels* kernels_;
  FftPlan plan_;
  Compressor compressor_;
  std::vector<float> samples_;  // from the start of the next batch's first frame
  std::size_t filled_;
  std::size_t skipped_ = 0, heard_ = 0;  // samples before the first sound, and since
  Scratch scratch_;
  Spectra spectra_;
};

}  // namespace stem::tracker
