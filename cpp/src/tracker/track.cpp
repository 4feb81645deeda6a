#include "track.h"

#include <utility>

#include "stem/levels.h"

namespace stem::tracker {
namespace {

constexpr double kSameBeat = 0.3;  // in periods: two beats this near are one
constexpr double kJump = 0.15;     // in periods: a gap that is this far off is not the player's
constexpr int kLongestBar = 7;
constexpr Index kCurveReach = 2;

// The median tempo, by beats. A piece's own depends on where it happens to be cut, so there the
// pieces of much the same tempo are averaged. A short line among them counts as one more piece.
double main_tempo(std::vector<Segment> segments) {
  std::stable_sort(segments.begin(), segments.end(),
                   [](const Segment& a, const Segment& b) { return a.line.bpm < b.line.bpm; });
  const auto intervals = [](const Segment& segment) {
    return static_cast<double>(segment.beats - 1);
  };
  double left = total(segments, intervals) / 2;
  const Segment* median = segments.data();
  while ((left -= intervals(*median)) > 0) ++median;
  const auto alike = [&](const Segment& segment) {
    return ratio(segment.line.bpm, median->line.bpm) < 1 + kTempoTolerance ? intervals(segment) : 0;
  };
  const double played = total(segments, [&](const Segment& s) { return s.exact ? 0 : alike(s); });
  if (median->exact && intervals(*median) > played) return median->line.bpm;
  return total(segments, alike) /
         total(segments, [&](const Segment& s) { return alike(s) / s.line.bpm; });
}

}  // namespace

Track::Track(std::vector<Segment> found, double start, double end)
    : bpm(main_tempo(found)), segments(std::move(found)) {
  for (Index owner = 0; owner < size_of(segments); ++owner) {
    const Line& line = segments[owner].line;
    while (!beats.empty() && beats.back() > line.start - kSameBeat * line.period()) {
      beats.pop_back();
      owners.pop_back();
    }
    for (Index k = 0; k < segments[owner].beats; ++k) {
      if (line.time(k) < start || line.time(k) > end) continue;
      beats.push_back(line.time(k));
      owners.push_back(owner);
    }
  }
}

bool Track::jumps_at(Index beat) const {
  if (beat == 0 || owners[beat] == owners[beat - 1]) return false;
  const Segment &before = segments[owners[beat - 1]], &after = segments[owners[beat]];
  if (!before.exact && !after.exact) return false;
  const double gap = (beats[beat] - beats[beat - 1]) / before.line.period();
  return std::abs(gap - 1) > kJump || ratio(before.line.bpm, after.line.bpm) > 1 + kTempoTolerance;
}

void Track::divide(int parts) {
  const Track whole = *this;
  beats.clear(), owners.clear(), places.clear();
  for (std::size_t i = 0; i < whole.beats.size(); ++i) {
    const bool last = i + 1 == whole.beats.size();
    const double time = whole.beats[i], step = segments[whole.owners[i]].line.period() / parts;
    const double end = last ? time + step / 2 : whole.beats[i + 1] - kSameBeat * step;
    const auto [beat, length] = whole.places[i];
    const int new_length = length * parts > kLongestBar ? length : length * parts;
    for (int part = 0; part == 0 || (part < parts && time + step * part < end); ++part) {
      beats.push_back(time + step * part);
      owners.push_back(whole.owners[i]);
      places.push_back({(beat * parts + part) % new_length, new_length});
    }
  }
  bpm *= parts;
  for (Segment& segment : segments) segment.line.bpm *= parts;
}

void Track::thin(int step) {
  const Track whole = *this;
  beats.clear(), owners.clear(), places.clear();
  // After a jump the downbeats may fall on other beats, so each run chooses its own.
  for (Index first = 0, end = 1; first < size_of(whole.beats); first = end++) {
    while (end < size_of(whole.beats) && !whole.jumps_at(end)) ++end;
    std::vector<int> downbeats(step);
    for (Index i = first; i < end; ++i) downbeats[(i - first) % step] += whole.places[i].beat == 0;
    const Index offset = std::max_element(downbeats.begin(), downbeats.end()) - downbeats.begin();
    for (Index i = first + offset; i < end; i += step) {
      beats.push_back(whole.beats[i]);
      owners.push_back(whole.owners[i]);
    }
  }
  bpm /= step;
  for (Segment& segment : segments) segment.line.bpm /= step;
}

std::vector<double> Track::local_tempi() const {
  std::vector<double> tempi;
  for (Index i = 0; i < size_of(beats); ++i) {
    const Segment& segment = segments[owners[i]];
    const Index first = std::max<Index>(i - kCurveReach, 0);
    const Index last = std::min(i + kCurveReach, size_of(beats) - 1);
    tempi.push_back(segment.exact || is_steady()
                        ? segment.line.bpm
                        : 60 * static_cast<double>(last - first) / (beats[last] - beats[first]));
  }
  return tempi;
}

}  // namespace stem::tracker
