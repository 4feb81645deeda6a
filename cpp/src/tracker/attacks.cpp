#include "attacks.h"

#include "stem/dsp/audio_rate.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr double kBlockRate = static_cast<double>(kAudioRate) / kEnergyBlock;
constexpr Index kSnapReach = 10;       // blocks of 2.5 ms
constexpr double kClearRise = 1.6;     // of amplitude, within 5 ms
constexpr double kThirdsLead = 1.2;    // how much more must start on the triplet than on the half
constexpr double kAudibleRise = 0.05;  // beside the beats' own

}  // namespace

double Attacks::snap(double time) const {
  const Index block = steepest(time);
  if (amplitude(block) <= kClearRise * amplitude(block - 2)) return time;
  // The attack began as long before the end of this block as would give it this much energy.
  const double base = at(block - 2), before = at(block - 1), now = at(block), after = at(block + 1);
  const double filled = ((before - base) + (now - base)) / (std::max(now, after) - base);
  return (static_cast<double>(block + 1) - std::clamp(filled, 0.0, 2.0)) / kBlockRate;
}

int Attacks::subdivision(const std::vector<double>& beats) const {
  const auto rise_at = [&](double fraction) {
    double sum = 0;
    for (std::size_t i = 1; i < beats.size(); ++i) {
      sum += rise(steepest(beats[i - 1] + (beats[i] - beats[i - 1]) * fraction));
    }
    return sum;
  };
  return rise_at(2.0 / 3) > kThirdsLead * rise_at(0.5) + kAudibleRise * rise_at(0) ? 3 : 2;
}

Index Attacks::steepest(double time) const {
  const Index first = nearest(time * kBlockRate) - kSnapReach;
  double amplitudes[2 * kSnapReach + 3];  // from two blocks before the first
  for (Index i = 0; i < 2 * kSnapReach + 3; ++i)
    amplitudes[i] = at(first + i - 2) + at(first + i - 1);
  for (double& value : amplitudes) value = std::sqrt(value);
  Index best = 0;
  double most = 0;
  for (Index i = 0; i <= 2 * kSnapReach; ++i) {
    const double here = amplitudes[i + 2] - amplitudes[i];
    best = here > most ? i : best, most = std::max(most, here);
  }
  return first + best;
}

double Attacks::rise(Index block) const {
  return std::max(amplitude(block) - amplitude(block - 2), 0.0);
}

double Attacks::amplitude(Index block) const { return std::sqrt(at(block) + at(block + 1)); }

double Attacks::at(Index block) const {
  return block >= 0 && block < size_of(energy_) ? energy_[block] : 0;
}

}  // namespace stem::tracker
