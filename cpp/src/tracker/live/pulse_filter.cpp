#include "pulse_filter.h"

#include "../../tables.h"

namespace stem::tracker {
namespace {

constexpr int kNear = 2;               // frames of period or of phase that count as the same
constexpr double kSamePeriod = 1.08;   // as a ratio
constexpr double kLeastWeight = 1e-4;  // of a period, which keeps the mass from being denormal

// The network's probability of each period.
std::array<float, kPeriods> prior_of(const float* logits) {
  const double best = *std::max_element(logits, logits + kPeriods);
  std::array<double, kPeriods> weights;
  for (int p = 0; p < kPeriods; ++p) weights[p] = exponential(logits[p] - best) + kLeastWeight;
  const double whole = total(weights, [](double weight) { return weight; });
  std::array<float, kPeriods> prior;
  for (int p = 0; p < kPeriods; ++p) prior[p] = static_cast<float>(weights[p] / whole);
  return prior;
}

}  // namespace

PulseFilter::PulseFilter(const Tuning& tuning)
    : tuning_(tuning), mass_(kLongestPeriod), even_(mass_), cosine_(mass_), sine_(mass_) {
  for (int p = 0; p < kPeriods; ++p) {
    const int period = kShortestPeriod + p;
    const auto chance = [&](int step) {
      return exponential(-tuning.live_stiffness * std::abs(step) / period);
    };
    double whole = 0;
    for (int step = -kLiveStepReach; step <= kLiveStepReach; ++step) whole += chance(step);
    for (int step = -kLiveStepReach; step <= kLiveStepReach; ++step) {
      steps_[step + kLiveStepReach][p] = static_cast<float>(chance(step) / whole);
    }
    for (int wait = 0; wait < period; ++wait) {
      even_[wait][p] = static_cast<float>(1.0 / period);
      cosine_[wait][p] = static_cast<float>(cos_pi(2.0 * wait / period));
      sine_[wait][p] = static_cast<float>(-sin_pi(2.0 * wait / period));
    }
  }
}

Forecast PulseFilter::hear(const Outputs& outputs) {
  const Row prior = prior_of(outputs.periods);
  advance();
  const Row sums = weigh(outputs, prior);
  scale_ = static_cast<float>(1 / total(sums, [](float sum) { return sum; }));
  return forecast(sums, prior);
}

void PulseFilter::advance() {
  const Row arriving = mass_[0];
  std::copy(mass_.begin() + 1, mass_.end(), mass_.begin());
  for (int p = 0; p < kPeriods; ++p) {
    float leaving = 0;
    for (int from = std::max(p - kLiveStepReach, 0);
         from <= std::min(p + kLiveStepReach, kPeriods - 1); ++from) {
      leaving += arriving[from] * steps_[from - p + kLiveStepReach][p];
    }
    mass_[kShortestPeriod + p - 1][p] = leaving;
  }
}

// Returns each period's mass.
PulseFilter::Row PulseFilter::weigh(const Outputs& outputs, const Row& prior) {
  Row kept, fresh, sums = {};
  const auto restart = static_cast<float>(exponential(-tuning_.live_restart_cost));
  const double best = *std::max_element(outputs.periods, outputs.periods + kPeriods);
  for (int p = 0; p < kPeriods; ++p) {
    const double doubt = std::min(best - outputs.periods[p], kLiveWorstTempoLogit);
    kept[p] = scale_ * static_cast<float>(1 - tuning_.live_tempo_cost * doubt);
    fresh[p] = restart * prior[p];
  }
  const auto pull = [&](int row) {
    return static_cast<float>(tuning_.live_phase_trust * std::clamp(outputs[row], -1.0, 1.0));
  };
  const float x = pull(kBeatPhaseRow), y = pull(kBeatPhaseRow + 1);
  const double logit = outputs[kBeatRow] + tuning_.live_beat_bonus;
  const auto on_beat = static_cast<float>(exponential(tuning_.live_beat_trust * logit));
  for (int wait = 0; wait < kLongestPeriod; ++wait) {
    Row& mass = mass_[wait];
    const Row &even = even_[wait], &cosine = cosine_[wait], &sine = sine_[wait];
    const float gain = wait == 0 ? on_beat : 1;
    for (int p = std::max(wait + 1 - kShortestPeriod, 0); p < kPeriods; ++p) {
      mass[p] = (mass[p] * kept[p] + fresh[p] * even[p]) * (1 + x * cosine[p] + y * sine[p]) * gain;
      sums[p] += mass[p];
    }
  }
  return sums;
}

// The centre of the mass around the likeliest period, and around its likeliest phase.
Forecast PulseFilter::forecast(const Row& sums, const Row& prior) const {
  int likeliest = 1;
  const auto around = [](const auto& values, int i) {
    return values[i - 1] + values[i] + values[i + 1];
  };
  for (int p = 2; p + 1 < kPeriods; ++p) {
    if (around(sums, p) > around(sums, likeliest)) likeliest = p;
  }
  const int reach = (kShortestPeriod + likeliest) / 2 + kNear;
  std::array<double, kLongestPeriod + 2 * kNear + 1> phases = {};  // from `reach` frames ago
  double mass = 0, moment = 0;
  for (int p = std::max(likeliest - kNear, 0); p <= std::min(likeliest + kNear, kPeriods - 1);
       ++p) {
    const int period = kShortestPeriod + p;
    mass += sums[p], moment += static_cast<double>(sums[p]) * period;
    for (int i = 0; i <= 2 * reach; ++i) phases[i] += mass_[(i - reach + 2 * period) % period][p];
  }
  Forecast found = {moment / mass, 0, 0};
  int peak = kNear;
  for (int i = kNear + 1; i <= 2 * reach - kNear; ++i) {
    if (around(phases, i) > around(phases, peak)) peak = i;
  }
  mass = moment = 0;
  for (int i = peak - kNear; i <= peak + kNear; ++i)
    mass += phases[i], moment += phases[i] * (i - reach);
  found.offset = moment / mass;
  // Nobody taps the quickest periods, which are for the eighths of uneven metres, so they are no
  // rivals of a slower one.
  double rivals = 1e-9;
  for (int p = 0; p < kPeriods; ++p) {
    if (ratio(kShortestPeriod + p, found.period) < kSamePeriod * kSamePeriod) {
      found.agreement += prior[p];
    } else if (kShortestPeriod + p >= kShortestTapped) {
      rivals += prior[p];
    }
  }
  found.agreement /= found.agreement + rivals;
  return found;
}

}  // namespace stem::tracker
