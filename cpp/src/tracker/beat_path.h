// The hidden Markov model of the beats.
//
// The tempo is either held or free. While it is held, a state is a period and a phase, and the
// period moves in small steps, at a cost. A true period lies between two whole numbers of frames,
// so a held interval may be one frame longer than its state's. While the tempo is free (rubato),
// any interval may follow any other, at a cost for each second. States change only on a beat, so
// only beats need to be visited. A path's score is the sum of its beats' scores and its intervals'
// scores, less those costs and a cost for each switch between held and free.
//
// The first beat follows an interval that began before the music, and the last starts one that
// outlasts it. Long music is decoded in windows, each of which goes on from a beat of the last.

#pragma once

#include <vector>

#include "observations.h"

namespace stem::tracker {

struct BeatPath {
  std::vector<Index> frames;  // of the best path, by Viterbi's algorithm
  // The score of the best path with a beat on each frame, by the forward-backward algorithm with
  // maxima in place of sums. It is a log probability, up to a term that nearby frames share.
  std::vector<Score> posterior;
};

BeatPath find_beats(const BeatScores& scores, const std::vector<Span>& music, const Tuning& tuning,
                    const Kernels& kernels);

// Decodes some frames of a path again, between the nearest beats that it has outside them.
void redo_beats(BeatPath& path, Span frames, BeatScores scores, std::vector<Span> music,
                const Tuning& tuning, const Kernels& kernels);

}  // namespace stem::tracker
