// The tracker: tempo, beats and bars from a small network and a decoder.
//
//   stem::tracker::Tracker tracker(48000, 2);
//   tracker.push({channels, frames});  // as often as needed
//   const stem::tracker::Result result = tracker.finish();
//
// The network (network.h) gives the odds of a beat in each 20 ms frame. The decoder then
//  1. picks the likeliest period, from how those odds repeat and the network's own guess;
//  2. finds the best path of beats, which may leave that period where the music does;
//  3. moves each beat to the attack beside it;
//  4. covers the beats with as few straight segments as they need: one, if the tempo is steady;
//  5. runs a second network, with one step a beat, and finds the bars from the odds of both;
//  6. says how likely the tempo, the beats and the bars are to be right.
//
// The result is the same however the audio is split. Memory grows by about 40 kB for each second.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stem/dsp/mono.h"
#include "stem/levels.h"
#include "stem/local_tempo.h"
#include "stem/tracker/network.h"
#include "stem/tracker/spectra.h"

namespace stem::tracker {

struct Settings {
  std::vector<int> bar_lengths = {2, 3, 4, 5, 7};  // in beats, each from 2 to 16
  std::optional<bool> steady;                      // not set: judge from the audio

  // Throws Error if a value is out of range.
  const Settings& checked() const;
};

struct Candidate {
  double bpm, strength;
};

struct Place {
  int beat;  // from 0, the downbeat
  int bar_length;
};

// The network's probabilities, for each frame. Frame i is centred at `start` + i / kFrameRate.
struct Activations {
  double start = 0;
  std::vector<float> beat, downbeat;  // downbeats count as beats too
};

// Times are seconds from the first sample. Where there is no tempo, only `reason` is filled.
struct Result {
  std::optional<double> bpm;
  std::string reason;
  double confidence = 0;              // the probability that a listener taps the tempo found
  std::vector<Candidate> candidates;  // `bpm` first
  std::vector<double> beats;
  std::vector<Place> places;  // one for each beat
  int beats_per_bar = 0, subdivision = 0;
  bool steady = false;
  std::vector<LocalTempo> tempo_curve, grid;
  double beat_confidence = 0;  // the probability that the beats need no mending
  double bar_confidence = 0;   // and that the downbeats need none
};

// All that the decoder needs of a recording.
struct Heard {
  Spectra spectra;  // with no frames if there was no sound
  Odds odds;
  double duration;
};

// The frames that are centred within the audio, from just before its first sound.
Activations activations(const Heard& heard);

// The second half of Tracker::finish().
Result decode(const Heard& heard, const Settings& settings = {}, const Preference& preference = {},
              const Kernels& kernels = select_kernels());

class Tracker {
 public:
  Tracker(int sample_rate, int channels, const Settings& settings = {},
          const Kernels& kernels = select_kernels());

  // Throws Error at a NaN or an infinite sample, or after finish().
  void push(const AudioView& audio);

  // Ends the audio and analyses it. Throws Error the second time.
  Result finish(const Preference& preference = {});

  // The first half of finish(), in its place.
  Heard hear();

 private:
  SampleSink sink();

  const Kernels* kernels_;
  Settings settings_;
  int sample_rate_, channels_;
  std::size_t frames_ = 0, silent_frames_ = 0;
  Mono mono_;
  Spectrogram spectrogram_;
  bool finished_ = false;
};

}  // namespace stem::tracker
