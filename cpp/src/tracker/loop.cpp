#include "loop.h"

#include <iterator>

namespace stem::tracker {
namespace {

std::vector<double> beats_of(const Segment& segment) {
  std::vector<double> times;
  for (Index k = 0; k < segment.beats; ++k) times.push_back(segment.line.time(k));
  return times;
}

// What the model of beats gives them, were their period to stay the same.
Index score(const BeatScores& scores, const std::vector<double>& beats, double bpm) {
  const Index period = std::clamp<Index>(frame_of(60 / bpm) - kShortestPeriod, 0, kPeriods - 1);
  Index sum = 0;
  for (const double time : beats) {
    const Index frame =
        std::clamp<Index>(static_cast<Index>(time * kFrameRate), 0, size_of(scores.beat) - 1);
    sum += std::max(scores.beat[frame], clamped_at(scores.beat, frame + 1));
    sum += scores.interval[period];
  }
  return sum;
}

bool keeps_to(const Observations& observed, const Segment& loop) {
  std::vector<Beat> heard;
  for (const double time : beats_of(loop)) heard.push_back(observed.beat_near(frame_of(time)));
  const Line own = fit_line(heard);
  const double squares = total(heard, [&](Beat b) { return b.weight * square(own.error(b.time)); });
  const double scatter = std::sqrt(squares / total(heard, [](Beat b) { return b.weight; }));
  const double first = own.error(loop.line.start);
  const double drift = (own.period() - loop.line.period()) * static_cast<double>(loop.beats - 1);
  return scatter < kMostTolerance &&
         std::max(std::abs(first), std::abs(first - drift)) < kLoopSlack + kLoopScatters * scatter;
}

}  // namespace

std::optional<Segment> as_loop(const Observations& observed, const BeatScores& scores,
                               const Track& rival, const std::vector<int>& bar_lengths) {
  const double seconds = observed.end - observed.start;
  if (seconds > kLongestLoop) return std::nullopt;
  // Any length is a whole number of bars in some metre, so only the common ones count if allowed.
  std::vector<int> lengths;
  const auto is_common = [](int length) { return length == 3 || length == 4; };
  std::copy_if(bar_lengths.begin(), bar_lengths.end(), std::back_inserter(lengths), is_common);
  if (lengths.empty()) lengths = bar_lengths;
  std::optional<Segment> best;
  Index highest = score(scores, rival.beats, rival.bpm) - score_of(observed.tuning.loop_bonus);
  for (Index beats = 3; beats * kShortestPeriod <= frame_of(seconds); ++beats) {
    const auto divides = [&](int length) { return beats % length == 0; };
    const bool fills_bars = std::any_of(lengths.begin(), lengths.end(), divides);
    if (!fills_bars || beats * kLongestPeriod < frame_of(seconds)) continue;
    const double minutes = 60 * static_cast<double>(beats);
    const auto whole = static_cast<double>(nearest(minutes / seconds));
    const double bpm = std::abs(minutes / whole - seconds) < kLoopSlack ? whole : minutes / seconds;
    const Segment loop = {{observed.start, bpm}, beats, true};
    if (const Index found = score(scores, beats_of(loop), bpm); found > highest) {
      highest = found, best = loop;
    }
  }
  return best && keeps_to(observed, *best) ? best : std::nullopt;
}

}  // namespace stem::tracker
