#include "path.h"

#include <array>
#include <limits>

#include "../kernels/table.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr double kFaint = 0.05;  // a probability too small to be worth correlating
constexpr float kNever = -std::numeric_limits<float>::infinity();

// Where nothing nearby earns anything, the best frame is made free. Otherwise the path would cross
// a break with as few beats as it could, and not at the tempo that it had.
std::vector<float> rewards(const std::vector<float>& odds, const Tuning& tuning) {
  const Index count = size_of(odds), reach = nearest(tuning.neutral_reach);
  const auto bonus = static_cast<float>(tuning.beat_bonus);
  std::vector<float> reward(count + 2 * reach, kNever), nearby(count, kNever);
  for (Index t = 0; t < count; ++t) reward[reach + t] = odds[t] + bonus;
  for (Index shift = 0; shift <= 2 * reach; ++shift) {
    for (Index t = 0; t < count; ++t) nearby[t] = std::max(nearby[t], reward[t + shift]);
  }
  for (Index t = 0; t < count; ++t) nearby[t] = reward[reach + t] - std::min(nearby[t], 0.0f);
  return nearby;
}

// Row `step` holds the cost of reaching each period from the one `step - kStepReach` longer.
// Half a frame is free, since a period between two whole numbers must alternate.
std::vector<float> step_costs(double factor, const Tuning& tuning) {
  std::vector<float> costs((2 * kStepReach + 1) * kPaddedPeriods);
  for (int step = -kStepReach; step <= kStepReach; ++step) {
    for (int p = 0; p < kPeriods; ++p) {
      const double change =
          std::max(std::abs(step) - 0.5, 0.0) / (kShortestPeriod + p + std::min(step, 0));
      costs[(step + kStepReach) * kPaddedPeriods + p] = static_cast<float>(
          factor * change * (tuning.step_cost + tuning.squared_step_cost * change));
    }
  }
  return costs;
}

// What a path pays for each frame that it spends at each period, as time goes on.
class Tolls {
 public:
  Tolls(const Odds& odds, double centre, double stray_cost, const Tuning& tuning)
      : odds_(odds.local_period), tuning_(tuning), reach_(nearest(tuning.tempo_reach)) {
    for (int p = 0; p < kPeriods; ++p) {
      const double away = ratio(kShortestPeriod + p, centre) - tuning.free_ratio;
      const double share = std::clamp(away / (tuning.worst_ratio - tuning.free_ratio), 0.0, 1.0);
      stray_[p] = static_cast<float>(stray_cost * share);
    }
    for (Index row = 0; row < reach_; ++row) count(row, 1);
  }

  // At the next coarse frame.
  std::array<float, kPeriods> next() {
    count(row_ + reach_, 1);
    count(row_++ - reach_ - 1, -1);
    const std::int32_t best = *std::max_element(sums_.begin(), sums_.end());
    const auto scale = static_cast<float>(tuning_.tempo_cost / (kUnit * rows_));
    std::array<float, kPeriods> tolls;
    for (int p = 0; p < kPeriods; ++p) {
      tolls[p] = stray_[p] + static_cast<float>(best - sums_[p]) * scale;
    }
    return tolls;
  }

 private:
  void count(Index row, int sign) {
    if (row < 0 || row * kPaddedPeriods >= size_of(odds_)) return;
    for (int p = 0; p < kPeriods; ++p) sums_[p] += sign * odds_[row * kPaddedPeriods + p];
    rows_ += sign;
  }

  const std::vector<std::int16_t>& odds_;
  const Tuning& tuning_;
  Index reach_, row_ = 0;
  int rows_ = 0;
  std::array<float, kPeriods> stray_;
  std::array<std::int32_t, kPeriods> sums_ = {};
};

}  // namespace

std::vector<Pulse> find_pulses(const std::vector<float>& beat,
                               const std::vector<float>& period_odds, const Tuning& tuning) {
  std::vector<float> padded = beat;
  padded.resize(beat.size() + kLongestPeriod + 1);
  std::array<float, kPeriods + 2> repeats = {};
  for (std::size_t t = 0; t < beat.size(); ++t) {
    if (beat[t] <= kFaint) continue;
    const float* const later = &padded[t + kShortestPeriod - 1];
    for (std::size_t i = 0; i < repeats.size(); ++i) repeats[i] += later[i] * beat[t];
  }
  const float likeliest = *std::max_element(period_odds.begin(), period_odds.end());
  std::vector<Pulse> pulses;
  for (int p = 0; p < kPeriods; ++p) {
    const double before = repeats[p], peak = repeats[p + 1], after = repeats[p + 2];
    if (before >= peak || peak < after) continue;
    const double offset = 0.5 * (after - before) / ((peak - before) + (peak - after));
    const double period = kShortestPeriod + p;
    const double prior = exponential(tuning.tempo_trust * (period_odds[p] - likeliest));
    pulses.push_back({period + offset, peak * period * prior});
  }
  std::stable_sort(pulses.begin(), pulses.end(),
                   [](const Pulse& a, const Pulse& b) { return a.salience > b.salience; });
  return pulses;
}

std::vector<Index> beat_frames(const Odds& odds, double centre, Restraint restraint,
                               const Tuning& tuning, const Kernels& kernels) {
  const std::vector<float> reward = rewards(odds.beat, tuning);
  const std::vector<float> step_cost = step_costs(restraint.change, tuning);
  const auto jump_cost = static_cast<float>(restraint.change * tuning.jump_cost);
  const Index count = size_of(reward);
  Tolls tolls(odds, centre, restraint.stray * tuning.stray_cost, tuning);
  std::array<float, kPeriods> toll = tolls.next();

  // The best score of a path whose beat at a frame comes period p after the one before. Only the
  // next frames are needed, so the rows are a ring.
  constexpr Index kRing = 128, kRow = kPaddedPeriods + kMaxLanes;
  std::vector<float> ring((kRing + 1) * kRow, kNever);
  const auto arriving = [&](Index frame) { return &ring[frame % kRing * kRow + kMaxLanes]; };
  for (int p = 0; p < kPeriods; ++p) {
    for (int t = 0; t < kLongestPeriod; ++t) arriving(t)[p] = 0 - toll[p] * static_cast<float>(t);
  }

  std::vector<std::uint8_t> came_from(count * kPaddedPeriods);
  float best = kNever;
  Index frame = 0, period = 0;
  for (Index t = 0; t < count; ++t) {
    if (t > 0 && t % kCoarseStep == 0) toll = tolls.next();
    float leaving[kPaddedPeriods];
    kernels.path_step(arriving(t), step_cost.data(), jump_cost, reward[t], leaving,
                      &came_from[t * kPaddedPeriods]);
    for (int p = 0; p < kPeriods; ++p) {
      arriving(t + kShortestPeriod + p)[p] =
          leaving[p] - toll[p] * static_cast<float>(kShortestPeriod + p);
    }
    for (Index p = std::max<Index>(count - t - kShortestPeriod, 0); p < kPeriods; ++p) {
      const float ending = leaving[p] - toll[p] * static_cast<float>(count - t);
      if (ending > best) best = ending, frame = t, period = p;
    }
  }

  std::vector<Index> frames;
  for (; frame >= 0; frame -= kShortestPeriod + period) {
    frames.push_back(frame);
    period = came_from[frame * kPaddedPeriods + period];
  }
  return {frames.rbegin(), frames.rend()};
}

}  // namespace stem::tracker
