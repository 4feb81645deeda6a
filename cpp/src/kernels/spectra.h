// The tracker's spectra, and the network's input that is made of them.

#pragma once

#include "fft.h"
#include "frames.h"
#include "math.h"
#include "stem/tracker/shape.h"

namespace stem {
namespace {

constexpr int kFftColumns = 32, kFftRows = tracker::kFrameSize / kFftColumns;  // as in FftPlan

// The first pass of real_fft. It gathers a few columns at a time, so that they stay in the cache.
void transform_frames(const FftTables& fft, const float* samples, int hop, Vec* __restrict gathered,
                      Complex* __restrict matrix) {
  constexpr int kStride = kFftRows + 1;  // which spreads the columns over the cache's sets
  const float* window = fft.window;
  for (int first = 0; first < kFftColumns; first += kLanes) {
    for (int row = 0; row < kFftRows; ++row) {
      transpose(samples + row * kFftColumns + first, hop, floats(gathered + row), kStride * kLanes);
    }
    for (int i = 0; i < kLanes; ++i, window += kFftRows, matrix += kFftRows / 2 + 1) {
      const Vec* const column = gathered + i * kStride;
      const auto input = [&](int row)
                             __attribute__((always_inline)) { return column[row] * window[row]; };
      real_dft<kFftRows>(input, matrix);
    }
  }
}

// The second pass, for only the first kBins bins and the few that share their rows' places.
void low_magnitudes(const FftTables& fft, const Complex* matrix, Vec* __restrict magnitude) {
  constexpr int kWanted = (tracker::kBins + kFftRows - 1) / kFftRows;  // from each end of a row
  Complex bins[kFftColumns];
  transform_first_row<kFftRows, kFftColumns>(matrix, bins);
  magnitude[0] = Vec{};
  for (int i = 1; i < kWanted; ++i) magnitude[i * kFftRows] = sqrt(power(bins[i]));
  for (int row = 1; row <= kFftRows / 2; ++row) {
    Complex of_row[kFftColumns];
    transform_row<kFftRows, kFftColumns>(fft, matrix, row, of_row);
    STEM_UNROLL
    for (int i = 0; i < kWanted; ++i) {  // of the middle row's two values, the second stands
      magnitude[(i + 1) * kFftRows - row] = sqrt(power(of_row[kFftColumns - 1 - i]));
      magnitude[i * kFftRows + row] = sqrt(power(of_row[i]));
    }
  }
}

// Each peak's height above its surroundings, shared by the two pitch classes nearest to it.
// `classes` is the bass's rows and then the treble's.
STEM_INLINE void pitch_classes(const Vec* magnitude, float* classes) {
  using namespace tracker;
  constexpr auto kNotesInLog = static_cast<float>(kPitchClasses / 0.6931471805599453);
  constexpr auto kFirstBin = static_cast<float>(kFrameRate * kHop / kFrameSize / kLowestA);
  constexpr float kSemitone = 1.0594631f;
  int lowest = 0;                    // no peak from here on lies below this note
  float lowest_bin = 1 / kFirstBin;  // where it lies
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
    const Ints whole = truncate(note);
    const Vec above = height * (note - to_float(whole)), below = height - above;

    // A peak is under a bin from its partial, so only a few notes can gain.
    for (; lowest_bin * kSemitone <= static_cast<float>(bin - 1); lowest_bin *= kSemitone) ++lowest;
    const auto share_out = [&](float* rows, Ints notes) {
      int n = lowest;
      for (float place = lowest_bin; place < static_cast<float>(bin + 2) * kSemitone;
           place *= kSemitone, ++n) {
        float* const row = rows + n % kPitchClasses * kBatch;
        store(row, load(row) + (notes == n ? below : notes == n - 1 ? above : Vec{}));
      }
    };
    const Ints no_note = Ints{} - 2;
    if (bin < kBassBins) share_out(classes, bins < kBassBins ? whole : no_note);
    if (bin + 1 >= kBassBins) {
      share_out(classes + kPitchClasses * kBatch, bins < kBassBins ? no_note : whole);
    }
  }
}

// The bands and pitch classes of kBatch frames, as rows of kBatch.
// A `hop` of 0 asks for one frame. The scratch holds a frame, and then the transform's work.
void spectra(const FftTables& fft, const Filters& filters, const float* samples, int hop,
             void* scratch, float* rows) {
  using namespace tracker;
  Vec* const magnitude = static_cast<Vec*>(scratch);  // where the samples are gathered before
  auto* const matrix = reinterpret_cast<Complex*>(magnitude + kFrameSize);
  for (int frame = 0; frame < (hop == 0 ? 1 : kBatch); frame += kLanes) {
    transform_frames(fft, samples + frame * hop, hop, magnitude, matrix);
    low_magnitudes(fft, matrix, magnitude);
    pitch_classes(magnitude, rows + kBands * kBatch + frame);
    for (int row = 0, tap = 0; row < kBands; ++row) {
      Vec sum = {};
      for (; tap < filters.ends[row]; ++tap) {
        sum += magnitude[filters.taps[tap].bin] * filters.taps[tap].weight;
      }
      store(rows + row * kBatch + frame, sum);
    }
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

// The first `frames` of a batch of spectra as rows of kRows bytes, whatever the volume.
void compress(const float* batch, const float* levels, int frames, std::uint8_t* rows) {
  using namespace tracker;
  static_assert(kBands % 4 == 0 && kPitchClasses % 4 == 0);
  for (int frame = 0; frame < frames; frame += kLanes) {
    const auto at = [&](int row) { return load(batch + row * kBatch + frame); };
    const int lanes = min(kLanes, frames - frame);
    const auto put = [&](int first, int end, auto value_of) {
      for (int row = first; row < end; row += 4) {  // four bytes of a frame are stored at once
        using Words = std::uint32_t __attribute__((vector_size(sizeof(Vec))));
        Words words = {};
        STEM_UNROLL
        for (int i = 0; i < 4; ++i) {
          words |= Words(truncate(min(value_of(at(row + i)) + 0.5f, splat(255)))) << 8 * i;
        }
        for (int lane = 0; lane < lanes; ++lane) {
          const std::uint32_t word = words[lane];
          __builtin_memcpy(rows + (frame + lane) * kRows + row, &word, sizeof word);
        }
      }
    };
    const Vec level = load(levels + frame), gain = 10.0f / level;
    put(0, kBands, [&](Vec band) { return 32.0f * log(1.0f + band * gain); });
    for (int first = kBands; first < kRows; first += kPitchClasses) {
      const int end = first + kPitchClasses;
      Vec total = level * 0.5f;
      for (int row = first; row < end; ++row) total += at(row);
      put(first, end, [&](Vec pitch) { return 255.0f * sqrt(pitch / total); });
    }
  }
}

// The kFrameFeatures of the frame at `row`, which must follow the last call's. For each width,
// `steps` holds the sum of the latest frames less the sum of as many frames before them.
void frame_features(const std::uint8_t* __restrict row, std::int16_t* __restrict steps,
                    float* __restrict out) {
  using namespace tracker;
  for (int band = 0; band < kBands; ++band) {
    out[2 * band] = row[band];
    out[2 * band + 1] = static_cast<float>(min(max(3 * (row[band] - row[band - kRows]), 0), 255));
  }
  float* change = out + 2 * kBands;
  for (int width = kNarrowestChange; width <= kWidestChange; width *= 2, steps += kRows) {
    const int shift = __builtin_ctz(width);
    std::int32_t squares[kRows];
    for (int i = 0; i < kRows; ++i) {
      steps[i] = static_cast<std::int16_t>(steps[i] + row[i] - 2 * row[i - width * kRows] +
                                           row[i - 2 * width * kRows]);
      const std::int32_t mean = steps[i] * 8 >> shift;
      squares[i] = mean * mean;
    }
    const auto sum = [&](int first, int end) {
      std::int32_t total = 0;
      for (int i = first; i < end; ++i) total += squares[i];
      return static_cast<float>(total);
    };
    *change++ = sum(0, kLowBands);
    *change++ = sum(0, kBands);
    *change++ = sum(kBands, kBands + kPitchClasses);
    *change++ = sum(kBands + kPitchClasses, kRows);
  }
  for (int i = 2 * kBands; i < kFrameFeatures; ++i) {
    const auto root = static_cast<int>(4 * __builtin_sqrtf(__builtin_sqrtf(out[i])));
    out[i] = static_cast<float>(min(root, 255));
  }
}

}  // namespace
}  // namespace stem
