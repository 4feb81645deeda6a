#include "bars.h"

#include "features.h"
#include "runner.h"

namespace stem::tracker {
namespace {

constexpr double kWorstLogit = 8;
constexpr Index kChunk = 256;

// Its tables have a row for each beat, and a score in it for each state.
class Trellis {
 public:
  Trellis(const std::vector<BarStep>& steps, const std::vector<int>& lengths)
      : steps_(steps), lengths_(lengths) {
    for (const int length : lengths) {
      for (int beat = 0; beat < length; ++beat) states.push_back({beat, length});
    }
  }

  // The scores of the best paths to each state from the first beat, or from the last one. They
  // leave out what the state's own beat adds.
  std::vector<Index> table(bool forward) const {
    const Index count = size_of(steps_), width = size_of(states);
    std::vector<Index> rows(count * width), from(width);
    for (Index k = 1; k < count; ++k) {
      const Index source = forward ? k - 1 : count - k, target = forward ? k : source - 1;
      for (Index s = 0; s < width; ++s) from[s] = rows[source * width + s] + observed(source, s);
      const BarStep& step = steps_[std::max(source, target)];
      const Index restart = *std::max_element(from.begin(), from.end()) - step.restart_cost;
      Index change = restart, first = 0;
      for (const int length : lengths_) {
        change = std::max(change, from[first + (forward ? length - 1 : 0)] - step.change_cost);
        first += length;
      }
      Index* to = &rows[target * width];
      const Index* bar = from.data();
      for (const int length : lengths_) {
        const int last = length - 1;
        for (int beat = 0; beat < last; ++beat)
          to[beat + forward] = std::max(bar[beat + !forward], restart);
        to[forward ? 0 : last] = std::max(bar[forward ? last : 0], change);
        to += length, bar += length;
      }
    }
    return rows;
  }

  Index observed(Index i, Index s) const {
    return steps_[i].length[states[s].bar_length] + (states[s].beat == 0 ? steps_[i].downbeat : 0);
  }

  // What it costs to be in state `to` on beat i, after state `from`.
  Index cost(Index i, Index from, Index to) const {
    const bool ends_bar = states[from].beat == states[from].bar_length - 1;
    if (to == (ends_bar ? from - states[from].beat : from + 1)) return 0;
    const bool is_bar_line = ends_bar && states[to].beat == 0;
    return std::min(is_bar_line ? steps_[i].change_cost : -kImpossible, steps_[i].restart_cost);
  }

  std::vector<Place> states;

 private:
  const std::vector<BarStep>& steps_;
  const std::vector<int>& lengths_;
};

std::vector<float> bar_logits(const Track& track, const Spectra& spectra, const Network& network,
                              const Kernels& kernels) {
  std::vector<double> frames;
  for (const double time : track.beats) frames.push_back(time * kFrameRate);
  const std::vector<float> features = beat_features(spectra.rows, frames);
  Runner runner(network, {0}, kernels);
  std::vector<float> logits;
  for (auto first = features.begin(), end = first; first != features.end(); first = end) {
    end += std::min<Index>(kChunk * kBeatFeatures, features.end() - first);
    runner.push({first, end}, end == features.end());
    logits.insert(logits.end(), runner.output(0).begin(), runner.output(0).end());
  }
  return logits;
}

}  // namespace

Bars find_bars(const std::vector<BarStep>& steps, const std::vector<int>& lengths) {
  const Trellis trellis(steps, lengths);
  const std::vector<Index> forward = trellis.table(true), backward = trellis.table(false);
  const Index count = size_of(steps), width = size_of(trellis.states);
  Bars bars = {std::vector<Place>(count), std::vector<double>(count)};
  std::vector<Index> row(width);
  for (Index i = count - 1, later = -1; i >= 0; --i) {
    Index best = 0, highest = 0;
    for (Index s = 0; s < width; ++s) {
      const Index so_far = forward[i * width + s] + trellis.observed(i, s);
      const Index onward = so_far - (later < 0 ? 0 : trellis.cost(i + 1, s, later));
      if (s == 0 || onward > highest) best = s, highest = onward;
      row[s] = so_far + backward[i * width + s];
    }
    bars.places[i] = trellis.states[later = best];
    double agreeing = 0, whole = 0;
    for (Index s = 0; s < width; ++s) {
      const double odds = odds_of(row[s] - row[best]);
      whole += odds;
      if (trellis.states[s].beat == bars.places[i].beat) agreeing += odds;
    }
    bars.posterior[i] = agreeing / whole;
  }
  return bars;
}

BarObservations observe_bars(const Track& track, const Observations& frames, const Spectra& spectra,
                             const Network& network, const Kernels& kernels) {
  const Tuning& tuning = frames.tuning;
  const auto limited = [](double logit) { return std::clamp(logit, -kWorstLogit, kWorstLogit); };
  const std::vector<float> logits = bar_logits(track, spectra, network, kernels);
  const Index count = size_of(track.beats);
  BarObservations found;
  for (Index i = 0; i < count; ++i) {
    const float* const row = &logits[i * kHeadRows];
    const double of_frame = clamped_at(frames.logits.downbeat, frame_of(track.beats[i]));
    BarStep& step = found.steps.emplace_back();
    step.downbeat = score_of(tuning.frame_downbeat_weight * limited(of_frame) +
                             tuning.bar_downbeat_weight * limited(row[kDownbeatRow]));
    const double likeliest = *std::max_element(row + kFirstLengthRow, row + kLastLengthRow + 1);
    for (int length = kFirstLengthRow; length <= kLongestBar; ++length) {
      const double logit = row[std::min(length, kLastLengthRow)] - likeliest;
      step.length[length] = score_of(tuning.length_weight * limited(logit));
    }
    if (frame_of(track.beats[i]) < 0) step = {};  // it was clicked before the first sound
    step.change_cost = score_of(tuning.metre_change_cost);
    step.restart_cost = track.follows_gap(i) ? 0
                        : track.is_cut_at(i) ? step.change_cost / 2
                                             : -kImpossible;
    found.right.push_back(probability(row[kRightRow]));
  }
  if (track.is_loop) found.steps[0].downbeat += score_of(2 * kWorstLogit);
  return found;
}

int commonest_length(const std::vector<Place>& places) {
  std::array<Index, kLongestBar + 1> counts = {};
  for (const Place& place : places) ++counts[place.bar_length];
  return static_cast<int>(std::max_element(counts.begin(), counts.end()) - counts.begin());
}

}  // namespace stem::tracker
