#include "candidates.h"

#include <algorithm>
#include <cstddef>

#include "accumulator.h"
#include "stem/settings.h"

namespace stem::twin {
namespace {

constexpr std::size_t kMaxCandidates = 5;
constexpr double kSameTempo = 1.04;  // a candidate this near to a better one would only repeat it

}  // namespace

std::vector<Candidate> candidates(const std::vector<double>& accumulator, OctaveRule rule,
                                  const Decoder& decoder, const Preference& preference) {
  std::vector<Candidate> found;
  for (const Peak& peak : peaks(accumulator)) {
    double bpm = bpm_of_lag(peak.lag);
    if (found.empty()) bpm *= octave_factor(features(accumulator, peak.lag), rule, decoder);
    bpm *= preference.factor(bpm);
    const auto differs = [bpm](const Candidate& better) {
      return std::max(bpm / better.bpm, better.bpm / bpm) > kSameTempo;
    };
    if (std::all_of(found.begin(), found.end(), differs)) found.push_back({bpm, peak.share});
    if (found.size() == kMaxCandidates) break;
  }
  return found;
}

}  // namespace stem::twin
