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

// The tracker's first layers run on tiles of this many frames, in rows that have room for margins.
inline constexpr int kTileFrames = 256;
inline constexpr int kTileStride = 400;

// A layer is computed for a multiple of this many frames.
inline constexpr int kConvolveFrames = 32;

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

struct Layer {
  enum Kind { kLinear, kRectified, kResidual };  // a residual layer is rectified, plus its input
  const float* weights;                          // by tap, input and output
  const float* bias;
  int taps, inputs, outputs, dilation;
  Kind kind;
};

// Frame t of row r is start[r * stride + t].
struct Rows {
  float* start;
  std::ptrdiff_t stride;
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
  void (*spectra)(const FftTables& fft, const Filters& filters, const float* samples, void* scratch,
                  float* rows, float* mean_band);
  void (*block_energy)(const float* samples, int blocks, float* out);
  void (*compress)(float* rows, const float* levels);
  void (*changes)(const float* in, float* out);
  // convolve.h
  void (*convolve)(const Layer& layer, Rows in, Rows out, std::ptrdiff_t frames);
  // path.h
  void (*path_step)(const float* arriving, const float* step_cost, float jump_cost, float reward,
                    float* leaving, std::uint8_t* came_from);
};

extern const Kernels baseline_kernels, avx2_kernels, avx512_kernels;

}  // namespace stem
