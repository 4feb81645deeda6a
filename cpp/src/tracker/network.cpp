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
  for (Index at = 0; at < size_of(rows); at += kPeriods) {
    for (int period = 0; period < kPeriods; ++period) mean[period] += rows[at + period] / count;
  }
  return mean;
}

}  // namespace

struct FrameNetwork::Stages {
  FrameFeatures features;
  Runner runner;
  Logits logits = {};
  Index done = 0;  // frames

  void run(const Spectra& spectra, Index count, bool last) {
    runner.push(features.next(spectra.rows.data() + done * kRows, count), last);
    done += count;
    const Buffer<float>& head = runner.output(kFrameOutput);
    for (Index at = 0; at < size_of(head); at += kHeadRows) {
      logits.beat.push_back(limited(head[at + kBeatRow]));
      logits.downbeat.push_back(limited(head[at + kDownbeatRow]));
      logits.music.push_back(limited(head[at + kMusicRow]));
    }
    const Buffer<float>& period = runner.output(kTempoOutput);
    std::transform(period.begin(), period.end(), extend(logits.local_period, size_of(period)),
                   limited);
  }
};

FrameNetwork::FrameNetwork(const Model& model, const Kernels& kernels)
    : stages_(new Stages{FrameFeatures(kernels),
                         Runner(model.frames, {kFrameOutput, kTempoOutput}, kernels)}) {}

FrameNetwork::FrameNetwork(FrameNetwork&&) noexcept = default;
FrameNetwork& FrameNetwork::operator=(FrameNetwork&&) noexcept = default;
FrameNetwork::~FrameNetwork() = default;

void FrameNetwork::advance(const Spectra& so_far) {
  while (size_of(so_far.mean_band) - stages_->done >= kChunk) stages_->run(so_far, kChunk, false);
}

Logits FrameNetwork::finish(const Spectra& spectra) {
  advance(spectra);
  stages_->run(spectra, size_of(spectra.mean_band) - stages_->done, true);
  Logits logits = std::move(stages_->logits);
  logits.period = mean_row(logits.local_period);
  logits.audible = audible_frames(spectra.mean_band);
  return logits;
}

Logits run_network(const Spectra& spectra, const Model& model, const Kernels& kernels) {
  return FrameNetwork(model, kernels).finish(spectra);
}

}  // namespace stem::tracker
