// What the stages know of the kernels: plain data, and a table of functions for each SIMD level.
//
// This header is compiled at every level, so it must define no function.

#pragma once

#include <cstddef>
#include <cstdint>

namespace stem {

inline constexpr int kMaxLanes = 16;

// Samples are limited to this magnitude, and become zero below its reciprocal.
inline constexpr float kLoudestSample = 4294967296.0f;

// The flux kernel takes this many frames at once, and regroups their samples by hop.
inline constexpr int kFluxFrames = 256;
inline constexpr int kFluxHops = kFluxFrames + kMaxLanes;

// The resampling kernel works on this many outputs of a repeat side by side.
inline constexpr int kResampleGroup = 4;

// A layer's outputs come in blocks of this many.
inline constexpr int kLayerBlock = 16;

struct FftTables {
  int rows, columns;      // their product is the transform's size
  const float* window;    // one value for each sample, column by column
  const float* twiddles;  // a (cosine, -sine) pair for each column of rows 0 to rows / 2
  const int* bins;        // the bins from 1 to size / 2, in the order that they are computed
};

struct ResampleTables {
  int inputs, outputs;  // in one repeat
  int taps;
  const float* weights;
  const int* first_input;   // for each output, padded to whole groups
  const int* first_weight;  // likewise
};

struct StereoEnergy {
  float left, right, cross;
};

struct PulseResponse {
  float maximum, variance;
  int phase;
};

struct FilterTap {
  int bin;
  float weight;
};

struct Filters {
  const FilterTap* taps;
  const int* ends;  // of each row's taps
};

// An output is scale * (the sum of weight * input) + bias. Inputs are from 0 to kLargestInput and
// weights are within kLargestWeight, so that a sum of eight products always fits 16 bits.
inline constexpr int kLargestInput = 127, kLargestWeight = 31;

struct Convolution {
  const std::int8_t* weights;  // by block of outputs, tap, four inputs, output and input
  const float *scale, *bias;
  int taps, inputs, outputs;
};

// Where a convolution reads and writes. Steps are in values, from one row or tap to the next.
struct Operands {
  const std::uint8_t* in;  // the first tap of the first row
  std::ptrdiff_t in_step, tap_step;
  float* out;
  std::ptrdiff_t out_step;
};

using Convolve = void(const Convolution& layer, const Operands& operands, std::ptrdiff_t rows);

// The model of tracker/beat_path.h. A table has a row for each held period and then one for a free
// tempo, with the score of the best path that leaves a beat in that state on each frame.
struct PathModel {
  const std::int32_t *beat, *held_intervals, *free_intervals;
  const std::int32_t* step_costs;  // to each period, from each of those around it
  std::int32_t switch_cost;
  std::int32_t never;             // lower than any score
  std::ptrdiff_t frames, stride;  // of a table's rows
};

// Each is described where it is defined, in the header named.
struct Kernels {
  // downmix.h
  bool (*within_limits)(const float* samples, std::size_t count);
  bool (*limit)(const float* samples, std::ptrdiff_t stride, std::size_t count, float* out);
  StereoEnergy (*stereo_energy)(const float* left, const float* right, std::size_t count);
  void (*mix)(float* left, float left_gain, const float* right, float right_gain,
              std::size_t count);
  // resample.h
  void (*resample)(const ResampleTables& tables, const float* samples, void* scratch, float* out);
  // flux.h
  void (*flux)(const FftTables& fft, const float* samples, int frames, void* scratch, float* out);
  // autocorrelation.h
  void (*autocorrelate)(const FftTables& fft, const float* onsets, int windows, float compression,
                        void* scratch, float* out);
  // pulses.h
  PulseResponse (*pulse_response)(const float* window_end, int period);
  // spectra.h
  void (*spectra)(const FftTables& fft, const Filters& filters, const float* samples, int hop,
                  void* scratch, float* rows);
  void (*block_energy)(const float* samples, int blocks, float* out);
  void (*compress)(const float* batch, const float* levels, int frames, std::uint8_t* rows);
  void (*frame_features)(const std::uint8_t* row, std::int16_t* steps, float* out);
  // convolve.h
  void (*quantise)(const float* in, std::ptrdiff_t in_step, const float* gain, const float* offset,
                   int columns, std::ptrdiff_t rows, std::uint8_t* out);
  void (*add)(const float* values, std::ptrdiff_t count, float* to);
  Convolve* convolve;
  // path.h
  void (*path_pass)(const PathModel& model, std::int32_t* table, const std::int32_t* forward,
                    std::int32_t* posterior);
  // math.h
  void (*exp_each)(float* values, std::size_t count);
  void (*log_each)(float* values, std::size_t count);
};

extern const Kernels baseline_kernels, avx2_kernels, avx512_kernels;

// These two levels differ from the ones below them only in `convolve`.
extern Convolve *const avxvnni_convolve, *const avx512vnni_convolve;

}  // namespace stem
