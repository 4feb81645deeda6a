#include "bar_counter.h"

#include "../../tables.h"

namespace stem::tracker {

BarCounter::BarCounter(const std::vector<int>& bar_lengths, const Tuning& tuning)
    : tuning_(tuning) {
  for (const int length : bar_lengths) {
    for (int beat = 0; beat < length; ++beat) places_.push_back({beat, length});
  }
  scores_.resize(places_.size());
}

Place BarCounter::count(const Outputs& outputs, double ahead) {
  const auto along = [&](int row, double turns) {
    return outputs[row] * cos_pi(2 * turns) + outputs[row + 1] * sin_pi(2 * turns);
  };
  const std::vector<double> before = scores_;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const auto [beat, length] = places_[i];
    const double turns = (beat - ahead) / length, triple = probability(outputs[kTripleRow]);
    const double metre = length % 3 == 0
                             ? tuning_.live_triple_trust * triple
                             : tuning_.live_half_bar_trust * along(kHalfBarPhaseRow, 2 * turns);
    const double past =
        std::max(before[beat == 0 ? i + length - 1 : i - 1], -tuning_.live_recount_cost);
    scores_[i] = past + along(kBarPhaseRow, turns) + metre;
  }
  const auto best = std::max_element(scores_.begin(), scores_.end());
  const double top = *best;
  for (double& score : scores_) score -= top;
  return places_[best - scores_.begin()];
}

}  // namespace stem::tracker
