// The tracker's spectra, and the network's input that is made of them.

#pragma once

#include "fft.h"
#include "frames.h"
#include "math.h"
#include "stem/tracker/shape.h"

namespace stem {
namespace {

// The bands and pitch classes of kBatch frames, as rows of kBatch, and each frame's mean band.
// The scratch holds a frame, and then the transform's work.
void spectra(const FftTables& fft, const Filters& filters, const float* samples, void* scratch,
             float* rows, float* mean_band) {
  using namespace tracker;
  Vec* const frames = static_cast<Vec*>(scratch);
  Vec* const magnitude = frames;  // the frames have been read before the first bin is known
  Vec* const peaks = magnitude + kBins;
  for (int frame = 0; frame < kBatch; frame += kLanes) {
    gather_frames(samples + frame * kHop, kHop, kFrameSize, floats(frames));
    const auto keep = [&](const Complex* bins, int first, int count) {
      for (int i = 0; i < count; ++i) {
        const int bin = fft.bins[first + i];
        if (bin < kBins) magnitude[bin] = sqrt(power(bins[i]));
      }
    };
    real_fft(fft, floats(frames), frames + kFrameSize, keep);
    // Only what stands above its neighbours is pitched. No filter reads the lowest bins.
    for (int bin = 3; bin < kPitchBins; ++bin) {
      peaks[bin] = max(magnitude[bin] - (magnitude[bin - 2] + magnitude[bin + 2]) * 0.5f, Vec{});
    }
    Vec bands = {};
    for (int row = 0, tap = 0; row < kRows; ++row) {
      Vec sum = {};
      for (; tap < filters.ends[row]; ++tap) {
        sum += magnitude[filters.taps[tap].bin] * filters.taps[tap].weight;
      }
      store(rows + row * kBatch + frame, sum);
      if (row < kBands) bands += sum;
    }
    store(mean_band + frame, bands / static_cast<float>(kBands));
  }
}

// The energy of the first difference in each block. It reads samples[-1].
void block_energy(const float* samples, int blocks, float* out) {
  for (int block = 0; block < blocks; ++block, samples += tracker::kEnergyBlock) {
    OrderedSum energy;
    for_each_part(tracker::kEnergyBlock, [&](int i, int part) {
      const Vec step = load(samples + i) - load(samples + i - 1);
      energy.parts[part] += step * step;
    });
    out[block] = energy.total();
  }
}

// Makes one batch of spectra independent of volume, given each frame's level.
void compress(float* rows, const float* levels) {
  using namespace tracker;
  for (int frame = 0; frame < kBatch; frame += kLanes) {
    const auto at = [&](int row) { return rows + row * kBatch + frame; };
    const Vec level = load(levels + frame), gain = 10.0f / level;
    for (int row = 0; row < kBands; ++row) store(at(row), log(1.0f + load(at(row)) * gain));
    Vec total = level;
    for (int row = kBands; row < kRows; ++row) total += load(at(row));
    for (int row = kBands; row < kRows; ++row) store(at(row), load(at(row)) / total);
  }
}

// The kChanges rows of kTileFrames frames. Rows lie kTileStride apart, and those of `in` reach
// kWidestChange frames further on each side. Sums over a width are made of two of half the width.
void changes(const float* in, float* out) {
  using namespace tracker;
  for (int row = 0; row < kChanges; ++row) {
    for (int t = 0; t < kTileFrames; t += kLanes) store(out + row * kTileStride + t, Vec{});
  }
  constexpr int kSpan = kTileFrames + 2 * kWidestChange;
  float sums[kSpan + kWidestChange] = {};
  for (int row = 0; row < kRows; ++row) {
    const float* const first = in + row * kTileStride - kWidestChange;
    for (int t = 0; t < kSpan; t += kLanes) store(sums + t, load(first + t));
    float* bass = out;
    for (int width = 2; width <= kWidestChange; width *= 2) {
      for (int t = 0; t < kSpan; t += kLanes) {
        store(sums + t, load(sums + t) + load(sums + t + width / 2));
      }
      if (width < kNarrowestChange) continue;
      float* const total = bass + (row < kBands ? 1 : 2) * kTileStride;
      for (int t = 0; t < kTileFrames; t += kLanes) {
        const Vec step = load(sums + kWidestChange + t) - load(sums + kWidestChange + t - width);
        const Vec sum = load(total + t) + step * step;
        store(total + t, sum);
        if (row == kLowBands - 1) store(bass + t, sum);
      }
      bass += 3 * kTileStride;
    }
  }
  for (int row = 0; row < kChanges; ++row, out += kTileStride) {
    const auto width = static_cast<float>(kNarrowestChange << row / 3);
    for (int t = 0; t < kTileFrames; t += kLanes) store(out + t, sqrt(load(out + t)) / width);
  }
}

}  // namespace
}  // namespace stem
