// The tracker's spectra, and the network's input that is made of them.

#pragma once

#include "fft.h"
#include "frames.h"
#include "math.h"
#include "stem/tracker/shape.h"

namespace stem {
namespace {

// Each peak's height above its surroundings, shared by the two pitch classes nearest to it.
// `classes` is the bass's rows and then the treble's.
STEM_INLINE void pitch_classes(const Vec* magnitude, float* classes) {
  using namespace tracker;
  constexpr auto kNotesInLog = static_cast<float>(kPitchClasses / 0.6931471805599453);
  constexpr auto kFirstBin = static_cast<float>(kFrameRate * kHop / kFrameSize / kLowestA);
  for (int row = 0; row < 2 * kPitchClasses; ++row) store(classes + row * kBatch, Vec{});
  const auto is_peak = [](const Vec* bin) { return (bin[0] > bin[-1]) & (bin[0] >= bin[1]); };
  // Of two neighbours only one can be a peak, so the bins go in pairs.
  for (int bin = 2; bin < kPitchBins; bin += 2) {
    const Vec* const pair = magnitude + bin;
    const Ints upper = is_peak(pair + 1), found = is_peak(pair) | upper;
    const auto at = [&](int step) { return upper ? pair[step + 1] : pair[step]; };
    const Vec height = found ? max(at(0) - (at(-2) + at(2)) * 0.5f, Vec{}) : Vec{};
    // Under a Hann window, this places a lone partial exactly.
    const Vec offset = 2.0f * (at(1) - at(-1)) / (at(-1) + 2.0f * at(0) + at(1) + 1e-30f);
    const Ints bins = bin - upper;
    const Vec note = kNotesInLog * log((to_float(bins) + (found ? offset : Vec{})) * kFirstBin);
    const Ints whole = truncate(note), first = (bins >= kBassBins) & kPitchClasses;
    const Vec above = height * (note - to_float(whole)), below = height - above;
    const Ints lower = whole - (whole * 171 >> 11) * kPitchClasses;  // whole % 12
    const Ints higher = lower == kPitchClasses - 1 ? Ints{} : lower + 1;
    const Ints lower_at = (first + lower) * kBatch, higher_at = (first + higher) * kBatch;
    for (int lane = 0; lane < kLanes; ++lane) {
      classes[lower_at[lane] + lane] += below[lane];
      classes[higher_at[lane] + lane] += above[lane];
    }
  }
}

// The bands and pitch classes of kBatch frames, as rows of kBatch, and each frame's mean band.
// A `hop` of 0 asks for one frame. The scratch holds a frame, and then the transform's work.
void spectra(const FftTables& fft, const Filters& filters, const float* samples, int hop,
             void* scratch, float* rows, float* mean_band) {
  using namespace tracker;
  Vec* const frames = static_cast<Vec*>(scratch);
  Vec* const magnitude = frames;  // the frames have been read before the first bin is known
  for (int frame = 0; frame < (hop == 0 ? 1 : kBatch); frame += kLanes) {
    gather_frames(samples + frame * hop, hop, kFrameSize, floats(frames));
    const auto keep = [&](const Complex* bins, int first, int count) {
      for (int i = 0; i < count; ++i) {
        const int bin = fft.bins[first + i];
        if (bin < kBins) magnitude[bin] = sqrt(power(bins[i]));
      }
    };
    real_fft(fft, floats(frames), frames + kFrameSize, keep);
    magnitude[0] = Vec{};
    pitch_classes(magnitude, rows + kBands * kBatch + frame);
    Vec bands = {};
    for (int row = 0, tap = 0; row < kBands; ++row) {
      Vec sum = {};
      for (; tap < filters.ends[row]; ++tap) {
        sum += magnitude[filters.taps[tap].bin] * filters.taps[tap].weight;
      }
      store(rows + row * kBatch + frame, sum);
      bands += sum;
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

// The first `frames` of a batch of spectra as rows of kRows whole numbers, whatever the volume.
void compress(const float* batch, const float* levels, int frames, std::int16_t* rows) {
  using namespace tracker;
  for (int frame = 0; frame < frames; frame += kLanes) {
    const auto at = [&](int row) { return load(batch + row * kBatch + frame); };
    const int lanes = min(kLanes, frames - frame);
    const auto put = [&](int row, Vec value) {
      const Ints whole = truncate(value * static_cast<float>(kUnit) + 0.5f);
      for (int lane = 0; lane < lanes; ++lane) {
        rows[(frame + lane) * kRows + row] = static_cast<std::int16_t>(whole[lane]);
      }
    };
    const Vec level = load(levels + frame), gain = 10.0f / level;
    for (int row = 0; row < kBands; ++row) put(row, log(1.0f + at(row) * gain));
    for (int first = kBands; first < kRows; first += kPitchClasses) {
      Vec total = level * 0.5f;
      for (int row = first; row < first + kPitchClasses; ++row) total += at(row);
      for (int row = first; row < first + kPitchClasses; ++row) put(row, sqrt(at(row) / total));
    }
  }
}

// The kChanges of the frame at `row`, which must follow the last call's. For each width, `steps`
// holds the sum of the frames after a boundary less that of the frames before it. The boundary is
// just before this frame, or if `causal` so far back that this frame is the last to be read.
void changes(const std::int16_t* row, bool causal, std::int32_t* steps, std::int16_t* out) {
  using namespace tracker;
  for (int width = kNarrowestChange; width <= kWidestChange; width *= 2, steps += kRows) {
    const std::int16_t* const newest = row + (causal ? 0 : width - 1) * kRows;
    for (int i = 0; i < kRows; ++i) {
      steps[i] += newest[i] - 2 * newest[i - width * kRows] + newest[i - 2 * width * kRows];
    }
    const auto squares = [&](int first, int end) {
      std::int64_t sum = 0;
      for (int i = first; i < end; ++i) sum += static_cast<std::int64_t>(steps[i]) * steps[i];
      return sum;
    };
    const std::int64_t low = squares(0, kLowBands), all = low + squares(kLowBands, kBands);
    constexpr int kTreble = kBands + kPitchClasses;
    const std::int64_t kinds[] = {low, all, squares(kBands, kTreble), squares(kTreble, kRows)};
    for (const std::int64_t sum : kinds) {
      const double change = __builtin_sqrt(static_cast<double>(sum)) / width + 0.5;
      *out++ = static_cast<std::int16_t>(min(change, 32767.0));
    }
  }
}

}  // namespace
}  // namespace stem
