// The hidden Markov model of the bars. It takes one step a beat.
//
// A state is a bar's length and a place in it. A path's score is the sum of its downbeats' scores
// and each beat's score for the length of its bar, less a cost for each change of length. After a
// gap in the music the count starts afresh.

#pragma once

#include <array>
#include <vector>

#include "model.h"
#include "observations.h"
#include "track.h"

namespace stem::tracker {

inline constexpr int kLongestBar = 16;

// What one beat adds to a path's score.
struct BarStep {
  Score downbeat;
  std::array<Score, kLongestBar + 1> length;
  Score change_cost;   // for a bar that starts here, if the last had another length
  Score restart_cost;  // for any state after any other
};

struct Bars {
  std::vector<Place> places;      // of the best path
  std::vector<double> posterior;  // of each beat's place, whatever the bar's length
};

Bars find_bars(const std::vector<BarStep>& steps, const std::vector<int>& lengths);

// The bar network's verdict on some beats.
struct BarObservations {
  std::vector<BarStep> steps;
  std::vector<double> right;  // the probability that the beats around each are right
};

// The track must have two beats or more.
BarObservations observe_bars(const Track& track, const Observations& frames, const Spectra& spectra,
                             const Network& network, const Kernels& kernels);

// The length that most beats' bars have.
int commonest_length(const std::vector<Place>& places);

}  // namespace stem::tracker
