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

// A layout says where each sample's vector lies, as a constant that the compiler can fold into a
// load. Along a row of the matrix they must be evenly spaced. This is how gather_frames leaves
// them.
struct Consecutive {
  static constexpr int offset(int sample) { return sample * kLanes; }
};

template <class Layout, int rows, int columns>
void transform_columns(const FftTables& fft, const float* frames, Complex* __restrict work) {
  const float* window = fft.window;
  for (int column = 0; column < columns; ++column) {
    const auto input = [&](int row) __attribute__((always_inline)) {
      return load(frames + Layout::offset(row * columns)) * window[row];
    };
    real_dft<rows>(input, work);
    frames += Layout::offset(1), window += rows, work += rows / 2 + 1;
  }
}

// Where it is inlined, the compiler leaves out the work for any bins that are not used.
template <int rows, int columns>
STEM_INLINE void transform_row(const FftTables& fft, const Complex* work, int row,
                               Complex* __restrict bins) {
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
  void (*columns)(const FftTables&, const float*, Complex*);
  void (*row)(const FftTables&, const Complex*, int, Complex*);
  void (*first_row)(const Complex*, Complex*);
};

template <class Layout, int rows, int columns>
constexpr Passes kPasses = {transform_columns<Layout, rows, columns>, transform_row<rows, columns>,
                            transform_first_row<rows, columns>};

template <class Layout>
const Passes& passes_for(int size) {
  switch (size) {
    case 128:
      return kPasses<Layout, 8, 16>;
    case 256:
      return kPasses<Layout, 16, 16>;
    case 512:
      return kPasses<Layout, 32, 16>;
    case 1024:
      return kPasses<Layout, 32, 32>;
    case 2048:
      return kPasses<Layout, 64, 32>;
    default:
      return kPasses<Layout, 64, 64>;
  }
}

// Returns bin 0, and hands over the others while they are in cache, as sink(values, first, count):
// values[i] is bin fft.bins[first + i] or its conjugate, and count is a multiple of 16. The frames
// have been read by then, so the sink may overwrite them.
template <class Layout = Consecutive, class Sink>
STEM_INLINE Vec real_fft(const FftTables& fft, const float* frames, Vec* work, Sink sink) {
  const Passes& passes = passes_for<Layout>(fft.rows * fft.columns);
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
