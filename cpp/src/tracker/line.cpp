#include "line.h"

#include <array>
#include <utility>

namespace stem::tracker {
namespace {

constexpr double kMedian = 0.01, kQuartiles = 0.25;     // reaches of middle_mean
constexpr double kWholeSpan = 0.3, kEnoughSpans = 0.4;  // in periods; as a share of weight
constexpr int kPhaseBins = 32;
constexpr double kFitReach = 0.04;  // seconds, as are the next three
constexpr double kTimingError = 0.0005;
constexpr double kOnBeat = 0.035, kOnSixteenth = 0.02;
constexpr int kFitRounds = 4;
constexpr double kMostOnBeat = 0.6, kMostOnSixteenth = 0.75;
constexpr Index kStretch = 16, kStretchStep = 4;  // in beats
constexpr double kFirm = 0.35, kSure = 0.8;       // a stretch's mean weight
constexpr double kStretchOnSixteenth = 0.55, kSameTempo = 1.08;
constexpr double kNearBeat = 0.045, kStretchNearBeat = 0.75;  // soft attacks are timed loosely

using Weighted = std::vector<std::pair<double, double>>;  // values and their weights

double weight_of(const Weighted& values) {
  return total(values, [](const auto& value) { return value.second; });
}

double weight_of(const std::vector<Beat>& beats) {
  return total(beats, [](const Beat& beat) { return beat.weight; });
}

Weighted spans(const std::vector<Beat>& beats, std::size_t lag) {
  Weighted found;
  for (std::size_t i = lag; i < beats.size(); ++i) {
    const Beat &a = beats[i - lag], &b = beats[i];
    found.emplace_back(b.time - a.time, std::min(a.weight, b.weight));
  }
  return found;
}

// The mean of the values within `reach` of the middle, by share of weight. Unlike a median, it
// moves smoothly with its input.
double middle_mean(Weighted values, double reach) {
  const double whole = weight_of(values), low = (0.5 - reach) * whole, high = (0.5 + reach) * whole;
  std::sort(values.begin(), values.end());
  double below = 0, sum = 0;
  for (const auto& [value, weight] : values) {
    sum += value * std::max(std::min(below + weight, high) - std::max(below, low), 0.0);
    below += weight;
  }
  return sum / (high - low);
}

double commonest_phase(const std::vector<Beat>& beats, double period) {
  std::array<double, kPhaseBins> votes = {};
  for (const Beat& beat : beats) {
    const Index index = nearest(beat.time / period * kPhaseBins) % kPhaseBins + 2 * kPhaseBins;
    for (const int offset : {-1, 0, 0, 1}) votes[(index + offset) % kPhaseBins] += beat.weight;
  }
  const auto winner = std::max_element(votes.begin(), votes.end()) - votes.begin();
  return static_cast<double>(winner) * period / kPhaseBins;
}

double share_on(const Line& line, const std::vector<Beat>& beats, double reach) {
  const auto near = [&](const Beat& b) {
    return std::abs(line.error(b.time)) < reach ? b.weight : 0;
  };
  return total(beats, near) / weight_of(beats);
}

// Whether most intervals are `period`, or its half or double: a song in half time keeps its tempo.
bool keeps_tempo(const std::vector<Beat>& beats, double period) {
  std::size_t kept = 0;
  for (std::size_t i = 1; i < beats.size(); ++i) {
    const double change = ratio(beats[i].time - beats[i - 1].time, period);
    kept += change < kSameTempo || ratio(change, 2) < kSameTempo;
  }
  return 2 * kept >= beats.size();
}

}  // namespace

double typical_period(const std::vector<Beat>& beats) {
  Weighted intervals = spans(beats, 1);
  for (auto& [span, weight] : intervals) weight *= span;
  double period = middle_mean(intervals, kMedian);
  for (std::size_t lag = 2; 5 * lag <= 3 * beats.size(); lag *= 2) {
    const Weighted all = spans(beats, lag);
    Weighted whole;
    for (const auto& [span, weight] : all) {
      const auto count = static_cast<double>(nearest(span / period));
      if (count > 0 && std::abs(span / period - count) < kWholeSpan) {
        whole.emplace_back(span / count, weight);
      }
    }
    if (weight_of(whole) < kEnoughSpans * weight_of(all)) break;
    period = middle_mean(whole, kQuartiles);
  }
  return period;
}

Line fit_line(const std::vector<Beat>& beats, double period) {
  struct Point {
    double weight, count, error;
  };
  Line line = {commonest_phase(beats, period), 60 / period};
  for (int round = 1; round <= kFitRounds; ++round) {
    std::vector<Point> points;  // Tukey's biweight leaves out the strays
    for (const Beat& beat : beats) {
      const double error = line.error(beat.time);
      const double nearness = std::max(1 - (error / kFitReach) * (error / kFitReach), 0.0);
      const auto count = static_cast<double>(line.count(beat.time));
      points.push_back({beat.weight * nearness * nearness, count, error});
    }
    const double weight = total(points, [](Point p) { return p.weight; });
    if (weight == 0) break;
    const double middle = total(points, [](Point p) { return p.weight * p.count; }) / weight;
    for (Point& p : points) p.count -= middle;
    const double spread = total(points, [](Point p) { return p.weight * p.count * p.count; });
    if (spread < 0.1 * weight) break;
    const double shift = total(points, [](Point p) { return p.weight * p.error; }) / weight;
    const double tilt = total(points, [](Point p) { return p.weight * p.count * p.error; });
    period = line.period() + tilt / spread;
    double bpm = 60 / period;
    if (round == kFitRounds) {
      const double squares = total(points, [](Point p) { return p.weight * p.error * p.error; });
      const double doubt = 2 * std::sqrt(squares / weight) / std::sqrt(spread) +
                           kTimingError / std::sqrt(spread / weight);
      const auto whole = static_cast<double>(nearest(bpm));
      if (std::abs(60 / whole - period) < doubt) bpm = whole;
    }
    line = {line.start + middle * line.period() + shift - middle * (60 / bpm), bpm};
  }
  return line;
}

bool is_steady(const std::vector<Beat>& beats, const Line& line) {
  const Line sixteenths = {line.start, 4 * line.bpm};
  if (share_on(line, beats, kOnBeat) < kMostOnBeat ||
      share_on(sixteenths, beats, kOnSixteenth) < kMostOnSixteenth) {
    return false;
  }
  for (Index first = 0; first < size_of(beats) - kStretch + kStretchStep; first += kStretchStep) {
    const std::vector<Beat> stretch(beats.begin() + first,
                                    beats.begin() + std::min(first + kStretch, size_of(beats)));
    const auto length = static_cast<double>(stretch.size());
    const double weight = weight_of(stretch) / length;
    const bool is_on_line = share_on(sixteenths, stretch, kOnSixteenth) >= kStretchOnSixteenth ||
                            share_on(line, stretch, kNearBeat) >= kStretchNearBeat;
    if (weight > kFirm && !is_on_line) return false;
    if (weight > kSure && !keeps_tempo(stretch, line.period())) return false;
  }
  return true;
}

}  // namespace stem::tracker
