#include "stem/tracker/follower.h"

#include "announcer.h"
#include "causal_network.h"
#include "stem/dsp/audio_rate.h"

namespace stem::tracker {
namespace {

constexpr std::size_t kChunk = 4096;  // frames of audio taken at once, which bounds the buffer

}  // namespace

struct Follower::Stages {
  int sample_rate, channels;
  Mono mono;
  CausalNetwork network;
  double delay;  // seconds from a frame's centre until its last sample has surely left `mono`
  Announcer announcer;
  std::vector<float> samples;  // from the start of the next frame
  Index received = 0, frames = 0;

  Stages(int rate, int count, const Settings& settings, const Kernels& kernels)
      : sample_rate(rate),
        channels(count),
        mono(rate, count, kernels),
        network(kernels),
        delay(kFrameSize / 2.0 / kAudioRate + static_cast<double>(mono.most_held()) / rate),
        announcer(delay, settings.checked().bar_lengths, Tuning()),
        samples(kFrameSize / 2) {}

  // A frame waits out the whole delay even if it came sooner, so that only the time matters.
  bool is_due() const {
    return static_cast<double>(frames) / kFrameRate + delay <=
           static_cast<double>(received) / sample_rate;
  }

  void push(const AudioView& audio, std::vector<Announced>& beats) {
    mono.push(audio, [&](const float* more, std::size_t count) {
      samples.insert(samples.end(), more, more + count);
    });
    received += static_cast<Index>(audio.frames);
    Index used = 0;
    for (; is_due() && used + kFrameSize <= size_of(samples); ++frames, used += kHop) {
      if (const auto beat = announcer.hear(network.next(&samples[used]))) beats.push_back(*beat);
    }
    samples.erase(samples.begin(), samples.begin() + used);
  }
};

Follower::Follower(int sample_rate, int channels, const Settings& settings, const Kernels& kernels)
    : stages_(std::make_unique<Stages>(sample_rate, channels, settings, kernels)) {}

Follower::Follower(Follower&&) noexcept = default;
Follower::~Follower() = default;

std::vector<Announced> Follower::push(const AudioView& audio) {
  std::vector<Announced> beats;
  for (std::size_t done = 0; done < audio.frames; done += kChunk) {
    const float* starts[Downmix::kMaxChannels];
    for (int channel = 0; channel < stages_->channels; ++channel) {
      starts[channel] = audio.channels[channel] + static_cast<std::ptrdiff_t>(done) * audio.stride;
    }
    stages_->push({starts, std::min(kChunk, audio.frames - done), audio.stride}, beats);
  }
  return beats;
}

std::optional<Outlook> Follower::outlook() const { return stages_->announcer.outlook(); }

}  // namespace stem::tracker
