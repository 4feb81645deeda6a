#include "stem/tracker/network.h"

#include "features.h"
#include "runner.h"

namespace stem::tracker {
namespace {

constexpr Index kChunk = 256;  // frames that pass through the layers together, in the cache
constexpr double kAudible = 3e-3;
constexpr float kLargestLogit = 30;

float limited(float logit) { return std::clamp(logit, -kLargestLogit, kLargestLogit); }

std::vector<bool> audible_frames(const std::vector<float>& mean_band) {
  const Index frames = size_of(mean_band), span = std::min<Index>(kLevelFrames, frames);
  const std::vector<double> sums = running_sums(mean_band);
  double loudest = 0;
  for (Index end = span; end <= frames; ++end) {
    loudest = std::max(loudest, (sums[end] - sums[end - span]) / static_cast<double>(span));
  }
  std::vector<bool> audible;
  for (const float band : mean_band) audible.push_back(band >= kAudible * loudest);
  return audible;
}

std::vector<float> mean_row(const std::vector<float>& rows) {
  std::vector<float> mean(kPeriods);
  const auto count = static_cast<float>(size_of(rows) / kPeriods);
  for (Index at = 0; at < size_of(rows); ++at) mean[at % kPeriods] += rows[at] / count;
  return mean;
}

}  // namespace

Logits run_network(const Spectra& spectra, const Model& model, const Kernels& kernels) {
  FrameFeatures features(kernels);
  Runner runner(model.frames, {kFrameOutput, kTempoOutput}, kernels);
  Logits logits;
  for (Index first = 0, frames = size_of(spectra.mean_band); first < frames; first += kChunk) {
    const Index count = std::min(kChunk, frames - first);
    runner.push(features.next(&spectra.rows[first * kRows], count), first + count == frames);
    const Buffer<float>& head = runner.output(kFrameOutput);
    for (Index at = 0; at < size_of(head); at += kHeadRows) {
      logits.beat.push_back(limited(head[at + kBeatRow]));
      logits.downbeat.push_back(limited(head[at + kDownbeatRow]));
      logits.music.push_back(limited(head[at + kMusicRow]));
    }
    for (const float logit : runner.output(kTempoOutput)) {
      logits.local_period.push_back(limited(logit));
    }
  }
  logits.period = mean_row(logits.local_period);
  logits.audible = audible_frames(spectra.mean_band);
  return logits;
}

}  // namespace stem::tracker
