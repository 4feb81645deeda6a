// The tables for a windowed real Fourier transform. The transform itself is a kernel.

#pragma once

#include <cstddef>
#include <vector>

namespace stem {

struct FftTables;

class FftPlan {
 public:
  // The window's length is the transform's: a power of two from 128 to 4096.
  explicit FftPlan(const std::vector<float>& window);

  FftTables tables() const;

  // The vectors of scratch that one transform works in.
  std::size_t work_size() const;

 private:
  int columns_, rows_;
  std::vector<float> window_, twiddles_;
  std::vector<int> bins_;
};

}  // namespace stem
