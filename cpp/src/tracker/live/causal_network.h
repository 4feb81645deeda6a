// The network that looks only backward, run one frame at a time.

#pragma once

#include <array>
#include <deque>

#include "../sequence.h"
#include "stem/dsp/fft.h"
#include "stem/simd.h"

namespace stem::tracker {

// A frame's outputs, in units of 1 / kUnit.
struct Outputs {
  const std::int16_t* head;     // kHeadRows
  const std::int16_t* periods;  // kPaddedPeriods, which are new every kCoarseStep frames

  double operator[](int row) const { return static_cast<double>(head[row]) / kUnit; }
};

class CausalNetwork {
 public:
  explicit CausalNetwork(const Kernels& kernels);

  // From the next frame's kFrameSize samples. The outputs last until the next call.
  Outputs next(const float* samples);

 private:
  // Residual convolutions whose last tap is the present. Each keeps the past of its input.
  class Blocks {
   public:
    explicit Blocks(const std::vector<Layer>& layers);
    void run(const std::int16_t* in, std::int16_t* out, const Kernels& kernels);

   private:
    const std::vector<Layer>& layers_;
    std::vector<Sequence> inputs_;
  };

  void add_row(const float* samples);
  void run_coarse_layers();
  void apply(const Layer& layer, const std::int16_t* in, std::int16_t* out) const;

  const Kernels& kernels_;
  const FrameWeights& net_;
  FftPlan plan_;
  Scratch scratch_;
  std::deque<float> mean_bands_;  // of the last kLevelFrames
  Sequence rows_, maps_;
  std::array<std::int32_t, kChanges / 4 * kRows> steps_ = {};
  Blocks early_, coarse_, late_;
  int place_ = 0;  // of the next frame in its coarse frame
  std::array<std::int16_t, kCoarseStep * kWidth> stacked_ = {}, context_ = {};
  std::array<std::int16_t, kHeadRows> head_ = {};
  std::array<std::int16_t, kPaddedPeriods> periods_ = {};
};

}  // namespace stem::tracker
