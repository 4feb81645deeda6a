// What a user asks for, as changes to the models' scores. Times are seconds from the origin.
//
// A click is a state that the path must pass through. Where the network is sure of another phase,
// that alone would bend the path for a moment and no more. But a network that is wrong about the
// phase tends to be wrong for as long as the music runs on evenly. So its evidence there moves with
// the click, except where it is much surer than it was at the click.

#pragma once

#include <vector>

#include "bars.h"
#include "observations.h"

namespace stem::tracker {

// Tempi, in BPM.
struct Range {
  double low, high;
};

// The tempi that the beats may have.
struct Band {
  Range range;
  double centre,
      pull;  // a beat costs `pull` times the square of the log of its tempo over `centre`
};

// They forbid the other periods, and take the place of the prior on tempo.
PeriodScores intervals_in(Band band);

// The scores with those intervals, and with less against a beat that the network did not hear.
BeatScores confined(BeatScores scores, Band band);

// The number of the beat that is nearest to `time`. The beats are in order, as are all clicks.
Index nearest_beat(const std::vector<double>& beats, double time);

// Whether the track has a beat within a click's reach of it.
bool meets(const Track& track, double click);

// Some frames around one click or more, and the tempo that they had.
struct Passage {
  Span frames;
  double bpm;
};

// `track` is what the scores give as they are. It returns the passages whose scores have changed.
std::vector<Passage> require_beats(BeatScores& scores, const Track& track,
                                   const std::vector<double>& clicks, const Observations& observed);

// Keeps the beats of a path, which are on `frames`, from leaving their clicks on the way to a grid.
void pin_beats(std::vector<Beat>& beats, const std::vector<Index>& frames,
               const std::vector<double>& clicks);

// Makes other lengths the exception.
void prefer_length(std::vector<BarStep>& steps, int length);

// `places` are what the steps give as they are, and `downbeats` are numbers of beats.
void require_downbeats(std::vector<BarStep>& steps, const std::vector<Place>& places,
                       const std::vector<Index>& downbeats);

}  // namespace stem::tracker
