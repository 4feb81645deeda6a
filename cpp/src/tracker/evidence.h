// What the network and the attacks say about any moment. Times are seconds from the origin.

#pragma once

#include <vector>

#include "attacks.h"
#include "line.h"
#include "stem/tracker/tracker.h"

namespace stem::tracker {

class Evidence {
 public:
  // The arguments must outlive this.
  Evidence(const Heard& heard, const Tuning& tuning)
      : odds(heard.odds),
        attacks(heard.spectra.energy, tuning),
        start(-heard.spectra.origin),
        end(heard.duration - heard.spectra.origin),
        beat(heard.odds.beat),
        tuning_(tuning) {
    for (float& value : beat) value = static_cast<float>(probability(value));
  }

  static Index frame_of(double time) { return nearest(time * kFrameRate); }

  // The centre of the probability around `frame`, moved to an attack if one is there.
  Beat beat_near(Index frame) const {
    double moment = 0, mass = 0;
    for (Index step = -2; step <= 2; ++step) {
      moment += static_cast<double>(step) * clamped_at(beat, frame + step);
      mass += clamped_at(beat, frame + step);
    }
    const double time = attacks.snap((static_cast<double>(frame) + moment / mass) / kFrameRate);
    return {time, square(peak(frame)) + tuning_.least_weight};
  }

  // The highest probability of a beat within a frame of this one.
  double peak(Index frame) const {
    return std::max(
        {clamped_at(beat, frame - 1), clamped_at(beat, frame), clamped_at(beat, frame + 1)});
  }

  const Odds& odds;
  const Attacks attacks;
  const double start, end;  // of the audio
  std::vector<float> beat;  // the probability in each frame

 private:
  const Tuning& tuning_;
};

}  // namespace stem::tracker
