#include "filters.h"

#include <algorithm>
#include <utility>

#include "../tables.h"
#include "stem/dsp/audio_rate.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {

const std::vector<float>& hann_window() {
  static const auto window = [] {
    std::vector<float> values(kFrameSize);
    for (int n = 0; n < kFrameSize; ++n) {
      values[n] = static_cast<float>(0.5 - 0.5 * cos_pi(2.0 * n / kFrameSize));
    }
    return values;
  }();
  return window;
}

Filters band_filters() {
  static const auto tables = [] {
    std::vector<FilterTap> taps;
    std::vector<int> ends;
    double low = kMelCorner + kLowestHertz;  // all three edges are raised by the corner
    for (int band = 0; band < kBands; ++band, low *= kMelRatio) {
      const double middle = low * kMelRatio, high = middle * kMelRatio;
      for (int bin = 0; bin < kBins; ++bin) {
        const double at = kMelCorner + static_cast<double>(bin) * kAudioRate / kFrameSize;
        const double weight = std::min((at - low) / (middle - low), (high - at) / (high - middle));
        if (weight > 0) taps.push_back({bin, static_cast<float>(weight)});
      }
      ends.push_back(static_cast<int>(taps.size()));
    }
    return std::pair(taps, ends);
  }();
  return {tables.first.data(), tables.second.data()};
}

}  // namespace stem::tracker
