#include "path.h"

#include <array>
#include <limits>

#include "../kernels/table.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr float kLowestOdds = -5;   // so that one missing hit does not end a path
constexpr float kBeatBonus = 1.5f;  // a doubtful beat is still better than none
constexpr Index kNeutralReach = 25;
constexpr double kStepCost = 20, kSquaredStepCost = 200;  // times the relative change of period
constexpr float kJumpCost = 12;                           // for any change at all
constexpr double kFreeRatio = 1.1, kWorstRatio = 1.4;     // the stray cost grows between these
constexpr double kFaint = 0.05;
constexpr double kSoundless = 0.04;  // a rise in level, beside those of the neighbouring beats
constexpr double kNearlyHalf = 0.42;

constexpr int kLongestPeriod = kShortestPeriod + kPeriods - 1;
constexpr float kNever = -std::numeric_limits<float>::infinity();

// Where nothing nearby earns anything, the best frame is made free. Otherwise the path would cross
// a break with as few beats as it could, and not at the tempo that it had.
std::vector<float> rewards(const std::vector<float>& odds) {
  const Index count = size_of(odds);
  std::vector<float> reward(count + 2 * kNeutralReach, kNever), nearby(count, kNever);
  for (Index t = 0; t < count; ++t) {
    reward[kNeutralReach + t] = std::max(odds[t], kLowestOdds) + kBeatBonus;
  }
  for (Index shift = 0; shift <= 2 * kNeutralReach; ++shift) {
    for (Index t = 0; t < count; ++t) nearby[t] = std::max(nearby[t], reward[t + shift]);
  }
  for (Index t = 0; t < count; ++t)
    nearby[t] = reward[kNeutralReach + t] - std::min(nearby[t], 0.0f);
  return nearby;
}

// Row `step` holds the cost of reaching each period from the one `step - kStepReach` longer.
// Half a frame is free, since a period between two whole numbers must alternate.
std::vector<float> step_costs() {
  std::vector<float> costs((2 * kStepReach + 1) * kPaddedPeriods);
  for (int step = -kStepReach; step <= kStepReach; ++step) {
    for (int p = 0; p < kPeriods; ++p) {
      const double change =
          std::max(std::abs(step) - 0.5, 0.0) / (kShortestPeriod + p + std::min(step, 0));
      costs[(step + kStepReach) * kPaddedPeriods + p] =
          static_cast<float>(change * (kStepCost + kSquaredStepCost * change));
    }
  }
  return costs;
}

}  // namespace

std::vector<Pulse> find_pulses(const std::vector<float>& beat,
                               const std::vector<float>& period_odds) {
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
    pulses.push_back({period + offset, peak * period * exponential(period_odds[p] - likeliest)});
  }
  std::stable_sort(pulses.begin(), pulses.end(),
                   [](const Pulse& a, const Pulse& b) { return a.salience > b.salience; });
  return pulses;
}

std::vector<Index> beat_frames(const std::vector<float>& odds, double centre, double stray_cost,
                               const Kernels& kernels) {
  const std::vector<float> reward = rewards(odds), step_cost = step_costs();
  const Index count = size_of(reward);
  std::array<float, kPeriods> stray, interval_cost;
  for (int p = 0; p < kPeriods; ++p) {
    const double away = std::clamp(ratio(kShortestPeriod + p, centre), kFreeRatio, kWorstRatio);
    stray[p] = static_cast<float>(stray_cost * (away - kFreeRatio) / (kWorstRatio - kFreeRatio));
    interval_cost[p] = stray[p] * static_cast<float>(kShortestPeriod + p);
  }

  // The best score of a path whose beat at a frame comes period p after the one before. Only the
  // next frames are needed, so the rows are a ring.
  constexpr Index kRing = 128, kRow = kPaddedPeriods + kMaxLanes;
  std::vector<float> ring((kRing + 1) * kRow, kNever);
  const auto arriving = [&](Index frame) { return &ring[frame % kRing * kRow + kMaxLanes]; };
  for (int p = 0; p < kPeriods; ++p) {
    for (int t = 0; t < kLongestPeriod; ++t) arriving(t)[p] = 0 - stray[p] * static_cast<float>(t);
  }

  std::vector<std::uint8_t> came_from(count * kPaddedPeriods);
  float best = kNever;
  Index frame = 0, period = 0;
  for (Index t = 0; t < count; ++t) {
    float leaving[kPaddedPeriods];
    kernels.path_step(arriving(t), step_cost.data(), kJumpCost, reward[t], leaving,
                      &came_from[t * kPaddedPeriods]);
    for (int p = 0; p < kPeriods; ++p) {
      arriving(t + kShortestPeriod + p)[p] = leaving[p] - interval_cost[p];
    }
    for (Index p = std::max<Index>(count - t - kShortestPeriod, 0); p < kPeriods; ++p) {
      const float ending = leaving[p] - stray[p] * static_cast<float>(count - t);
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

std::vector<Index> without_fillers(const std::vector<Index>& frames,
                                   const std::vector<float>& mean_band) {
  const Index count = size_of(frames);
  if (count < 2) return frames;
  const auto rise = [&](Index i) {
    const Index t = frames[i], end = std::min(t + 3, size_of(mean_band));
    const double peak = *std::max_element(mean_band.begin() + t, mean_band.begin() + end);
    return peak - mean_band[std::max<Index>(t - 3, 0)];
  };
  std::vector<Index> kept;
  for (Index i = 0; i < count; ++i) {
    const double beside = std::min(rise(i > 0 ? i - 1 : 1), rise(i + 1 < count ? i + 1 : i - 1));
    if (beside <= 0 || rise(i) >= kSoundless * beside) kept.push_back(frames[i]);
  }
  const auto fillers = static_cast<double>(count - size_of(kept));
  return fillers >= kNearlyHalf * static_cast<double>(count) ? kept : frames;
}

}  // namespace stem::tracker
