#include "stem/tracker/network.h"

#include <algorithm>

#include "arithmetic.h"
#include "weights.h"

namespace stem::tracker {
namespace {

constexpr float kLevelFloor = 0.02f;  // of the highest level: keeps a silence from being amplified
constexpr float kAudible = 1e-3f;     // of the highest level
constexpr int kWidestDilation = 128;

constexpr Index round_up(Index n, Index step) { return (n + step - 1) / step * step; }

// Aligned rows of floats, uninitialised.
class Matrix {
 public:
  Matrix(int rows, Index stride) : stride_(stride), memory_(rows * stride / kMaxLanes) {}
  Rows at(int row, Index column) {
    return {static_cast<float*>(memory_.get()) + row * stride_ + column, stride_};
  }

 private:
  Index stride_;
  Scratch memory_;
};

void clear(Rows rows, int count, Index first, Index end) {
  for (int row = 0; row < count && first < end; ++row) {
    std::fill(rows.start + row * rows.stride + first, rows.start + row * rows.stride + end, 0.0f);
  }
}

// The mean band over the kLevelFrames around each frame, in whole batches.
std::vector<float> local_levels(const std::vector<float>& mean_band) {
  constexpr std::size_t kHalf = kLevelFrames / 2;
  std::vector<float> sums(mean_band.size() + 2 * kLevelFrames);
  std::copy(mean_band.begin(), mean_band.end(), sums.begin() + kHalf);
  for (std::size_t width = 1; width <= kHalf; width *= 2) {
    for (std::size_t t = 0; t + width < sums.size(); ++t) sums[t] += sums[t + width];
  }
  sums.resize(mean_band.size());
  for (float& sum : sums) sum /= kLevelFrames;
  sums.resize(round_up(mean_band.size(), kBatch));
  return sums;
}

// The layers up to the projection, a tile of frames at a time so that they stay in cache.
void project(Spectra& spectra, Rows hidden, const Kernels& kernels) {
  const Weights& net = weights();
  const auto frames = static_cast<Index>(spectra.mean_band.size());
  Matrix input(kRows, kTileStride), maps(kGroup * kFirstMaps, kTileStride);
  Matrix summary(kSummary, kTileStride);
  constexpr int kMargin = kWidestChange, kMapMargin = kConvolveFrames / 2;
  Index dropped = 0;  // frames whose batches have been freed
  for (Index tile = 0; tile < frames; tile += kTileFrames) {
    const Index left = frames - tile, length = std::min<Index>(left, kTileFrames);
    const Index first = std::max<Index>(-kMargin, -tile);
    const Index end = std::min<Index>(kTileFrames + kMargin, left);
    for (; dropped < tile + first; dropped += kBatch) spectra.batches.pop_front();
    for (Index t = first; t < end; t += kBatch) {
      const float* const batch = spectra.batches[(tile + t - dropped) / kBatch].data();
      for (int row = 0; row < kRows; ++row) {
        std::copy_n(batch + row * kBatch, kBatch, input.at(row, kMargin + t).start);
      }
    }
    clear(input.at(0, kMargin), kRows, -kMargin, first);
    clear(input.at(0, kMargin), kRows, end, kTileFrames + kMargin);

    for (int group = 0; group < kGroups; ++group) {
      for (int patch = 0; patch < kGroup; ++patch) {
        const int band = (group * kGroup + patch) * kPatchStep;
        kernels.convolve(net.first, input.at(band, kMargin - kMapMargin),
                         maps.at(patch * kFirstMaps, 0),
                         round_up(length, kConvolveFrames) + 2 * kMapMargin);
      }
      const Rows centred = maps.at(0, kMapMargin);
      if (tile == 0) clear(centred, net.second.inputs, -1, 0);
      if (left == length) clear(centred, net.second.inputs, left, left + 1);
      kernels.convolve(net.second, centred, summary.at(group * kSecondMaps, 0), length);
    }
    kernels.changes(input.at(0, kMargin).start, summary.at(kSummary - kChanges, 0).start);
    kernels.convolve(net.projection, summary.at(0, 0), {hidden.start + tile, hidden.stride},
                     length);
  }
}

// The period layer, on the mean of the channels over the audible frames.
std::vector<float> period_odds(Rows hidden, const std::vector<bool>& audible) {
  double sums[kWidth] = {}, count = 0;
  for (std::size_t t = 0; t < audible.size(); ++t) {
    if (!audible[t]) continue;
    for (int row = 0; row < kWidth; ++row) sums[row] += hidden.start[row * hidden.stride + t];
    ++count;
  }
  const Layer& layer = weights().period;
  std::vector<float> odds(layer.bias, layer.bias + kPeriods);
  for (int row = 0; row < kWidth; ++row) {
    const auto mean = static_cast<float>(sums[row] / count);
    for (int p = 0; p < kPeriods; ++p) odds[p] += mean * layer.weights[row * kPeriods + p];
  }
  return odds;
}

// How far a block's output is moved back, so that it can overwrite its input.
constexpr Index shift_for(int dilation) { return round_up(dilation, kMaxLanes) + kConvolveFrames; }

}  // namespace

Odds run_network(Spectra& spectra, const Kernels& kernels) {
  const Weights& net = weights();
  const auto frames = static_cast<Index>(spectra.mean_band.size());

  std::vector<float> levels = local_levels(spectra.mean_band);
  const float highest = *std::max_element(levels.begin(), levels.end());
  for (float& level : levels) level += kLevelFloor * highest + 1e-30f;
  for (std::size_t i = 0; i < spectra.batches.size(); ++i) {
    kernels.compress(spectra.batches[i].data(), &levels[i * kBatch]);
  }

  Index room = kWidestDilation + kConvolveFrames;
  for (const int dilation : kDilations) room += shift_for(dilation);
  const Index padded = round_up(frames, kConvolveFrames);
  // An odd number of cache lines keeps the rows out of each other's cache sets.
  Matrix matrix(kWidth, round_up(room + padded + 2 * kWidestDilation, 2 * kMaxLanes) + kMaxLanes);
  Rows hidden = matrix.at(0, room);
  project(spectra, hidden, kernels);
  spectra.batches.clear();

  for (const Layer& block : net.blocks) {
    clear(hidden, kWidth, -block.dilation, 0);
    clear(hidden, kWidth, frames, padded + block.dilation);
    const Rows moved = {hidden.start - shift_for(block.dilation), hidden.stride};
    kernels.convolve(block, hidden, moved, frames);
    hidden = moved;
  }

  std::vector<bool> audible;
  for (const float band : spectra.mean_band) audible.push_back(band >= kAudible * highest);
  std::vector<float> period = period_odds(hidden, audible);
  const Rows head = {hidden.start - shift_for(0), hidden.stride};
  kernels.convolve(net.head, hidden, head, frames);
  const auto row = [&](int i) {
    return std::vector<float>(head.start + i * head.stride, head.start + i * head.stride + frames);
  };
  return {row(0), row(1), row(2), std::move(period), std::move(audible)};
}

}  // namespace stem::tracker
