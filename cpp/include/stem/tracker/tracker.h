// The tracker: tempo, beats and bars from a small network and a decoder.
//
//   stem::tracker::Tracker tracker(48000, 2);
//   tracker.push({channels, frames});  // as often as needed
//   const stem::tracker::Result result = tracker.finish();
//
// The network (network.h) gives the odds of a beat in each 20 ms frame. The decoder then
//  1. picks the likeliest period, from how those odds repeat and the network's own guess;
//  2. finds the best path of beats, which may leave that period where the music does;
//  3. moves each beat to the attack beside it, and fits one line through them all;
//  4. takes the line's beats if the recording keeps to it, and otherwise the path's;
//  5. finds each beat's place in its bar, as a second path.
//
// The result is the same however the audio is split. Memory grows by about 25 kB for each second.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stem/dsp/mono.h"
#include "stem/levels.h"
#include "stem/local_tempo.h"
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
};

class Tracker {
 public:
  Tracker(int sample_rate, int channels, const Settings& settings = {},
          const Kernels& kernels = select_kernels());

  // Throws Error at a NaN or an infinite sample, or after finish().
  void push(const AudioView& audio);

  // Ends the audio and analyses it. Throws Error the second time.
  Result finish(const Preference& preference = {});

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
