#include "observations.h"

#include <array>

#include "../kernels/table.h"

namespace stem::tracker {
namespace {

std::vector<float> probabilities(std::vector<float> logits, const Kernels& kernels) {
  for (float& logit : logits) logit = -logit;
  kernels.exp_each(logits.data(), logits.size());
  for (float& odds : logits) odds = 1 / (1 + odds);
  return logits;
}

// The log of each frame's probability of a beat, over a threshold. Where the peaks around a frame
// are lower than the threshold they take its place, so in a break every path scores alike. A
// downbeat counts for a little more, so that the beats at half the tempo keep the downbeats.
std::vector<Score> beat_scores(const std::vector<float>& beat, const std::vector<float>& downbeat,
                               const Tuning& tuning, const Kernels& kernels) {
  std::vector<float> values(beat.size());
  for (std::size_t t = 0; t < beat.size(); ++t) values[t] = beat[t] * beat[t];
  const std::vector<double> means = local_means(beat, kMeanReach);
  const std::vector<double> mean_squares = local_means(values, kMeanReach);
  for (std::size_t t = 0; t < beat.size(); ++t) {
    const double threshold = std::min(tuning.beat_threshold, mean_squares[t] / (means[t] + 1e-6));
    const double here = beat[t] * (1 + kDownbeatGain * downbeat[t]);
    values[t] = static_cast<float>((here + tuning.beat_floor) / (threshold + tuning.beat_floor));
  }
  kernels.log_each(values.data(), values.size());
  std::vector<Score> scores(beat.size());
  std::transform(values.begin(), values.end(), scores.begin(), score_of);
  return scores;
}

// The probability of each period in each row, times that of music.
std::vector<float> period_probabilities(const Logits& logits, const Kernels& kernels) {
  std::vector<float> odds = logits.local_period;
  kernels.exp_each(odds.data(), odds.size());
  for (Index row = 0; row < size_of(odds) / kPeriods; ++row) {
    float* const first = &odds[row * kPeriods];
    double whole = 0;
    for (int p = 0; p < kPeriods; ++p) whole += first[p];
    const double music = probability(clamped_at(logits.music, row * kTempoStep + kTempoStep / 2));
    const auto scale = static_cast<float>(music / whole);
    for (int p = 0; p < kPeriods; ++p) first[p] *= scale;
  }
  return odds;
}

// An interval pays, for each of its frames, by how much less likely its period is than the
// likeliest nearby, and by how far it is from the tempi that people tap.
std::vector<Score> interval_scores(const std::vector<float>& probabilities, const Tuning& tuning,
                                   const Kernels& kernels) {
  const Index rows = size_of(probabilities) / kPeriods;
  const Index reach = nearest(tuning.tempo_reach * kFrameRate / kTempoStep);
  std::vector<Score> scores(probabilities.size());
  std::array<double, kPeriods> entered = {}, left = {};  // sums up to each end of the window
  const auto add = [&](std::array<double, kPeriods>& sums, Index row) {
    if (row < 0 || row >= rows) return;
    for (int p = 0; p < kPeriods; ++p) sums[p] += probabilities[row * kPeriods + p];
  };
  for (Index row = 0; row < reach; ++row) add(entered, row);
  for (Index row = 0; row < rows; ++row) {
    add(entered, row + reach);
    add(left, row - reach - 1);
    std::array<float, kPeriods> density;  // for even steps in the logarithm of the period
    for (int p = 0; p < kPeriods; ++p) {
      density[p] = static_cast<float>((entered[p] - left[p]) * (kShortestPeriod + p) + 1e-9);
    }
    const float most = *std::max_element(density.begin(), density.end());
    for (float& value : density) value = value / most + static_cast<float>(tuning.tempo_floor);
    kernels.log_each(density.data(), kPeriods);
    for (int p = 0; p < kPeriods; ++p) {
      const double period = kShortestPeriod + p;
      const double distance = period / kUsualPeriod + kUsualPeriod / period - 2;  // about ln² of it
      const double per_frame = tuning.tempo_weight * density[p] - tuning.tempo_prior * distance;
      scores[row * kPeriods + p] = static_cast<Score>(kScoreUnit * period * per_frame);
    }
  }
  return scores;
}

}  // namespace

Observations::Observations(const Evidence& evidence, const Tuning& numbers, const Kernels& kernels)
    : logits(evidence.odds),
      tuning(numbers),
      attacks(evidence.spectra.energy),
      start(-evidence.spectra.origin),
      end(evidence.duration - evidence.spectra.origin),
      beat(probabilities(logits.beat, kernels)),
      period(kPeriods) {
  const std::vector<float> periods = period_probabilities(logits, kernels);
  for (std::size_t at = 0; at < periods.size(); at += kPeriods) {
    for (int p = 0; p < kPeriods; ++p) period[p] += periods[at + p];
  }
  const double whole = total(period, [](double share) { return share; });
  for (double& share : period) share /= whole;
  scores = {beat_scores(beat, probabilities(logits.downbeat, kernels), tuning, kernels),
            interval_scores(periods, tuning, kernels)};
}

Beat Observations::beat_near(Index frame) const {
  double mass = 0, moment = 0;
  for (int step = -2; step <= 2; ++step) {
    const double value = clamped_at(beat, frame + step);
    mass += value, moment += step * value;
  }
  return {attacks.snap((static_cast<double>(frame) + moment / mass) / kFrameRate),
          square(peak(frame)) + tuning.least_weight};
}

double Observations::peak(Index frame) const {
  return std::max(
      {clamped_at(beat, frame - 1), clamped_at(beat, frame), clamped_at(beat, frame + 1)});
}

double Observations::probability_of(double bpm) const {
  double sum = 0;
  for (int p = 0; p < kPeriods; ++p) {
    if (ratio(60 * kFrameRate / (kShortestPeriod + p), bpm) < 1 + 3 * kTempoTolerance)
      sum += period[p];
  }
  return sum;
}

std::vector<Span> find_music(const Logits& logits, const Tuning& tuning) {
  // With two states, Viterbi's algorithm needs only the lead of the one over the other.
  const double cost = tuning.music_switch_cost;
  const auto logit_at = [&](Index t) { return logits.music[t] + tuning.music_bias; };
  std::vector<double> leads;
  for (Index t = 0; t < size_of(logits.music); ++t) {
    const double before = t == 0 ? 0 : std::clamp(leads.back(), -cost, cost);
    leads.push_back(before + std::clamp(logit_at(t), kLeastMusic, kMostMusic));
  }
  const auto sounds = [&](Index t) {
    return logit_at(t) > 0 && (logits.audible[t] || clamped_at(logits.audible, t + 1));
  };
  std::vector<Span> found;
  bool is_music = leads.back() > 0, is_open = false;
  for (Index t = size_of(leads) - 1; t >= 0; --t) {
    if (std::abs(leads[t]) > cost) is_music = leads[t] > 0;
    is_open = is_open && is_music;
    if (!is_music || !sounds(t)) continue;
    if (!is_open) found.push_back({t, t + 1});
    found.back().first = t;
    is_open = true;
  }
  return {found.rbegin(), found.rend()};
}

}  // namespace stem::tracker
