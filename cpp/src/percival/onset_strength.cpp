#include "stem/percival/onset_strength.h"

#include <algorithm>
#include <numeric>

#include "../kernels/table.h"
#include "../tables.h"

namespace stem {
namespace {

constexpr double kLogGain = 1000;  // equation 1
constexpr double kCutoffHertz = 7;

std::vector<float> scaled_hamming(int size) {
  std::vector<float> window(size);
  for (int n = 0; n < size; ++n)
    window[n] = static_cast<float>(hamming(n, size) * (kLogGain / size));
  return window;
}

std::vector<float> low_pass_taps() {
  std::vector<double> shape(kLowPassTaps);
  for (int n = 0; n < kLowPassTaps; ++n) {
    shape[n] =
        sinc((n - kLowPassTaps / 2) * (2 * kCutoffHertz / kOnsetRate)) * hamming(n, kLowPassTaps);
  }
  const double sum = std::accumulate(shape.begin(), shape.end(), 0.0);
  std::vector<float> taps;
  for (const double tap : shape) taps.push_back(static_cast<float>(tap / sum));
  return taps;
}

}  // namespace

OnsetStrength::OnsetStrength(const Settings& settings, const Kernels& kernels)
    : kernels_(&kernels),
      frame_size_(settings.checked().fft_size),
      plan_(scaled_hamming(settings.fft_size)),
      taps_(settings.low_pass ? low_pass_taps() : std::vector<float>{1}),
      samples_(kFluxHops * kFrameHop),
      filled_(frame_size_),
      flux_(taps_.size() - 1),
      scratch_(kFluxHops * kFrameHop / kMaxLanes + plan_.work_size()) {}

void OnsetStrength::push(const float* samples, std::size_t count, std::vector<float>& onsets) {
  const std::size_t batch = frame_size_ + (kFluxFrames - 1) * kFrameHop;
  for (std::size_t done = 0; done < count;) {
    const std::size_t taken = std::min(batch - filled_, count - done);
    std::copy_n(samples + done, taken, samples_.begin() + filled_);
    filled_ += taken;
    done += taken;
    if (filled_ == batch) flush(onsets);
  }
}

void OnsetStrength::flush(std::vector<float>& onsets) {
  const std::size_t frames = (filled_ - frame_size_) / kFrameHop;
  if (frames == 0) return;
  // The last frame done is transformed again, as the one before the first.
  float flux[kFluxFrames];
  kernels_->flux(plan_.tables(), samples_.data(), static_cast<int>(frames) + 1, scratch_.get(),
                 flux);
  std::copy(samples_.begin() + frames * kFrameHop, samples_.begin() + filled_, samples_.begin());
  filled_ -= frames * kFrameHop;

  flux_.insert(flux_.end(), flux, flux + frames);
  onsets.resize(onsets.size() + frames);
  float* const smoothed = &onsets[onsets.size() - frames];
  for (std::size_t tap = 0; tap < taps_.size(); ++tap) {
    const float weight = taps_[tap];
    const float* const delayed = &flux_[taps_.size() - 1 - tap];
    for (std::size_t n = 0; n < frames; ++n) smoothed[n] += delayed[n] * weight;
  }
  flux_.erase(flux_.begin(), flux_.begin() + frames);
}

}  // namespace stem
