#include "grid.h"

#include <map>

#include "pieces.h"

namespace stem::tracker {
namespace {

constexpr Index kSeedBeats = 12;
constexpr int kMostRounds = 12;
constexpr double kLoneLoss = 1.5;

struct Stretch {
  Span seed, span;
  Line line;
  double gain;  // not counting the price of segments saved
};

// How far from a line a beat may be, going by how evenly the beats follow one another.
double tolerance_of(const std::vector<Beat>& beats) {
  Weighted jitters;
  for (std::size_t i = 2; i < beats.size(); ++i) {
    const double middle = (beats[i - 2].time + beats[i].time) / 2;
    jitters.emplace_back(std::abs(beats[i - 1].time - middle), beats[i - 1].weight);
  }
  const double jitter = smooth_quantile(jitters, kJitterQuantile, 0.05);
  return std::clamp(kToleranceJitters * jitter, kLeastTolerance, kMostTolerance);
}

class Grower {
 public:
  Grower(const std::vector<Beat>& beats, double tolerance, const Tuning& tuning)
      : beats_(beats), tolerance_(tolerance), tuning_(tuning) {}

  double gain(const Line& line, Index i) const {
    const auto [time, weight] = beats_[i];
    const double nearness = 1 - square(line.error(time) / tolerance_);
    // An off-beat or a riff may have lured the path, so a beat on a sixteenth says less.
    const bool is_on_sixteenth =
        std::abs(Line{line.start, 4 * line.bpm}.error(time)) < tolerance_ / 2;
    const double loss = is_on_sixteenth ? tuning_.off_beat_loss : tuning_.stray_loss;
    return weight * std::max(nearness, -loss * weight);
  }

  // Here an unclear beat counts in full, or any line would do for music that is unclear throughout.
  double gain(const Line& line, Span span) const {
    double sum = 0;
    for (Index i = span.first; i < span.end; ++i) {
      const auto [time, weight] = beats_[i];
      sum += weight * std::max(1 - square(line.error(time) / tolerance_), -kLoneLoss);
    }
    return sum;
  }

  // Fits a line to the beats from `from`, and extends it from `seed` within `room`, by turns.
  Stretch grow(Span seed, Span from, Span room) const {
    Stretch found = {seed, from, {}, 0};
    const Index middle = (seed.first + seed.end) / 2;
    for (int round = 0; round < kMostRounds; ++round) {
      const Span fitted = found.span;
      found.line = fit_line({beats_.begin() + fitted.first, beats_.begin() + fitted.end});
      found.span = {middle - reach(found.line, middle - 1, room.first - 1, -1),
                    middle + reach(found.line, middle, room.end, 1)};
      if (found.span == fitted || found.span.end - found.span.first < 3) break;
    }
    found.gain = gain(found.line, found.span);
    return found;
  }

 private:
  // How many beats the line does best to take, from `start` towards `stop`.
  Index reach(const Line& line, Index start, Index stop, Index step) const {
    double sum = 0, best = 0, forgiven = 0;
    Index taken = 0;
    for (Index i = start; i != stop && sum > best - kDeepestLoss; i += step) {
      if (std::abs(beats_[i].time - clamped_at(beats_, i - step).time) > kLongestInterval) {
        sum -= kLeastGain;  // it must earn its way across a gap in the music
      }
      const double here = gain(line, i);
      sum += here + (i + step == stop ? kSegmentPrice : 0);
      if (beats_[i].weight < kUnclearWeight) forgiven -= std::min(here, 0.0);
      if (i + step < 0 || i + step == size_of(beats_)) sum += forgiven;
      if (sum > best) best = sum, taken = (i - start) * step + 1;
    }
    return taken;
  }

  const std::vector<Beat>& beats_;
  double tolerance_;
  const Tuning& tuning_;
};

// A stretch from each seed that the last one does not explain, best first.
std::vector<Stretch> candidates(const Grower& grower, Index count) {
  std::vector<Stretch> found;
  for (Index first = 0; first == 0 || first + kSeedBeats <= count; first += kSeedBeats / 2) {
    const Span seed = {first, std::min(first + kSeedBeats, count)};
    const auto explains = [&](const Stretch& stretch) {
      return seed.end <= stretch.span.end && grower.gain(stretch.line, seed) > 0;
    };
    if (std::none_of(found.begin(), found.end(), explains)) {
      found.push_back(grower.grow(seed, seed, {0, count}));
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Stretch& a, const Stretch& b) { return a.gain > b.gain; });
  return found;
}

// The stretches worth a segment, which do not overlap, by their first beats.
std::map<Index, Stretch> exact_stretches(const Grower& grower, Index count) {
  std::map<Index, Stretch> kept;
  for (const Stretch& candidate : candidates(grower, count)) {
    const Index middle = (candidate.span.first + candidate.span.end) / 2;
    const auto after = kept.upper_bound(middle);
    const Span room = {after == kept.begin() ? 0 : std::prev(after)->second.span.end,
                       after == kept.end() ? count : after->first};
    const Span from = {std::max(candidate.span.first, room.first),
                       std::min(candidate.span.end, room.end)};
    if (middle < room.first || from.end - from.first < 3) continue;
    const Stretch stretch = from == candidate.span && room == Span{0, count}
                                ? candidate
                                : grower.grow(from, from, room);
    const bool is_whole = stretch.span == Span{0, count} && stretch.gain > 0;
    if (stretch.gain >= kLeastGain || is_whole) kept.emplace(stretch.span.first, stretch);
  }
  return kept;
}

}  // namespace

Segment exact_segment(const Line& line, double first, double last) {
  return {{line.time(line.count(first)), line.bpm}, line.count(last) - line.count(first) + 1, true};
}

std::vector<Segment> played_segments(const std::vector<Beat>& beats) {
  return find_pieces(beats, tolerance_of(beats));
}

std::vector<Segment> find_segments(const std::vector<Beat>& beats, const Tuning& tuning) {
  const double tolerance = tolerance_of(beats);
  std::vector<Segment> segments;
  std::vector<Beat> played;  // since the last line, whose last beat comes first
  Index next = 0;
  for (const auto& [first, stretch] :
       exact_stretches(Grower(beats, tolerance, tuning), size_of(beats))) {
    const Line& line = stretch.line;
    double start = beats[first].time;
    if (next < first) {
      played.insert(played.end(), beats.begin() + next, beats.begin() + first);
      played.push_back({line.time(line.count(start)), 1});
      for (const Segment& piece : find_pieces(played, tolerance)) segments.push_back(piece);
    } else if (!played.empty() && std::abs(line.error(played[0].time)) < tolerance) {
      start = played[0].time;  // a new tempo starts on the beat that both lines share
    }
    next = stretch.span.end;
    segments.push_back(exact_segment(line, start, beats[next - 1].time));
    played = {{segments.back().line.time(segments.back().beats - 1), 1}};
  }
  if (next < size_of(beats)) {
    played.insert(played.end(), beats.begin() + next, beats.end());
    for (const Segment& piece : find_pieces(played, tolerance)) segments.push_back(piece);
  }
  return segments;
}

}  // namespace stem::tracker
