// The windowed real Fourier transform of one frame in each lane. reference/_fft.py is the same.
//
// A frame is read as a matrix, row by row. Each column is transformed; then each row of the result
// is multiplied by twiddle factors and transformed. That crosses memory only twice, which matters
// because sixteen frames outgrow the first-level cache. Row r gives bins r, r + rows, and so on.
// Its upper half is the conjugate of row (rows - r), so only half of the rows are needed.

#pragma once

#include "split_radix.h"

namespace stem {
namespace {

// Where the frames are: the vector at (row, column) starts at row_start[row] + column * step.
struct Frames {
  const float* row_start[kLongestUnrolled];
  int step;
};

// Frames that lie as gather_frames leaves them.
STEM_INLINE Frames consecutive(const FftTables& fft, const float* frames) {
  Frames layout;
  for (int row = 0; row < fft.rows; ++row)
    layout.row_start[row] = frames + row * fft.columns * kLanes;
  layout.step = kLanes;
  return layout;
}

template <int rows>
void transform_columns(const FftTables& fft, const Frames& frames, Complex* __restrict work) {
  for (int column = 0; column < fft.columns; ++column, work += rows / 2 + 1) {
    const float* window = fft.window + column * rows;
    const std::ptrdiff_t offset = column * frames.step;
    const auto input = [&](int row) __attribute__((always_inline)) {
      return load(frames.row_start[row] + offset) * window[row];
    };
    real_dft<rows>(input, work);
  }
}

template <int rows, int columns>
void transform_row(const FftTables& fft, const Complex* work, int row, Complex* __restrict bins) {
  const float* twiddles = fft.twiddles + 2 * row * columns;
  work += row;
  const auto input = [&](int column) __attribute__((always_inline)) {
    const Complex z = work[column * (rows / 2 + 1)];
    return column == 0 ? z : multiply(z, twiddles[2 * column], twiddles[2 * column + 1]);
  };
  complex_dft<columns>(input, bins);
}

// Row 0 is real and needs no twiddles.
template <int rows, int columns>
void transform_first_row(const Complex* work, Complex* __restrict bins) {
  const auto input = [&](int column) __attribute__((always_inline)) {
    return work[column * (rows / 2 + 1)].re;
  };
  real_dft<columns>(input, bins);
}

struct Passes {
  void (*columns)(const FftTables&, const Frames&, Complex*);
  void (*row)(const FftTables&, const Complex*, int, Complex*);
  void (*first_row)(const Complex*, Complex*);
};

template <int rows, int columns>
constexpr Passes kPasses = {transform_columns<rows>, transform_row<rows, columns>,
                            transform_first_row<rows, columns>};

const Passes& passes_for(int size) {
  switch (size) {
    case 128:
      return kPasses<8, 16>;
    case 256:
      return kPasses<16, 16>;
    case 512:
      return kPasses<32, 16>;
    case 1024:
      return kPasses<32, 32>;
    case 2048:
      return kPasses<64, 32>;
    default:
      return kPasses<64, 64>;
  }
}

// Returns bin 0, and hands over the others while they are in cache, as sink(values, first, count):
// values[i] is bin fft.bins[first + i] or its conjugate, and count is a multiple of 16. The frames
// have been read by then, so the sink may overwrite them.
template <class Sink>
STEM_INLINE Vec real_fft(const FftTables& fft, const Frames& frames, Vec* work, Sink sink) {
  const Passes& passes = passes_for(fft.rows * fft.columns);
  const int middle = fft.rows / 2, half = fft.columns / 2;
  auto* const matrix = reinterpret_cast<Complex*>(work);
  passes.columns(fft, frames, matrix);
  Complex bins[kLongestUnrolled + 1];
  Vec constant = {};
  for (int row = 1; row <= middle; ++row) {
    passes.row(fft, matrix, row, bins);
    if (row == middle) {  // it and the first row each mirror themselves, so they share a turn
      passes.first_row(matrix, bins + half);
      constant = bins[half].re;
      bins[half] = bins[fft.columns];
    }
    sink(bins, (row - 1) * fft.columns, fft.columns);
  }
  return constant;
}

}  // namespace
}  // namespace stem
