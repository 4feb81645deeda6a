#include "stem/dsp/downmix.h"

#include <algorithm>
#include <string>
#include <utility>

#include "../kernels/table.h"
#include "stem/error.h"

namespace stem {
namespace {

constexpr std::size_t kBlock = 512, kMeanBlock = 2048;  // of stereo, and of anything else
constexpr double kMemory = 1 - 1.0 / 256;  // what a block keeps of the running sums: about 3 s

// Thresholds on 2 LR / (LL + RR), which is -1 for an inverted pair. The gap stops flickering.
constexpr double kStartsCancelling = -0.9;
constexpr double kStopsCancelling = -0.5;

}  // namespace

Downmix::Downmix(int channels, const Kernels& kernels)
    : kernels_(&kernels),
      channels_(channels),
      first_(kMeanBlock + kMaxLanes),
      second_(kMeanBlock + kMaxLanes) {
  if (channels < 1 || channels > kMaxChannels) {
    throw Error("the number of channels must be from 1 to " + std::to_string(kMaxChannels));
  }
}

void Downmix::push(const AudioView& audio, const SampleSink& sink) {
  channels_ == 2 ? push_stereo(audio, sink) : push_mean(audio, sink);
}

void Downmix::finish(const SampleSink& sink) {
  if (filled_ == 0) return;
  std::fill(first_.begin() + filled_, first_.end(), 0.0f);
  std::fill(second_.begin() + filled_, second_.end(), 0.0f);
  mix_stereo_block(sink);
}

std::size_t Downmix::most_held() const { return channels_ == 2 ? kBlock : 0; }

void Downmix::push_mean(const AudioView& audio, const SampleSink& sink) {
  const bool plain_mono = channels_ == 1 && audio.stride == 1;
  for (std::size_t done = 0; done < audio.frames; done += kMeanBlock) {
    const std::size_t count = std::min(kMeanBlock, audio.frames - done);
    if (plain_mono && kernels_->within_limits(audio.channels[0] + done, count)) {
      sink(audio.channels[0] + done, count);
      continue;
    }
    read(audio, 0, done, count, first_.data());
    const float gain = 1.0f / static_cast<float>(channels_);
    for (int channel = 1; channel < channels_; ++channel) {
      read(audio, channel, done, count, second_.data());
      kernels_->mix(first_.data(), channel == 1 ? gain : 1, second_.data(), gain, count);
    }
    sink(first_.data(), count);
  }
}

void Downmix::push_stereo(const AudioView& audio, const SampleSink& sink) {
  for (std::size_t done = 0; done < audio.frames;) {
    const std::size_t count = std::min(kBlock - filled_, audio.frames - done);
    read(audio, 0, done, count, first_.data() + filled_);
    read(audio, 1, done, count, second_.data() + filled_);
    done += count;
    filled_ += count;
    if (filled_ == kBlock) mix_stereo_block(sink);
  }
}

void Downmix::mix_stereo_block(const SampleSink& sink) {
  const StereoEnergy block = kernels_->stereo_energy(first_.data(), second_.data(), kBlock);
  left_energy_ = left_energy_ * kMemory + block.left;
  right_energy_ = right_energy_ * kMemory + block.right;
  cross_energy_ = cross_energy_ * kMemory + block.cross;
  const double threshold = cancelling_ ? kStopsCancelling : kStartsCancelling;
  cancelling_ = 2 * cross_energy_ < threshold * (left_energy_ + right_energy_);

  const float gain = left_energy_ == 0 || right_energy_ == 0 ? 1.0f : 0.5f;
  kernels_->mix(first_.data(), gain, second_.data(), cancelling_ ? -gain : gain, kBlock);
  sink(first_.data(), std::exchange(filled_, 0));
}

void Downmix::read(const AudioView& audio, int channel, std::size_t first, std::size_t count,
                   float* out) const {
  const float* const from =
      audio.channels[channel] + static_cast<std::ptrdiff_t>(first) * audio.stride;
  if (!kernels_->limit(from, audio.stride, count, out)) {
    throw Error("the audio has samples that are NaN or infinite");
  }
}

}  // namespace stem
