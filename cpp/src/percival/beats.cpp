#include "stem/percival/beats.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "stem/error.h"
#include "stem/levels.h"

namespace stem {
namespace {

using Index = std::ptrdiff_t;

constexpr double kHalfOctave = 1.4142135623730951;
constexpr double kSameTempo = 1 + kTempoTolerance;  // periods within this ratio are one tempo
constexpr double kClearlyBetter = 1.5;  // the ratio of contrasts that shows another tempo
constexpr Index kMedianReach = 4;       // windows to each side
constexpr double kGive = 0.125;         // the most that a step may differ from the period
constexpr double kStiffness = 600;      // a step's cost over its squared error, in deviations
constexpr double kAudible = 0.1;        // of the mean beat: weaker ones at either end are dropped

template <class T>
Index length(const std::vector<T>& values) {
  return static_cast<Index>(values.size());
}

// How far the best phase of an even pulse train stands above the mean phase, for each pulse.
double contrast(const float* window, double period) {
  const int pulses = static_cast<int>(kWindowSize / period);
  if (pulses == 0) return 0;
  std::vector<float> caught(static_cast<std::size_t>(period));
  for (int pulse = 0; pulse < pulses; ++pulse) {
    const float* const from = window + static_cast<int>(pulse * period);
    for (std::size_t phase = 0; phase < caught.size(); ++phase) caught[phase] += from[phase];
  }
  const double mean = std::accumulate(caught.begin(), caught.end(), 0.0) / length(caught);
  return (*std::max_element(caught.begin(), caught.end()) - mean) / pulses;
}

double window_period(const float* window, int lag, double overall) {
  if (lag <= 0) return overall;
  double period = lag;
  while (period > overall * kHalfOctave) period /= 2;
  while (period * kHalfOctave < overall) period *= 2;
  if (std::max(period / overall, overall / period) <= kSameTempo) return period;
  return contrast(window, period) > kClearlyBetter * contrast(window, overall) ? period : overall;
}

std::vector<double> local_periods(const std::vector<float>& onsets, const std::vector<int>& lags,
                                  double overall) {
  std::vector<double> periods, medians, around;
  for (Index i = 0; i < length(lags); ++i) {
    periods.push_back(window_period(&onsets[i * kWindowHop], lags[i], overall));
  }
  for (Index i = 0; i < length(lags); ++i) {
    around.assign(periods.begin() + std::max<Index>(i - kMedianReach, 0),
                  periods.begin() + std::min(i + kMedianReach + 1, length(lags)));
    std::sort(around.begin(), around.end());
    medians.push_back(around[around.size() / 2]);
  }
  return medians;
}

double standard_deviation(const std::vector<float>& values) {
  double sum = 0, squares = 0;
  for (const double value : values) sum += value, squares += value * value;
  const double mean = sum / length(values);
  return std::sqrt(std::max(squares / length(values) - mean * mean, 0.0));
}

// The steps that may lead to a beat, at one period.
struct Steps {
  double period, weight;
  Index shortest() const { return static_cast<Index>(period * (1 - kGive)); }
  Index longest() const { return static_cast<Index>(period * (1 + kGive)) + 1; }
  double cost(Index step) const {
    const double error = (step - period) / period;
    return weight * (error * error);
  }
};

// The best run of beats, by dynamic programming.
class BeatPath {
 public:
  BeatPath(const std::vector<float>& onsets, const std::vector<double>& periods)
      : onsets_(onsets),
        periods_(periods),
        weight_(kStiffness * standard_deviation(onsets)),
        lead_(Steps{*std::max_element(periods.begin(), periods.end()), 0}.longest()),
        totals_(lead_ + onsets.size()) {
    // Frames less than a step apart do not depend on each other, so they are done together.
    for (Index first = 0; first < length(onsets);) {
      const Index end = std::min({first + steps_at(first).shortest(),
                                  (first / kWindowHop + 1) * kWindowHop, length(onsets)});
      extend(first, end);
      first = end;
    }
  }

  std::vector<Index> frames() const {
    const Index count = length(onsets_);
    const Index last_period = std::min(static_cast<Index>(periods_.back()), count);
    Index frame =
        std::max_element(totals_.end() - last_period, totals_.end()) - totals_.begin() - lead_;
    std::vector<Index> path;
    for (; frame >= 0; frame -= best_step(frame)) path.push_back(frame);
    return {path.rbegin(), path.rend()};
  }

