#include "stem/percival/autocorrelation.h"

#include <algorithm>

#include "../kernels/table.h"
#include "stem/error.h"

namespace stem {
namespace {

constexpr std::size_t kPeaks = 10;
static_assert(Autocorrelation::kBatch == kMaxLanes);

}  // namespace

Autocorrelation::Autocorrelation(const Settings& settings, const Kernels& kernels)
    : kernels_(&kernels),
      compression_(static_cast<float>(settings.checked().compression)),
      plan_(std::vector<float>(2 * kWindowSize, 1.0f)),
      onsets_(kWindowSize + (kBatch - 1) * kWindowHop),
      rows_(kBatch * kWindowSize),
      scratch_(2 * kWindowSize + plan_.work_size()) {}

const float* Autocorrelation::operator()(const float* onsets, std::size_t count) {
  if (count < 1 || count > kBatch) throw Error("a batch must have from 1 to 16 windows");
  std::copy_n(onsets, kWindowSize + (count - 1) * kWindowHop, onsets_.begin());
  kernels_->autocorrelate(plan_.tables(), onsets_.data(), static_cast<int>(count), compression_,
                          scratch_.get(), rows_.data());
  return rows_.data();
}

std::vector<float> enhance_harmonics(const float* autocorrelation, const Settings& settings) {
  const int lags = settings.checked().max_lag() + 1;
  std::vector<float> enhanced(autocorrelation, autocorrelation + lags);
  for (const int harmonic : settings.harmonics) {
    const int end = std::min(lags, (kWindowSize - 1) / harmonic + 1);
    for (int lag = 0; lag < end; ++lag) enhanced[lag] += autocorrelation[lag * harmonic];
  }
  return enhanced;
}

std::vector<int> pick_peaks(const std::vector<float>& enhanced, const Settings& settings) {
  std::vector<int> peaks(enhanced.size());
  std::size_t found = 0;
  // The authors' code leaves out the last lag, and a peak needs a neighbour on each side.
  const int end = static_cast<int>(enhanced.size()) - 2;
  for (int lag = settings.checked().min_lag() + 1; lag < end; ++lag) {
    peaks[found] = lag;  // kept only if it counts: a branch here could not be predicted
    found += enhanced[lag] > std::max(enhanced[lag - 1], enhanced[lag + 1]);
  }
  const auto higher = [&](int a, int b) {
    return enhanced[a] != enhanced[b] ? enhanced[a] > enhanced[b] : a < b;
  };
  const std::size_t kept = std::min(found, kPeaks);
  std::partial_sort(peaks.begin(), peaks.begin() + kept, peaks.begin() + found, higher);
  peaks.resize(kept);
  return peaks;
}

}  // namespace stem
