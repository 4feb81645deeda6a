// Beats at one metrical level, with the grid that they lie on.

#pragma once

#include <vector>

#include "grid.h"
#include "stem/tracker/tracker.h"

namespace stem::tracker {

// Times are seconds from the origin.
struct Track {
  double bpm;  // one that is played
  std::vector<Segment> segments;
  std::vector<double> beats;
  std::vector<Index> owners;  // each beat's segment
  std::vector<Place> places;
  bool is_loop = false;

  // The beats of `segments` that lie from `start` to `end`. Places are left empty.
  Track(std::vector<Segment> segments, double start, double end);

  bool is_steady() const { return owners.front() == owners.back(); }

  // Whether the grid jumps, in phase or in tempo, just before this beat.
  bool jumps_at(Index beat) const;

  // Each beat in `parts`. A bar that would be too long to count becomes several.
  void divide(int parts);

  // One beat in every `step`, with as many of the downbeats as can be kept. Places are left empty.
  void thin(int step);

  // The tempo at each beat: the line's if it is exact, or else that of the two beats to each side.
  std::vector<double> local_tempi() const;
};

}  // namespace stem::tracker
