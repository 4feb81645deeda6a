#include "stem/percival/candidates.h"

#include <algorithm>
#include <cstddef>

#include "stem/percival/accumulator.h"

namespace stem {
namespace {

constexpr std::size_t kMaxCandidates = 5;

}  // namespace

std::vector<TempoCandidate> rank_tempi(const std::vector<double>& accumulator, OctaveRule rule,
                                       const OctaveDecoder& decoder, const Preference& preference) {
  std::vector<TempoCandidate> found;
  for (const VotePeak& peak : vote_peaks(accumulator)) {
    double bpm = bpm_of_lag(peak.lag);
    if (found.empty()) bpm *= octave_factor(octave_features(accumulator, peak.lag), rule, decoder);
    bpm *= preference.factor(bpm);
    const auto differs = [bpm](const TempoCandidate& better) {
      return std::max(bpm / better.bpm, better.bpm / bpm) > 1 + kTempoTolerance;
    };
    if (std::all_of(found.begin(), found.end(), differs)) found.push_back({bpm, peak.share});
    if (found.size() == kMaxCandidates) break;
  }
  return found;
}

std::vector<TempoCandidate> tempo_candidates(const std::vector<int>& lags, const Settings& settings,
                                             const Preference& preference,
                                             const OctaveDecoder& decoder) {
  return rank_tempi(accumulate_votes(lags, settings), settings.octave_rule, decoder, preference);
}

}  // namespace stem
