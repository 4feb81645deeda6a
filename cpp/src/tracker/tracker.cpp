#include "stem/tracker/tracker.h"

#include <algorithm>

#include "decoder.h"
#include "stem/error.h"

namespace stem::tracker {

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
      mono_(sample_rate, channels, kernels),
      spectrogram_(kernels) {}

void Tracker::push(const AudioView& audio) {
  mono_.push(audio, sink());
  frames_ += audio.frames;
}

Result Tracker::finish(const Preference& preference) {
  mono_.finish(sink());
  finished_ = true;
  Spectra spectra = spectrogram_.finish();
  if (spectra.mean_band.empty()) return no_tempo(frames_ == 0 ? kTooShort : "digital silence");
  const Odds odds = run_network(spectra, *kernels_);
  const double duration = static_cast<double>(frames_) / sample_rate_;
  return decode(odds, spectra, duration, settings_, preference, *kernels_);
}

SampleSink Tracker::sink() {
  if (finished_) throw Error("the audio has already been finished");
  return [this](const float* samples, std::size_t count) { spectrogram_.push(samples, count); };
}

}  // namespace stem::tracker
