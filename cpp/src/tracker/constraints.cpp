#include "constraints.h"

#include "result.h"

namespace stem::tracker {
namespace {

constexpr double kNearTempo = 1 + 2 * kTempoTolerance;
constexpr double kRangeSlack = 1.005;
constexpr double kLeastRival = 0.05, kSurelyRight = 0.9;

Range around(double bpm, double reach, Range limits) {
  return {std::max(bpm / reach, limits.low), std::min(bpm * reach, limits.high)};
}

Band band_at(double bpm, double reach, Range limits) {
  return {around(bpm, reach, limits), bpm, kTempoPull};
}

// What to multiply the first decoding's tempo by.
double level_for(const Decoding& first, const Observations& observed, Range range, double hint) {
  const bool is_triple = commonest_length(first.bars.places) == 3 ||
                         observed.attacks.subdivision(first.track.beats) == 3;
  const Preference wanted = {range.low / kRangeSlack, range.high * kRangeSlack, hint};
  return wanted.factor(first.track.bpm, is_triple);
}

Constraints for_tap(double tap) {
  return {band_at(tap, kHalfOctave, kTracked), around(tap, 1 + kTempoTolerance, kTracked)};
}

Constraints for_preference(const Decoding& first, const Observations& observed,
                           const Preference& wanted) {
  const Range range = {
      std::max(wanted.min_bpm, kTracked.low),
      wanted.max_bpm > 0 ? std::min(wanted.max_bpm, kTracked.high) : kTracked.high};
  if (range.low > range.high) return {};
  const double level = level_for(first, observed, range, wanted.hint),
               bpm = first.track.bpm * level;
  if (wanted.hint > 0 && ratio(bpm, wanted.hint) > kNearTempo) {
    for (const Candidate& rival : rivals_of(first.track.bpm, observed)) {
      if (ratio(rival.bpm, wanted.hint) <= kNearTempo && !is_outside(rival.bpm, range)) {
        return {band_at(rival.bpm, kNearTempo, range), range, false};
      }
    }
  }
  if (is_outside(bpm, range))
    return {Band{range, std::sqrt(range.low * range.high), kTempoPull / 10}, range, false};
  if (level == 1) return {};
  // Music in four is still in four at half the tempo. A waltz that is counted in bars is not in
  // three.
  const int metre = commonest_length(first.bars.places);
  return {band_at(bpm, kHalfOctave, range), range, true, 0, metre == 3 && level < 0.5 ? 0 : metre};
}

}  // namespace

std::optional<Band> double_tempo(const Decoding& first, const Observations& observed) {
  const double bpm = 2 * first.track.bpm;
  if (bpm > kTracked.high || observed.probability_of(bpm) < kLeastRival) return std::nullopt;
  if (mean(first.of_bars.right) > kSurelyRight) return std::nullopt;
  return band_at(bpm, kNearTempo, kTracked);
}

bool is_outside(double bpm, Range range) {
  return bpm < range.low / kRangeSlack || bpm > range.high * kRangeSlack;
}

Constraints constraints_for(const std::optional<Decoding>& first, const Observations& observed,
                            const Preference& preference, const Corrections& corrections) {
  Constraints found = corrections.bpm > 0 ? for_tap(corrections.bpm)
                      : first             ? for_preference(*first, observed, preference)
                                          : Constraints();
  if (corrections.exact) found.exact_bpm = corrections.bpm;
  if (corrections.beats_per_bar > 0) found.bar_length = corrections.beats_per_bar;
  return found;
}

}  // namespace stem::tracker
