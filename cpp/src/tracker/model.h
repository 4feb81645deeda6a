// What a weights file holds. methods/tracker/_weights.py in the Python package says what each
// field is.

#pragma once

#include <cstdint>
#include <vector>

#include "../kernels/table.h"
#include "buffer.h"
#include "stem/tracker/model.h"
#include "tuning.h"

namespace stem::tracker {

struct Layer {
  int source, first_column, columns, inputs, group_step, outputs;
  int taps, dilation, past, stride, spread, addend;
  Buffer<float> gain, offset, scale, bias;
  Buffer<std::int8_t> weights;

  int groups() const { return (columns - inputs) / group_step + 1; }
  int reach() const { return (taps - 1) * dilation; }
  Convolution convolution() const {
    return {weights.data(), scale.data(), bias.data(), taps, inputs, outputs};
  }
};

struct Network {
  std::vector<Layer> layers;
  std::vector<int> widths;   // of each sequence
  std::vector<int> outputs;  // the numbers of some sequences
};

struct Model {
  Network frames, bars;
  Tuning tuning;
};

}  // namespace stem::tracker
