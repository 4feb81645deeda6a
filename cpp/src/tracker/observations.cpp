#include "observations.h"

#include <numeric>

#include "../kernels/table.h"

namespace stem::tracker {
namespace {

std::vector<float> probabilities(std::vector<float> logits, const Kernels& kernels) {
  for (float& logit : logits) logit = -logit;
  kernels.exp_each(logits.data(), logits.size());
  for (float& odds : logits) odds = 1 / (1 + odds);
  return logits;
}

// The log of each frame's odds of a beat, over those of a threshold. Where the peaks around a frame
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
    values[t] = static_cast<float>((here + kBeatFloor) * (1 + kBeatFloor - threshold) /
                                   ((1 + kBeatFloor - beat[t]) * (threshold + kBeatFloor)));
  }
  kernels.log_each(values.data(), values.size());
  std::vector<Score> scores(beat.size());
  std::transform(values.begin(), values.end(), scores.begin(), score_of);
  return scores;
}

// An interval pays for each frame by how far it is from the tempi that people tap. A fast one pays
// more, since the network has learnt from much music that is counted fast.
PeriodScores interval_scores(const Tuning& tuning) {
  PeriodScores scores;
  for (int p = 0; p < kPeriods; ++p) {
    const double period = kShortestPeriod + p, bpm = 60 * kFrameRate / period;
    const double distance = log_distance(period, kUsualPeriod);
    const double haste = std::clamp((bpm - kBriskBpm) / (kFastBpm - kBriskBpm), 0.0, 1.0);
    scores[p] = -score_of(tuning.tempo_prior * period * distance + tuning.fast_cost * haste);
  }
  return scores;
}

// The probability of each period, over all the rows that are music.
std::vector<double> period_probabilities(const Logits& logits, const Kernels& kernels) {
  std::vector<float> odds = logits.local_period;
  kernels.exp_each(odds.data(), odds.size());
  std::vector<double> sums(kPeriods);
  for (Index row = 0; row < size_of(odds) / kPeriods; ++row) {
    const float* const first = &odds[row * kPeriods];
    const double music = probability(clamped_at(logits.music, row * kTempoStep + kTempoStep / 2));
    const double scale = music / std::accumulate(first, first + kPeriods, 0.0);
    for (int p = 0; p < kPeriods; ++p) sums[p] += first[p] * scale;
  }
  const double whole = std::accumulate(sums.begin(), sums.end(), 0.0);
  for (double& share : sums) share /= whole;
  return sums;
}

}  // namespace

Observations::Observations(const Evidence& evidence, const Tuning& numbers, const Kernels& kernels)
    : logits(evidence.odds),
      tuning(numbers),
      attacks(evidence.spectra.energy),
      start(-evidence.spectra.origin),
      end(evidence.duration - evidence.spectra.origin),
      beat(probabilities(logits.beat, kernels)),
      period(period_probabilities(logits, kernels)),
      scores{beat_scores(beat, probabilities(logits.downbeat, kernels), tuning, kernels),
             interval_scores(tuning)} {}

Beat Observations::beat_near(Index frame) const {
  double mass = 0, moment = 0;
  for (int step = -2; step <= 2; ++step) {
    const double value = clamped_at(beat, frame + step);
    mass += value, moment += step * value;
  }
  return {attacks.snap((static_cast<double>(frame) + moment / mass) / kFrameRate),
          square(peak(frame)) + kLeastWeight};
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
  const double cost = kMusicSwitchCost;
  std::vector<double> leads;
  for (Index t = 0; t < size_of(logits.music); ++t) {
    const double before = t == 0 ? 0 : std::clamp(leads.back(), -cost, cost);
    leads.push_back(before +
                    std::clamp(logits.music[t] + tuning.music_bias, kLeastMusic, kMostMusic));
  }
  const auto sounds = [&](Index t) {
    return logits.music[t] > kFaintMusic &&
           (logits.audible[t] || clamped_at(logits.audible, t + 1));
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
