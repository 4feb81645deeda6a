#include "stem/percival/beat_period.h"

#include <algorithm>

namespace stem {

BeatPeriod::BeatPeriod(const Settings& settings, bool keep_enhanced, const Kernels& kernels)
    : settings_(settings),
      keep_enhanced_(keep_enhanced),
      autocorrelation_(settings, kernels),
      pulse_trains_(kernels) {}

void BeatPeriod::push(const float* onsets, std::size_t count, Windows& windows) {
  constexpr std::size_t kFullBatch = kWindowSize + (Autocorrelation::kBatch - 1) * kWindowHop;
  for (std::size_t done = 0; done < count;) {
    const std::size_t taken = std::min(kFullBatch - onsets_.size(), count - done);
    onsets_.insert(onsets_.end(), onsets + done, onsets + done + taken);
    done += taken;
    if (onsets_.size() == kFullBatch) flush(windows);
  }
}

void BeatPeriod::flush(Windows& windows) {
  if (onsets_.size() < kWindowSize) return;
  const std::size_t count = (onsets_.size() - kWindowSize) / kWindowHop + 1;
  const float* const rows = autocorrelation_(onsets_.data(), count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<float> enhanced = enhance_harmonics(rows + i * kWindowSize, settings_);
    windows.lags.push_back(choose(&onsets_[i * kWindowHop], pick_peaks(enhanced, settings_)));
    if (keep_enhanced_) {
      windows.enhanced.insert(windows.enhanced.end(), enhanced.begin(), enhanced.end());
    }
  }
  onsets_.erase(onsets_.begin(), onsets_.begin() + count * kWindowHop);
}

int BeatPeriod::choose(const float* window, const std::vector<int>& candidates) {
  if (candidates.empty()) return 0;
  if (!settings_.pulse_trains) return candidates.front();
  const std::vector<PulseScore> scores = pulse_trains_(window, candidates);
  const auto best = std::max_element(
      scores.begin(), scores.end(), [](const auto& a, const auto& b) { return a.score < b.score; });
  return candidates[best - scores.begin()];
}

}  // namespace stem
