#include "stem/tracker/network.h"

#include <algorithm>
#include <array>
#include <utility>

#include "sequence.h"

namespace stem::tracker {
namespace {

constexpr double kLevelFloor = 0.02;  // of the highest level: keeps a silence from being amplified
constexpr double kAudible = 3e-3;     // of the highest level
constexpr Index kTile = 64;           // frames that pass the first layers together, in the cache

constexpr Index round_up(Index n, Index step) { return (n + step - 1) / step * step; }

// The mean band over the kLevelFrames around each frame.
std::vector<double> local_levels(const std::vector<float>& mean_band) {
  const Index frames = size_of(mean_band);
  std::vector<double> sums = {0}, levels;
  for (const float band : mean_band) sums.push_back(sums.back() + band);
  for (Index t = 0; t < frames; ++t) {
    const Index first = std::max<Index>(t - kLevelFrames / 2, 0);
    const Index end = std::min(t + kLevelFrames / 2, frames);
    levels.push_back((sums[end] - sums[first]) / static_cast<double>(end - first));
  }
  return levels;
}

// Silence makes the rows up to whole coarse frames.
Sequence compressed(Spectra& spectra, const std::vector<double>& levels, double floor,
                    const Kernels& kernels) {
  const Index frames = size_of(levels);
  Sequence rows(kRows, round_up(frames, kCoarseStep));
  for (Index first = 0; first < frames; first += kBatch, spectra.batches.pop_front()) {
    float floored[kBatch];
    for (int i = 0; i < kBatch; ++i) {
      floored[i] = static_cast<float>(clamped_at(levels, first + i) + floor);
    }
    const auto count = static_cast<int>(std::min<Index>(kBatch, frames - first));
    kernels.compress(spectra.batches.front().data(), floored, count, rows[first]);
  }
  return rows;
}

// The layers up to the projection.
Sequence projected(const Sequence& rows, const FrameWeights& net, const Kernels& kernels) {
  const Index frames = rows.length();
  Sequence maps(kMaps, kTile, 1), summary(kSummary, kTile, 0), hidden(kWidth, frames);
  std::array<std::int32_t, kChanges / 4 * kRows> steps = {};
  const auto measure_changes = [&](const std::int16_t* row, Index t) {
    kernels.changes(row, false, steps.data(), summary[t] + kSummary - kChanges);
  };
  // The changes look ahead, so the first frames enter their sums before the start.
  for (Index t = 1 - kWidestChange; t < 0; ++t) measure_changes(rows[t], 0);
  for (Index tile = 0; tile < frames; tile += kTile) {
    const Index length = std::min(kTile, frames - tile);
    map_patches(net.first, rows[tile - 2], maps[-1], length + 2, kernels);
    if (tile == 0) std::fill_n(maps[-1], kMaps, 0);
    if (tile + length == frames) std::fill_n(maps[length], kMaps, 0);
    map_groups(net.second, maps[-1], summary[0], length, kernels);
    for (Index t = 0; t < length; ++t) measure_changes(rows[tile + t], t);
    kernels.convolve(net.projection, {summary[0], kSummary, 0, hidden[tile], kWidth}, length);
  }
  return hidden;
}

// Fills in the odds of each period, for each coarse frame and for the whole. What is not music
// says nothing about them, unless nothing is.
void weigh_periods(const Sequence& periods, Odds& odds) {
  odds.local_period.assign(periods[0], periods[periods.length()]);
  const auto is_music = [&](Index row) {
    return odds.audible[row * kCoarseStep] && odds.music[row * kCoarseStep] > 0;
  };
  Index count = 0;
  for (Index row = 0; row < periods.length(); ++row) count += is_music(row);
  std::array<Index, kPeriods> sums = {};
  for (Index row = 0; row < periods.length(); ++row) {
    std::int16_t* const local = &odds.local_period[row * kPaddedPeriods];
    if (count > 0 && !is_music(row)) std::fill_n(local, kPaddedPeriods, 0);
    for (int p = 0; p < kPeriods; ++p) sums[p] += local[p];
  }
  const auto whole = static_cast<double>(kUnit * (count > 0 ? count : periods.length()));
  for (const Index sum : sums) {
    odds.period.push_back(static_cast<float>(static_cast<double>(sum) / whole));
  }
}

}  // namespace

Odds run_network(Spectra& spectra, const Kernels& kernels) {
  const FrameWeights& net = offline_weights();
  const Index frames = size_of(spectra.mean_band);
  const std::vector<double> levels = local_levels(spectra.mean_band);
  const double highest = *std::max_element(levels.begin(), levels.end());

  Odds odds;
  for (const float band : spectra.mean_band) odds.audible.push_back(band >= kAudible * highest);
  Sequence fine = [&] {
    const Sequence rows = compressed(spectra, levels, kLevelFloor * highest + 1e-30, kernels);
    odds.rows.assign(rows[0], rows[frames]);
    return projected(rows, net, kernels);
  }();
  fine = through(net.early, std::move(fine), kernels);
  const Sequence coarse = through(net.coarse, linear(net.down, fine, kernels), kernels);
  kernels.convolve(net.up, {coarse[0], kCoarseWidth, 0, fine[0], net.up.outputs, fine[0]},
                   coarse.length());
  const Sequence head = linear(net.head, through(net.late, std::move(fine), kernels), kernels);

  odds.beat = column(head, kBeatRow, frames);
  odds.downbeat = column(head, kDownbeatRow, frames);
  odds.music = column(head, kMusicRow, frames);
  weigh_periods(linear(net.period, coarse, kernels), odds);
  return odds;
}

}  // namespace stem::tracker
