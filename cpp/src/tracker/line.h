// One tempo for the whole recording, and whether the recording keeps to it.

#pragma once

#include <vector>

#include "arithmetic.h"

namespace stem::tracker {

struct Beat {
  double time;
  double weight;  // the square of its probability
};

// Evenly spaced beats, of which number 0 is at `start`.
struct Line {
  double start, bpm;

  double period() const { return 60 / bpm; }
  Index count(double at) const { return nearest((at - start) / period()); }
  double time(Index number) const { return start + static_cast<double>(number) * period(); }
  double error(double at) const { return at - time(count(at)); }
};

// The commonest interval, sharpened over ever longer spans of beats. A span across a slip is no
// whole number of periods, and is left out. There must be at least three beats.
double typical_period(const std::vector<Beat>& beats);

// The line near `period` that most beats lie on, at a round tempo if that fits as well.
Line fit_line(const std::vector<Beat>& beats, double period);

// Whether most beats lie on `line`, and no stretch of firm ones contradicts it. A path that follows
// an off-beat or a dotted riff for a while still lands on the line's sixteenths; a player who
// drifts does not.
bool is_steady(const std::vector<Beat>& beats, const Line& line);

}  // namespace stem::tracker
