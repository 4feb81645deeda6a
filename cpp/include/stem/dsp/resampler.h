// Any sample rate to 44.1 kHz, with no delay.
//
// Each output is a weighted sum of the inputs around its own time. The weights are a sinc, cut off
// at the lower rate's Nyquist frequency, under a Kaiser window eight zero crossings to each side.
// That is flat to 0.38 of the lower rate and 60 dB down from 0.62 of it: short for listening, and
// ample for finding onsets.
//
// With the ratio of rates in lowest terms as up / down, outputs fall at `up` different phases
// between inputs, and the pattern then repeats. Usual rates repeat soon, and each repeat takes one
// lane of a vector. An odd rate has its phases rounded to 512, and is computed one output at a
// time.

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "stem/dsp/audio_rate.h"
#include "stem/dsp/downmix.h"
#include "stem/simd.h"

namespace stem {

class Resampler {
 public:
  static constexpr int kMinRate = 100;
  static constexpr int kMaxRate = 1'536'000;

  explicit Resampler(int sample_rate, const Kernels& kernels = select_kernels());

  // Holds back at most 0.2 s. Audio at 44.1 kHz goes straight to the sink.
  void push(const float* samples, std::size_t count, const SampleSink& sink);

  // Ends the stream: n samples in have then given ceil(n * 44100 / sample_rate) out.
  void finish(const SampleSink& sink);

  std::size_t most_held() const;  // in samples of input

 private:
  void drain(const SampleSink& sink);
  void drain_repeats(const SampleSink& sink);
  void drain_singly(const SampleSink& sink);
  std::int64_t outputs_owed() const;

  const Kernels* kernels_;
  int up_, down_;
  int taps_, phases_;
  int repeat_outputs_, repeat_inputs_;
  std::vector<float> weights_;                   // phases_ rows of taps_
  std::vector<int> first_input_, first_weight_;  // of each output in a repeat
  std::vector<float> input_, output_;            // input_ starts at the next output's first tap
  std::int64_t received_ = 0, produced_ = 0;
  Scratch scratch_;
};

}  // namespace stem
