#include "stem/tracker/follower.h"

#include "../features.h"
#include "../filters.h"
#include "../runner.h"
#include "announcer.h"
#include "stem/dsp/audio_rate.h"

namespace stem::tracker {
namespace {

constexpr std::size_t kChunk = 4096;  // frames of audio taken at once, which bounds the buffer

// The layers that look only backward, run one frame at a time.
class LiveNetwork {
 public:
  LiveNetwork(const Network& network, const Kernels& kernels)
      : kernels_(kernels),
        plan_(hann_window()),
        scratch_(kFrameSize + plan_.work_size()),
        compressor_(kernels),
        features_(kernels),
        runner_(network, {kLiveFrameOutput, kLiveTempoOutput}, kernels) {}

  // From the next frame's kFrameSize samples. The outputs last until the next call.
  Outputs next(const float* samples) {
    float batch[kRows * kBatch] = {};
    kernels_.spectra(plan_.tables(), band_filters(), samples, 0, scratch_.get(), batch);
    Spectra frame;
    compressor_.append(batch, 1, frame);
    runner_.push(features_.next(frame.rows.data(), 1));
    if (!runner_.output(kLiveTempoOutput).empty()) periods_ = runner_.output(kLiveTempoOutput);
    return {runner_.output(kLiveFrameOutput).data(), periods_.data()};
  }

 private:
  const Kernels& kernels_;
  FftPlan plan_;
  Scratch scratch_;
  Compressor compressor_;
  FrameFeatures features_;
  Runner runner_;
  Buffer<float> periods_;
};

}  // namespace

struct Follower::Stages {
  int sample_rate, channels;
  Mono mono;
  std::shared_ptr<const Model> model;
  LiveNetwork network;
  double delay;  // seconds from a frame's centre until its last sample has surely left `mono`
  Announcer announcer;
  std::vector<float> samples;  // from the start of the next frame
  Index received = 0, frames = 0;

  Stages(int rate, int count, const Settings& settings, const Kernels& kernels)
      : sample_rate(rate),
        channels(count),
        mono(rate, count, kernels),
        model(settings.checked().model),
        network(model->frames, kernels),
        delay(kFrameSize / 2.0 / kAudioRate + static_cast<double>(mono.most_held()) / rate),
        announcer(delay, settings.bar_lengths, model->tuning),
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
