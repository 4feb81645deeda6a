// The front of every method: audio as it comes in, and mono at 44.1 kHz out.

#pragma once

#include "stem/dsp/downmix.h"
#include "stem/dsp/resampler.h"

namespace stem {

class Mono {
 public:
  Mono(int sample_rate, int channels, const Kernels& kernels = select_kernels())
      : downmix_(channels, kernels), resampler_(sample_rate, kernels) {}

  // Throws Error at a NaN or an infinite sample.
  void push(const AudioView& audio, const SampleSink& sink) { downmix_.push(audio, via(sink)); }

  void finish(const SampleSink& sink) {
    downmix_.finish(via(sink));
    resampler_.finish(sink);
  }

  // The most frames that can have been pushed before their outputs reach the sink.
  std::size_t most_held() const { return downmix_.most_held() + resampler_.most_held(); }

 private:
  SampleSink via(const SampleSink& sink) {
    return
        [this, &sink](const float* mix, std::size_t count) { resampler_.push(mix, count, sink); };
  }

  Downmix downmix_;
  Resampler resampler_;
};

}  // namespace stem
