// Any number of channels to one.
//
// The mix is the mean, with two exceptions for a stereo pair. Where its channels nearly cancel, as
// when one is wired backwards, the mix is half their difference; and while one has never sounded,
// the mix is the other. The choice is made for each block of 512 frames, counted from the start of
// the stream, from running sums that include that block. So it holds from the first sound, and
// does not depend on how the audio is split into pushes.
//
// Samples are first limited to ±2^32, and those below 2^-32 become zero. No later stage then
// overflows, or slows down on denormal numbers in a fade.

#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "stem/simd.h"

namespace stem {

// Audio that the caller owns. Frame i of channel c is channels[c][i * stride].
struct AudioView {
  const float* const* channels;
  std::size_t frames;
  std::ptrdiff_t stride = 1;
};

// Receives a stage's mono samples, which last only for the call.
using SampleSink = std::function<void(const float* samples, std::size_t count)>;

class Downmix {
 public:
  static constexpr int kMaxChannels = 1024;

  explicit Downmix(int channels, const Kernels& kernels = select_kernels());

  // Throws Error at a NaN or an infinite sample; some audio before it may have been passed on.
  // Contiguous mono that needs no limiting reaches the sink without a copy.
  void push(const AudioView& audio, const SampleSink& sink);

  // Passes on the last, partial block.
  void finish(const SampleSink& sink);

  std::size_t most_held() const;  // in frames

 private:
  void push_mean(const AudioView& audio, const SampleSink& sink);
  void push_stereo(const AudioView& audio, const SampleSink& sink);
  void mix_stereo_block(const SampleSink& sink);
  void read(const AudioView& audio, int channel, std::size_t first, std::size_t count,
            float* out) const;

  const Kernels* kernels_;
  int channels_;
  std::vector<float> first_, second_;  // a stereo block, or a running sum and its next channel
  std::size_t filled_ = 0;
  double left_energy_ = 0, right_energy_ = 0, cross_energy_ = 0;
  bool cancelling_ = false;
};

}  // namespace stem