 private:
  // A frame takes the period of the window that is centred on its hop.
  Steps steps_at(Index frame) const {
    const Index window = frame / kWindowHop - kWindowSize / 2 / kWindowHop;
    return {periods_[std::clamp<Index>(window, 0, length(periods_) - 1)], weight_};
  }

  double onset(Index frame) const {
    return frame >= 0 && frame < length(onsets_) ? onsets_[frame] : 0;
  }

  void extend(Index first, Index end) {
    const Steps steps = steps_at(first);
    double best[kWindowHop];
    std::fill(best, best + (end - first), -HUGE_VAL);
    constexpr Index kAtOnce = 4;  // steps, so as to load and store `best` less often
    for (Index step = steps.shortest(); step <= steps.longest(); step += kAtOnce) {
      double cost[kAtOnce];
      const double* before[kAtOnce];
      for (Index k = 0; k < kAtOnce; ++k) {
        const Index taken = std::min(step + k, steps.longest());
        cost[k] = steps.cost(taken);
        before[k] = &totals_[lead_ + first - taken];
      }
      for (Index i = 0; i < end - first; ++i) {
        double most = best[i];
        for (Index k = 0; k < kAtOnce; ++k) most = std::max(before[k][i] - cost[k], most);
        best[i] = most;
      }
    }
    const auto period = static_cast<Index>(steps.period + 0.5);
    for (Index frame = first; frame < end; ++frame) {
      const double pulses = onset(frame) + 0.5 * (onset(frame - period) + onset(frame + period));
      totals_[lead_ + frame] = best[frame - first] + pulses;
    }
  }

  Index best_step(Index frame) const {
    const Steps steps = steps_at(frame);
    Index best = steps.shortest();
    double highest = -HUGE_VAL;
    for (Index step = steps.shortest(); step <= steps.longest(); ++step) {
      const double total = totals_[lead_ + frame - step] - steps.cost(step);
      if (total > highest) highest = total, best = step;
    }
    return best;
  }

  const std::vector<float>& onsets_;
  const std::vector<double>& periods_;
  double weight_;
  Index lead_;                  // zeros, for steps from before the start
  std::vector<double> totals_;  // of the best run that ends on each frame
};

// Drops the beats that the path carried on into silence at either end.
std::vector<Index> trimmed(const std::vector<Index>& frames, const std::vector<float>& onsets) {
  double sum = 0;
  for (const Index frame : frames) sum += onsets[frame];
  const auto audible = [&](Index frame) { return onsets[frame] > kAudible * sum / length(frames); };
  const auto first = std::find_if(frames.begin(), frames.end(), audible);
  if (first == frames.end()) return {};
  return {first, std::find_if(frames.rbegin(), frames.rend(), audible).base()};
}

}  // namespace

Beats find_beats(const std::vector<float>& onsets, const std::vector<int>& lags, double bpm,
                 const Settings& settings) {
  if (!(bpm >= 1 && bpm <= 5000)) throw Error("beats need a tempo from 1 to 5000 BPM");
  if (lags.empty()) return {};
  if (length(onsets) < kWindowSize + (length(lags) - 1) * kWindowHop) {
    throw Error("there are more window lags than the onsets have windows");
  }
  const double delay = settings.checked().onset_delay();
  const auto seconds = [delay](Index frame) { return std::max(frame / kOnsetRate - delay, 0.0); };
  const std::vector<double> periods = local_periods(onsets, lags, bpm_of_lag(bpm));

  Beats beats;
  for (Index i = 0; i < length(lags); ++i) {
    if (lags[i] <= 0) continue;
    beats.tempo_curve.push_back(
        {seconds(i * kWindowHop + kWindowSize / 2), bpm_of_lag(periods[i])});
  }
  for (const Index frame : trimmed(BeatPath(onsets, periods).frames(), onsets)) {
    // Several quick beats may lie within the delay, and so all at the start.
    if (beats.times.empty() || seconds(frame) > 0) beats.times.push_back(seconds(frame));
  }
  return beats;
}

}  // namespace stem
