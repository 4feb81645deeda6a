#include "beat_path.h"

#include <limits>
#include <memory>
#include <optional>

#include "../kernels/table.h"

namespace stem::tracker {
namespace {

constexpr int kFree = kPeriods;  // the state after those of the held periods
constexpr Index kLowest = std::numeric_limits<Index>::min();

struct Step {
  Index frame;
  int state;  // in which the path leaves that beat
};

// Rows of scores, with a margin before the first frame and after the last.
class Table {
 public:
  Table(int rows, Index frames, Score margins)
      : stride(frames + 2 * kMargin), scores_(new Score[rows * stride]) {
    for (int state = 0; state < rows; ++state) {
      std::fill_n(row(state) - kMargin, kMargin, margins);
      std::fill_n(row(state) + frames, kMargin, margins);
    }
  }

  Score* row(int state = 0) const { return &scores_[state * stride + kMargin]; }

  const Index stride;

 private:
  static constexpr Index kMargin = kLongestPeriod + kShortestPeriod;
  std::unique_ptr<Score[]> scores_;
};

class Trellis {
 public:
  Trellis(const BeatScores& scores, const Tuning& tuning, const Kernels& kernels)
      : scores_(scores), kernels_(kernels), switch_cost_(score_of(tuning.rubato_switch_cost)) {
    for (int p = 0; p < kPeriods; ++p) {
      const int period = kShortestPeriod + p;
      free_intervals_[p] = scores.interval[p] - score_of(tuning.rubato_cost * period / kFrameRate);
      for (int step = -kStepReach; step <= kStepReach; ++step) {
        const double change = 1.0 * std::abs(step) / std::min(period, period + step);
        step_costs_.push_back(score_of(tuning.step_cost * change));
      }
    }
  }

  // Frames count from the window's first. The path comes from the `last` beat, if there is one.
  std::vector<Step> decode(Span window, std::optional<Step> last, Score* posterior) const {
    const Index frames = window.size();
    const Table forward(kFree + 1, frames, last ? kImpossible : 0), backward(kFree + 1, frames, 0);
    const Table beat(1, frames, 0), both(1, frames, 0);
    std::copy_n(&scores_.beat[window.first], frames, beat.row());
    if (last) forward.row(last->state)[last->frame] = 0;
    const PathModel model = {beat.row(),
                             scores_.interval.data(),
                             free_intervals_.data(),
                             step_costs_.data(),
                             switch_cost_,
                             2 * kImpossible,
                             static_cast<std::ptrdiff_t>(frames),
                             static_cast<std::ptrdiff_t>(forward.stride)};
    kernels_.path_pass(model, forward.row(), nullptr, nullptr);
    kernels_.path_pass(model, backward.row(), forward.row(), both.row());
    std::copy_n(both.row(), frames, posterior);
    return trace_back(forward, frames);
  }

 private:
  std::vector<Step> trace_back(const Table& table, Index frames) const {
    Step best = {};
    Index highest = kLowest;
    const auto consider = [&](Step step, int p, Score cost) {
      const Index interval = step.state == kFree ? free_intervals_[p] : scores_.interval[p];
      const Index score = table.row(step.state)[step.frame] + interval - cost;
      if (score > highest) highest = score, best = step;
    };
    for (Index t = std::max<Index>(frames - kLongestPeriod - 1, 0); t < frames; ++t) {
      const auto outlasting = static_cast<int>(frames - t) - kShortestPeriod;
      for (int p = std::max(outlasting - 1, 0); p < kPeriods; ++p) consider({t, p}, p, 0);
      for (int p = std::max(outlasting, 0); p < kPeriods; ++p) consider({t, kFree}, p, 0);
    }
    std::vector<Step> path;
    while (best.frame >= 0) {
      const auto [frame, state] = path.emplace_back(best);
      const bool is_free = state == kFree;
      const int reach = is_free ? kPeriods : kStepReach;
      highest = kLowest;
      for (int p = std::max(state - reach, 0); p < std::min(state + reach + 1, kPeriods); ++p) {
        const Score cost =
            is_free ? switch_cost_ : step_costs_[state * 2 * kStepReach + kStepReach + p];
        consider({frame - kShortestPeriod - p, p}, p, cost);
        consider({frame - kShortestPeriod - p - 1, p}, p, cost);
      }
      for (int p = 0; p < kPeriods; ++p) {
        consider({frame - kShortestPeriod - p, kFree}, p, is_free ? 0 : switch_cost_);
      }
    }
    return {path.rbegin(), path.rend()};
  }

  const BeatScores& scores_;
  const Kernels& kernels_;
  const Score switch_cost_;
  PeriodScores free_intervals_;
  std::vector<Score> step_costs_;
};

}  // namespace

BeatPath find_beats(const BeatScores& scores, const std::vector<Span>& music, const Tuning& tuning,
                    const Kernels& kernels) {
  const Trellis trellis(scores, tuning, kernels);
  BeatPath path = {{}, std::vector<Score>(scores.beat.size())};
  for (auto [first, end] : music) {
    for (std::optional<Step> last; first < end;) {
      const Span window = {first, std::min<Index>(first + kWindow, end)};
      const Score settled = path.posterior[first];
      const std::vector<Step> steps = trellis.decode(window, last, &path.posterior[first]);
      const Score shift = last ? settled - path.posterior[first] : 0;  // to meet the last window's
      for (Index t = first; t < window.end; ++t) path.posterior[t] += shift;
      const Index sure = window.end == end ? window.size() : window.size() - kLookAhead;
      auto step = steps.begin();
      for (; step != steps.end() && step->frame < sure; ++step)
        path.frames.push_back(first + step->frame);
      if (step == steps.end()) break;
      last = {step[-1].frame - step->frame, step[-1].state};
      first += step->frame;
    }
  }
  return path;
}

void redo_beats(BeatPath& path, Span frames, BeatScores scores, std::vector<Span> music,
                const Tuning& tuning, const Kernels& kernels) {
  std::vector<Index>& beats = path.frames;
  auto first = std::lower_bound(beats.begin(), beats.end(), frames.first);
  auto end = std::lower_bound(beats.begin(), beats.end(), frames.end);
  const auto hold = [&](Index frame) {
    scores.beat[frame] += score_of(kClickScore);
    return frame;
  };
  if (first != beats.begin()) frames.first = hold(*--first);
  if (end != beats.end()) frames.end = hold(*end++) + 1;
  for (Span& span : music)
    span = {std::max(span.first, frames.first), std::min(span.end, frames.end)};
  const BeatPath redone = find_beats(scores, music, tuning, kernels);
  if (redone.frames.empty()) return;
  const Score shift = path.posterior[*first] - redone.posterior[redone.frames[0]];
  for (Index t = frames.first; t < frames.end; ++t) path.posterior[t] = redone.posterior[t] + shift;
  beats.insert(beats.erase(first, end), redone.frames.begin(), redone.frames.end());
}

}  // namespace stem::tracker
