#include "stem/percival/settings.h"

#include "stem/error.h"

namespace stem {

double Settings::onset_delay() const {
  // Frame n ends at sample (n + 1) kFrameHop. A sound raises the flux most on the window's
  // steepest slope, a quarter of a frame before that.
  const int filter = low_pass ? kLowPassTaps / 2 * kFrameHop : 0;
  return static_cast<double>(filter + fft_size / 4 - kFrameHop) / kAudioRate;
}

const Settings& Settings::checked() const {
  if (fft_size != 256 && fft_size != 512 && fft_size != 1024 && fft_size != 2048) {
    throw Error("fft_size must be 256, 512, 1024 or 2048");
  }
  if (!(compression >= 0.1 && compression <= 2)) throw Error("compression must be from 0.1 to 2");
  for (const int harmonic : harmonics) {
    if (harmonic < 2 || harmonic > 16) throw Error("each harmonic must be from 2 to 16");
  }
  if (!(20 <= search_min_bpm && search_min_bpm < search_max_bpm && search_max_bpm <= 600)) {
    throw Error("the search range must run upwards, within 20 to 600 BPM");
  }
  if (!(gaussian_width == 0 || (gaussian_width >= 0.1 && gaussian_width <= 100))) {
    throw Error("gaussian_width must be 0, or from 0.1 to 100");
  }
  return *this;
}

}  // namespace stem
