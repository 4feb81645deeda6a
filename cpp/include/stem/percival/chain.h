// The paper's stages in a row: audio in, and a beat period for each window out.
//
//   stem::Chain chain(48000, 2);
//   chain.push({channels, frames});  // as often as needed
//   chain.finish();
//   const stem::Chain::Output output = chain.take();
//   const auto tempi = stem::tempo_candidates(output.windows.lags);  // from candidates.h
//
// The output is the same however the audio is split, and whenever it is flushed or taken. Memory
// stays flat as long as it is taken. One thread at a time may use a chain.

#pragma once

#include <vector>

#include "stem/dsp/mono.h"
#include "stem/percival/beat_period.h"
#include "stem/percival/onset_strength.h"
#include "stem/percival/settings.h"

namespace stem {

class Chain {
 public:
  struct Output {
    std::vector<float> onsets;
    Windows windows;
  };

  Chain(int sample_rate, int channels, const Settings& settings = {}, bool keep_enhanced = false,
        const Kernels& kernels = select_kernels());

  // Throws Error at a NaN or an infinite sample, or after finish().
  void push(const AudioView& audio);

  // Computes the frames and windows that are waiting for a full batch, for a live reading.
  void flush();

  // Ends the audio, and flushes.
  void finish();

  // What has been computed since the last call.
  Output take();

 private:
  SampleSink sink();
  void pass_on_onsets();

  Mono mono_;
  OnsetStrength onset_strength_;
  BeatPeriod beat_period_;
  std::vector<float> new_onsets_;
  Output output_;
  bool finished_ = false;
};

}  // namespace stem
