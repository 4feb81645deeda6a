#include "confidence.h"

#include "bars.h"
#include "stem/levels.h"

namespace stem::tracker {
namespace {

constexpr Index kBeatReach = 4, kBarReach = 8;  // in beats, to each side
constexpr double kClearLead = 4;                // in log odds

double mean(const std::vector<double>& values) {
  return total(values, [](double x) { return x; }) / static_cast<double>(values.size());
}

// Spreads out the values near 0 and 1, much as log odds would: from -1 to 1.
double spread(double share) { return std::sqrt(share) - std::sqrt(std::max(1 - share, 0.0)); }

// The share of the values around which the mean is over `least`.
double share_over(const std::vector<double>& values, Index reach, double least) {
  std::vector<double> over;
  for (Index i = 0; i < size_of(values); ++i) {
    const auto first = values.begin() + std::max<Index>(i - reach, 0);
    over.push_back(mean({first, values.begin() + std::min(i + reach, size_of(values))}) > least);
  }
  return mean(over);
}

// The highest probability of a beat between each beat and the next.
std::vector<double> rivals_between(const std::vector<double>& beats, const Evidence& evidence) {
  std::vector<double> rivals(beats.size());
  for (std::size_t i = 0; i + 1 < beats.size(); ++i) {
    const Index end = Evidence::frame_of(beats[i + 1]) - 3;
    for (Index t = Evidence::frame_of(beats[i]) + 4; t < end; ++t) {
      rivals[i] = std::max<double>(rivals[i], clamped_at(evidence.beat, t));
    }
  }
  return rivals;
}

// For each beat, how far its bar's downbeat leads the likeliest other beat of the bar.
std::vector<double> downbeat_leads(const std::vector<Place>& places,
                                   const std::vector<double>& odds) {
  std::vector<double> leads;
  for (Index i = 0; i < size_of(places); ++i) {
    const Index first = i - places[i].beat;
    double rival = -kClearLead;
    for (Index k = std::max<Index>(first + 1, 0);
         k < std::min(first + places[i].bar_length, size_of(odds)); ++k) {
      rival = std::max(rival, odds[k]);
    }
    leads.push_back(std::clamp(((first < 0 ? 0 : odds[first]) - rival) / kClearLead, -1.0, 1.0));
  }
  return leads;
}

}  // namespace

std::vector<double> signs_of(const Track& track, const Evidence& evidence,
                             const std::vector<Pulse>& pulses, const BarOdds& bar_odds,
                             const std::vector<double>& downbeat_odds) {
  const std::vector<double> rivals = rivals_between(track.beats, evidence);
  const int metre = commonest_length(track.places);
  std::vector<double> firmness, leads, exact, in_metre;
  for (std::size_t i = 0; i < track.beats.size(); ++i) {
    firmness.push_back(evidence.peak(Evidence::frame_of(track.beats[i])));
    leads.push_back(firmness[i] - rivals[i]);
    exact.push_back(track.segments[track.owners[i]].exact);
    in_metre.push_back(track.places[i].bar_length == metre);
  }
  const double near = total(pulses, [&](const Pulse& pulse) {
    return ratio(pulse.bpm(), track.bpm) < 1 + 2 * kTempoTolerance ? pulse.salience : 0;
  });
  const double whole = total(pulses, [](const Pulse& pulse) { return pulse.salience; });
  const std::vector<double> bar_leads = downbeat_leads(track.places, downbeat_odds);
  return {
      spread(near / (whole + 1e-30)),
      spread(std::min(bar_odds.verdicts[0], 1.0)),
      mean(firmness),
      mean(rivals),

      spread(share_over(leads, kBeatReach, 0.2)),
      mean(exact),
      static_cast<double>(track.is_steady()),

      mean(bar_leads),
      spread(share_over(bar_leads, kBarReach, 0)),
      static_cast<double>(mean(in_metre) == 1),
      static_cast<double>(metre == 4),
      static_cast<double>(track.is_loop),
  };
}

double confidence(const std::vector<double>& coefficients, const std::vector<double>& signs) {
  double odds = coefficients[0];
  for (std::size_t i = 1; i < coefficients.size(); ++i) odds += coefficients[i] * signs.at(i - 1);
  return probability(odds);
}

}  // namespace stem::tracker
