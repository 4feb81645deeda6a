#include "loop.h"

namespace stem::tracker {
namespace {

// What a path through these beats would earn.
double score(const Evidence& evidence, const std::vector<double>& beats, double bpm,
             const Tuning& tuning) {
  const Odds& odds = evidence.odds;
  const auto reward = [&](double time) {
    const auto frame = static_cast<Index>(std::floor(time * kFrameRate));
    const double best = std::max(clamped_at(odds.beat, frame), clamped_at(odds.beat, frame + 1));
    return best + tuning.beat_bonus;
  };
  const Index period = Evidence::frame_of(60 / bpm) - kShortestPeriod;
  return total(beats, reward) + tuning.loop_tempo_trust * clamped_at(odds.period, period);
}

std::vector<double> beats_of(const Segment& segment) {
  std::vector<double> beats;
  for (Index k = 0; k < segment.beats; ++k) beats.push_back(segment.line.time(k));
  return beats;
}

// Whether the attacks' own line meets `loop` at both ends, as nearly as their scatter lets us tell.
bool keeps_to(const Evidence& evidence, const Segment& loop, const Tuning& tuning) {
  std::vector<Beat> heard;
  for (const double time : beats_of(loop))
    heard.push_back(evidence.beat_near(Evidence::frame_of(time)));
  const Line own = fit_line(heard, tuning);
  const double squares = total(heard, [&](Beat b) { return b.weight * square(own.error(b.time)); });
  const double scatter = std::sqrt(squares / total(heard, [](Beat b) { return b.weight; }));
  const double drift = (own.period() - loop.line.period()) * static_cast<double>(loop.beats - 1);
  const double first = own.error(loop.line.start);
  return std::max(std::abs(first), std::abs(first - drift)) <
         tuning.loop_slack + tuning.loop_scatters * scatter;
}

}  // namespace

std::optional<Segment> as_loop(const Evidence& evidence, const Track& rival,
                               const std::vector<int>& bar_lengths, const Tuning& tuning) {
  const double seconds = evidence.end - evidence.start;
  if (seconds > tuning.longest_loop) return std::nullopt;
  std::optional<Segment> best;
  double highest = score(evidence, rival.beats, rival.bpm, tuning) - tuning.loop_bonus;
  for (Index beats = 3; seconds / static_cast<double>(beats) * kFrameRate >= kShortestPeriod;
       ++beats) {
    const auto count = static_cast<double>(beats);
    const auto divides = [&](int length) { return beats % length == 0; };
    if (seconds / count * kFrameRate > kLongestPeriod ||
        std::none_of(bar_lengths.begin(), bar_lengths.end(), divides)) {
      continue;
    }
    const double bpm = 60 * count / seconds;
    const auto whole = static_cast<double>(nearest(bpm));
    const bool is_whole = std::abs(60 * count / whole - seconds) < tuning.loop_cut;
    const Segment loop = {{evidence.start, is_whole ? whole : bpm}, beats, true};
    const double here = score(evidence, beats_of(loop), loop.line.bpm, tuning);
    if (here > highest) highest = here, best = loop;
  }
  return best && keeps_to(evidence, *best, tuning) ? best : std::nullopt;
}

}  // namespace stem::tracker
