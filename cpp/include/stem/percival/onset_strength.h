// The onset strength signal (section II-A).
//
// Every 128 samples, the latest 1024 are multiplied by a Hamming window and transformed. Each bin
// becomes ln(1 + 1000 |X| / 1024) (equation 1), and the flux is the sum of the rises since the
// frame before (equation 2). A 15-tap low-pass filter at 7 Hz smooths it. Silence is taken to come
// before the audio, so n samples give floor(n / 128) values.

#pragma once

#include <cstddef>
#include <vector>

#include "stem/dsp/fft.h"
#include "stem/percival/settings.h"
#include "stem/simd.h"

namespace stem {

class OnsetStrength {
 public:
  explicit OnsetStrength(const Settings& settings, const Kernels& kernels = select_kernels());

  // Takes the output of Mono and appends to `onsets`. Frames wait until they fill a batch.
  void push(const float* samples, std::size_t count, std::vector<float>& onsets);

  // Appends the frames that are waiting. It may be called at any time, and changes no value.
  void flush(std::vector<float>& onsets);

 private:
  const Kernels* kernels_;
  std::size_t frame_size_;
  FftPlan plan_;
  std::vector<float> taps_;
  std::vector<float> samples_;  // from the start of the last frame done
  std::size_t filled_;
  std::vector<float> flux_;  // the filter's memory
  Scratch scratch_;
};

}  // namespace stem
