// Runs a network on its input as that arrives. Each layer keeps only the rows that it still needs.

#pragma once

#include <cstdint>
#include <vector>

#include "arithmetic.h"
#include "buffer.h"
#include "model.h"

namespace stem::tracker {

class Runner {
 public:
  // It runs only the layers that lead to these of the network's outputs.
  Runner(const Network& network, const std::vector<int>& outputs, const Kernels& kernels);

  // Takes more rows of input. After the `last` ones, the outputs are complete.
  void push(const std::vector<float>& input, bool last = false);

  // The rows of an output that the latest push completed.
  const Buffer<float>& output(int number) const { return fresh_[network_.outputs[number]]; }

 private:
  struct Stage {
    int number;                  // of its sequence
    std::vector<int> spent;      // the sequences that no later stage reads
    Buffer<std::uint8_t> in;     // from the first tap of the next step
    Buffer<float> sums, addend;  // whichever is ahead waits here for the other
  };

  void convolve(Stage& stage, const float* source, Index rows, bool last, Buffer<float>& out);
  void add(Stage& stage, const Buffer<float>& more, Buffer<float>& out);

  const Network& network_;
  const Kernels& kernels_;
  std::vector<Stage> stages_;
  std::vector<Buffer<float>> fresh_;  // each sequence's new rows
  std::vector<Buffer<float>> spare_;  // those of spent sequences, which are still in the cache
};

}  // namespace stem::tracker
