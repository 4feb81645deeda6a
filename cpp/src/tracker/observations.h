// What the network's logits say to the models of music and of beats.

#pragma once

#include <array>
#include <vector>

#include "attacks.h"
#include "line.h"
#include "scores.h"
#include "stem/tracker/tracker.h"
#include "tuning.h"

namespace stem::tracker {

using PeriodScores = std::array<Score, kPeriods>;

// The terms of a path's score, other than its changes of period.
struct BeatScores {
  std::vector<Score> beat;  // for a beat on each frame
  PeriodScores interval;    // for an interval of each period
};

inline Index frame_of(double time) { return nearest(time * kFrameRate); }

// Times are seconds from the origin.
struct Observations {
  // The evidence must have a frame. Both arguments must outlive this.
  Observations(const Evidence& evidence, const Tuning& tuning, const Kernels& kernels);

  // The beat's time to a fraction of a frame, moved to the attack beside it.
  Beat beat_near(Index frame) const;

  // The highest probability of a beat within one frame.
  double peak(Index frame) const;

  // The probability, over all the music, of a tempo near this one.
  double probability_of(double bpm) const;

  const Logits& logits;
  const Tuning& tuning;
  const Attacks attacks;
  const double start, end;     // of the audio
  std::vector<float> beat;     // each frame's probability
  std::vector<double> period;  // each period's probability, over all the music
  BeatScores scores;
};

// Where there is music: the best path through two states, less the silence at each stretch's ends.
std::vector<Span> find_music(const Logits& logits, const Tuning& tuning);

}  // namespace stem::tracker
