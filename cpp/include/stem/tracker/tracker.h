// The tracker: tempo, beats and bars from a small network and a decoder.
//
//   stem::tracker::Tracker tracker(48000, 2);
//   tracker.push({channels, frames});  // as often as needed
//   const stem::tracker::Result result = tracker.finish();
//
// A network (network.h) gives the logits of a beat, a downbeat and music in each 20 ms frame, and
// of each tempo. Three hidden Markov models then decode them, each given the one before:
//  1. where there is music;
//  2. the beats, with a state for each period and phase (Krebs, Böck and Widmer 2015);
//  3. the bars, with a state for each length and place, helped by a network with one step a beat.
// Between the last two, each beat moves to the attack beside it, and straight lines replace the
// beats that agree with them. A range, a hint and corrections are constraints on the models'
// states. The confidences follow from their posterior probabilities.
//
// The result is the same however the audio is split. Memory grows by about 10 kB for each second.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stem/dsp/mono.h"
#include "stem/levels.h"
#include "stem/local_tempo.h"
#include "stem/tracker/model.h"
#include "stem/tracker/network.h"
#include "stem/tracker/spectra.h"

namespace stem::tracker {

struct Settings {
  std::vector<int> bar_lengths = {2, 3, 4, 5, 7, 9};  // in beats, each from 2 to 16
  std::optional<bool> steady;                         // not set: judge from the audio
  std::shared_ptr<const Model> model = built_in_model();

  // Throws Error if a value is out of range.
  const Settings& checked() const;
};

// What a person knows. Times are seconds from the first sample, and may be 70 ms off.
struct Corrections {
  double bpm = 0;      // tapped, so good to 4 %; 0 if it is not known
  bool exact = false;  // whether it is the tempo itself
  int beats_per_bar = 0;
  std::vector<double> beats, downbeats;
};

struct Candidate {
  double bpm, strength;
};

struct Place {
  int beat;  // from 0, the downbeat
  int bar_length;
};

// It holds from `time` until the next.
struct Metre {
  double time;
  int beats_per_bar, note_value;
};

struct Interval {
  double start, end;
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
  std::vector<Metre> metres;
  std::vector<Interval> doubtful;  // where the beats or the bars are unsure
  bool is_level = true;  // whether `bpm` is a metrical level of the tempo that was likeliest
};

// All that the decoder needs of a recording.
struct Evidence {
  Spectra spectra;  // with no frames if there was no sound
  Logits odds;      // that is, log odds
  double duration;
};

// The frames that are centred within the audio, from just before its first sound.
Activations activations(const Evidence& evidence);

// The second half of Tracker::finish(). It is quick, and may be run again with other arguments.
Result decode(const Evidence& evidence, const Settings& settings = {},
              const Preference& preference = {}, const Kernels& kernels = select_kernels());

// The best result that meets the corrections. Throws Error if they contradict each other.
Result decode(const Evidence& evidence, const Settings& settings, const Preference& preference,
              const Corrections& corrections, const Kernels& kernels = select_kernels());

class Tracker {
 public:
  Tracker(int sample_rate, int channels, const Settings& settings = {},
          const Kernels& kernels = select_kernels());

  // Throws Error at a NaN or an infinite sample, or after finish().
  void push(const AudioView& audio);

  // Ends the audio and analyses it. Throws Error the second time.
  Result finish(const Preference& preference = {});

  // The first half of finish(), in its place.
  Evidence hear();

 private:
  SampleSink sink();

  const Kernels* kernels_;
  Settings settings_;
  int sample_rate_, channels_;
  std::size_t frames_ = 0, silent_frames_ = 0;
  Mono mono_;
  Spectrogram spectrogram_;
  FrameNetwork network_;
  bool finished_ = false;
};

}  // namespace stem::tracker
