#include "stem/tracker/tracker.h"

#include <algorithm>

#include "arithmetic.h"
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
  if (!model) throw Error("the settings have no model");
  return *this;
}

Activations activations(const Evidence& evidence) {
  const Logits& logits = evidence.odds;
  if (logits.beat.empty()) return {};
  const double lead = std::ceil(-evidence.spectra.origin * kFrameRate - 1e-9);
  const Index first = std::max<Index>(static_cast<Index>(lead), 0);
  Activations found = {
      std::max(evidence.spectra.origin + static_cast<double>(first) / kFrameRate, 0.0), {}, {}};
  for (Index t = first; t < size_of(logits.beat); ++t) {
    const double beat = probability(logits.beat[t]);
    found.beat.push_back(static_cast<float>(beat));
    found.downbeat.push_back(static_cast<float>(beat * probability(logits.downbeat[t])));
  }
  return found;
}

Result decode(const Evidence& evidence, const Settings& settings, const Preference& preference,
              const Kernels& kernels) {
  return decode(evidence, settings, preference, {}, kernels);
}

Result decode(const Evidence& evidence, const Settings& settings, const Preference& preference,
              const Corrections& corrections, const Kernels& kernels) {
  return decode_in_full(evidence, settings.checked(), preference, corrections, kernels).result;
}

Tracker::Tracker(int sample_rate, int channels, const Settings& settings, const Kernels& kernels)
    : kernels_(&kernels),
      settings_(settings.checked()),
      sample_rate_(sample_rate),
      channels_(channels),
      mono_(sample_rate, channels, kernels),
      spectrogram_(kernels),
      network_(*settings_.model, kernels) {}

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
    network_.advance(spectrogram_.so_far());
  }
  silent_frames_ += silent;
  frames_ += audio.frames;
}

Result Tracker::finish(const Preference& preference) {
  return decode(hear(), settings_, preference, *kernels_);
}

Evidence Tracker::hear() {
  mono_.finish(sink());
  finished_ = true;
  Evidence evidence = {spectrogram_.finish(), {}, static_cast<double>(frames_) / sample_rate_};
  evidence.spectra.origin += static_cast<double>(silent_frames_) / sample_rate_;
  if (!evidence.spectra.mean_band.empty()) evidence.odds = network_.finish(evidence.spectra);
  return evidence;
}

SampleSink Tracker::sink() {
  if (finished_) throw Error("the audio has already been finished");
  return [this](const float* samples, std::size_t count) { spectrogram_.push(samples, count); };
}

}  // namespace stem::tracker
