#include "stem/dsp/fft.h"

#include <algorithm>
#include <array>

#include "../kernels/table.h"
#include "../tables.h"
#include "stem/error.h"

namespace stem {
namespace {

constexpr int kLongest = 4096;

// cos(2 pi k / kLongest)
float cosine(int k) {
  static const auto table = [] {
    std::array<float, kLongest> values{};
    for (int i = 0; i < kLongest; ++i) values[i] = static_cast<float>(cos_pi(2.0 * i / kLongest));
    return values;
  }();
  return table[k % kLongest];
}

int columns_for(std::size_t size) {
  if (size < 128 || size > kLongest || (size & (size - 1)) != 0) {
    throw Error("a transform's size must be a power of two from 128 to 4096");
  }
  return size <= 512 ? 16 : size <= 2048 ? 32 : 64;
}

}  // namespace

FftPlan::FftPlan(const std::vector<float>& window)
    : columns_(columns_for(window.size())), rows_(static_cast<int>(window.size()) / columns_) {
  const int size = rows_ * columns_;
  for (int column = 0; column < columns_; ++column) {
    for (int row = 0; row < rows_; ++row) window_.push_back(window[row * columns_ + column]);
  }
  for (int row = 0; row <= rows_ / 2; ++row) {
    for (int column = 0; column < columns_; ++column) {
      const int angle = row * column * (kLongest / size);
      twiddles_.push_back(cosine(angle));
      twiddles_.push_back(cosine(angle + kLongest / 4));
    }
  }
  // The order of kernels/fft.h: whole rows, half of the middle row, then half of the first.
  const auto add_bins = [&](int row, int first, int end) {
    for (int i = first; i < end; ++i)
      bins_.push_back(std::min(row + i * rows_, size - row - i * rows_));
  };
  for (int row = 1; row < rows_ / 2; ++row) add_bins(row, 0, columns_);
  add_bins(rows_ / 2, 0, columns_ / 2);
  bins_.push_back(size / 2);
  add_bins(0, 1, columns_ / 2);
}

FftTables FftPlan::tables() const {
  return {rows_, columns_, window_.data(), twiddles_.data(), bins_.data()};
}

std::size_t FftPlan::work_size() const { return static_cast<std::size_t>(rows_ + 2) * columns_; }

}  // namespace stem
