#include "stem/tracker/tracker.h"

#include <algorithm>

#include "decoder.h"
#include "stem/error.h"

namespace stem::tracker {
namespace {

// The number of frames before the first in which any channel is not zero.
std::size_t leading_silence(const AudioView& audio, int channels) {
  for (std::size_t frame = 0; frame < audio.frames; ++frame) {
    for (int channel = 0; channel < channels; ++channel) {
      if (audio.channels[channel][static_cast<std::ptrdiff_t>(frame) * audio.stride] != 0)
        return frame;
    }
  }
  return audio.frames;
}

}  // namespace

const Settings& Settings::checked() const {
  const auto usable = [](int length) { return length >= 2 && length <= 16; };
  if (bar_lengths.empty() || bar_lengths.size() > 15 ||
      !std::all_of(bar_lengths.begin(), bar_lengths.end(), usable)) {
    throw Error("bar_lengths must be 1 to 15 numbers, each from 2 to 16");
  }
  return *this;
}

Tracker::Tracker(int sample_rate, int channels, const Settings& settings, const Kernels& kernels)
    : kernels_(&kernels),
      settings_(settings.checked()),
      sample_rate_(sample_rate),
      channels_(channels),
      mono_(sample_rate, channels, kernels),
      spectrogram_(kernels) {}

void Tracker::push(const AudioView& audio) {
  const SampleSink to_spectrogram = sink();
  // Leading silence would change what the resampler makes of the music, so it never gets that far.
  const std::size_t silent = silent_frames_ == frames_ ? leading_silence(audio, channels_) : 0;
  if (silent < audio.frames) {
    const float* rest[Downmix::kMaxChannels];
    for (int channel = 0; channel < channels_; ++channel) {
      rest[channel] = audio.channels[channel] + static_cast<std::ptrdiff_t>(silent) * audio.stride;
    }
    mono_.push({rest, audio.frames - silent, audio.stride}, to_spectrogram);
  }
  silent_frames_ += silent;
  frames_ += audio.frames;
}

Result Tracker::finish(const Preference& preference) {
  mono_.finish(sink());
  finished_ = true;
  Spectra spectra = spectrogram_.finish();
  if (spectra.mean_band.empty()) return no_tempo(frames_ == 0 ? kTooShort : "digital silence");
  spectra.origin += static_cast<double>(silent_frames_) / sample_rate_;
  const Odds odds = run_network(spectra, *kernels_);
  const double duration = static_cast<double>(frames_) / sample_rate_;
  return decode(odds, spectra, duration, settings_, preference, *kernels_);
}

SampleSink Tracker::sink() {
  if (finished_) throw Error("the audio has already been finished");
  return [this](const float* samples, std::size_t count) { spectrogram_.push(samples, count); };
}

}  // namespace stem::tracker
