#include "stem/tracker/spectra.h"

#include <algorithm>

#include "filters.h"
#include "stem/dsp/audio_rate.h"

namespace stem::tracker {
namespace {

constexpr int kBatchStep = kBatch * kHop;
constexpr int kBatchSamples = kBatchStep - kHop + kFrameSize;
constexpr int kLead = kLeadFrames * kHop;
static_assert(kBatchStep % kEnergyBlock == 0 && kFrameSize / 2 + kBatchStep <= kBatchSamples);

}  // namespace

Spectrogram::Spectrogram(const Kernels& kernels)
    : kernels_(&kernels),
      plan_(hann_window()),
      samples_(kBatchSamples),
      filled_(kFrameSize / 2 + kLead),
      scratch_(kFrameSize + plan_.work_size()) {}

void Spectrogram::push(const float* samples, std::size_t count) {
  const float* const end = samples + count;
  if (heard_ == 0) {
    const float* const sound = std::find_if(samples, end, [](float x) { return x != 0; });
    skipped_ += sound - samples;
    samples = sound;
  }
  heard_ += end - samples;
  while (samples != end) {
    const std::size_t taken = std::min<std::size_t>(kBatchSamples - filled_, end - samples);
    std::copy_n(samples, taken, samples_.begin() + filled_);
    samples += taken;
    filled_ += taken;
    if (filled_ == kBatchSamples) transform_batch();
  }
}

Spectra Spectrogram::finish() {
  const std::size_t length = heard_ == 0 ? 0 : kLead + heard_;
  const std::size_t frames = (length + kHop - 1) / kHop;
  while (spectra_.mean_band.size() < frames) {
    std::fill(samples_.begin() + filled_, samples_.end(), 0.0f);
    filled_ = kBatchSamples;
    transform_batch();
  }
  spectra_.mean_band.resize(frames);
  spectra_.energy.resize(length / kEnergyBlock);
  spectra_.origin = (static_cast<double>(skipped_) - kLead) / kAudioRate;
  return std::move(spectra_);
}

void Spectrogram::transform_batch() {
  const auto extend = [](std::vector<float>& values, int count) {
    values.resize(values.size() + count);
    return &values[values.size() - count];
  };
  kernels_->spectra(plan_.tables(), band_filters(), samples_.data(), kHop, scratch_.get(),
                    spectra_.batches.emplace_back().data(), extend(spectra_.mean_band, kBatch));
  constexpr int kBlocks = kBatchStep / kEnergyBlock;
  kernels_->block_energy(&samples_[kFrameSize / 2], kBlocks, extend(spectra_.energy, kBlocks));
  std::copy(samples_.begin() + kBatchStep, samples_.end(), samples_.begin());
  filled_ -= kBatchStep;
}

}  // namespace stem::tracker
