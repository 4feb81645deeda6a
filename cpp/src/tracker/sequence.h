// What flows between a network's layers, and the ways to pass it through them.

#pragma once

#include <cstdint>
#include <vector>

#include "arithmetic.h"
#include "stem/tracker/shape.h"
#include "weights.h"

namespace stem::tracker {

// Rows of `width` values, one for each step in time, with `margin` rows of zeros on each side.
class Sequence {
 public:
  static constexpr int kMargin = 2 * kWidestChange;  // as far as any layer or change reads

  Sequence(int width, Index length, int margin = kMargin)
      : width_(width), margin_(margin), length_(length), values_(width * (length + 2 * margin)) {}

  int width() const { return width_; }
  Index length() const { return length_; }
  std::int16_t* operator[](Index row) { return values_.data() + (margin_ + row) * width_; }
  const std::int16_t* operator[](Index row) const {
    return values_.data() + (margin_ + row) * width_;
  }

  // Moves every row one step into the past, to make room for a new row 0.
  void advance() { std::copy((*this)[1 - margin_], (*this)[1], values_.begin()); }

 private:
  int width_, margin_;
  Index length_;
  std::vector<std::int16_t> values_;
};

// A layer of one tap. It may take several rows of `in` at a time.
inline Sequence linear(const Layer& layer, const Sequence& in, const Kernels& kernels) {
  Sequence out(layer.outputs, in.length() * in.width() / layer.inputs);
  kernels.convolve(layer, {in[0], layer.inputs, 0, out[0], layer.outputs}, out.length());
  return out;
}

// Residual convolutions whose middle tap is the present.
inline Sequence through(const std::vector<Layer>& blocks, Sequence in, const Kernels& kernels) {
  const int width = in.width();
  Sequence out(width, in.length());
  for (const Layer& block : blocks) {
    const Operands operands = {
        in[-block.dilation], width, block.dilation * width, out[0], width, in[0]};
    kernels.convolve(block, operands, in.length());
    std::swap(in, out);
  }
  return in;
}

// The first layer, on each patch of bands. `rows` is the first frame's first tap.
inline void map_patches(const Layer& first, const std::int16_t* rows, std::int16_t* maps,
                        Index frames, const Kernels& kernels) {
  for (int patch = 0; patch < kGroups * kGroup; ++patch) {
    const Operands operands = {rows + patch * kPatchStep, kRows, kRows, maps + patch * kFirstMaps,
                               kMaps};
    kernels.convolve(first, operands, frames);
  }
}

// The second layer, on each group of patches. `maps` is the first frame's first tap.
inline void map_groups(const Layer& second, const std::int16_t* maps, std::int16_t* summary,
                       Index frames, const Kernels& kernels) {
  for (int group = 0; group < kGroups; ++group) {
    const Operands operands = {maps + group * second.inputs, kMaps, kMaps,
                               summary + group * kSecondMaps, kSummary};
    kernels.convolve(second, operands, frames);
  }
}

// One of a layer's outputs, as log odds.
inline std::vector<float> column(const Sequence& outputs, int index, Index length) {
  std::vector<float> odds(length);
  for (Index t = 0; t < length; ++t) odds[t] = static_cast<float>(outputs[t][index]) / kUnit;
  return odds;
}

}  // namespace stem::tracker
