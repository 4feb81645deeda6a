#include "runner.h"

namespace stem::tracker {
namespace {

template <class T>
void drop_first(Buffer<T>& values, Index count) {
  values.erase(values.begin(), values.begin() + std::min(count, size_of(values)));
}

void append(Buffer<float>& to, const Buffer<float>& from, Index first = 0) {
  std::copy(from.begin() + first, from.end(), extend(to, size_of(from) - first));
}

void append_zeros(Buffer<std::uint8_t>& to, Index count) {
  std::fill_n(extend(to, count), count, 0);
}

}  // namespace

Runner::Runner(const Network& network, const std::vector<int>& outputs, const Kernels& kernels)
    : network_(network), kernels_(kernels), fresh_(network.widths.size()) {
  std::vector<bool> needed(fresh_.size());
  needed[0] = true;
  for (const int output : outputs) needed[network.outputs[output]] = true;
  for (auto number = static_cast<int>(network.layers.size()); number > 0; --number) {
    if (!needed[number]) continue;
    const Layer& layer = network.layers[number - 1];
    Stage& stage = stages_.emplace_back();
    stage.number = number;
    append_zeros(stage.in, layer.past * layer.columns);
    for (const int read : {layer.source, layer.addend}) {
      if (!needed[read]) stage.spent.push_back(read);
      needed[read] = true;
    }
  }
  std::reverse(stages_.begin(), stages_.end());
}

void Runner::push(const std::vector<float>& input, bool last) {
  for (Stage& stage : stages_) {
    const Layer& layer = network_.layers[stage.number - 1];
    Buffer<float>& out = fresh_[stage.number];
    if (out.capacity() == 0 && !spare_.empty()) {
      out = std::move(spare_.back());
      spare_.pop_back();
    }
    out.clear();
    append(out, stage.sums);
    const auto convolve_all = [&](const auto& source) {
      convolve(stage, source.data(), size_of(source) / network_.widths[layer.source], last, out);
    };
    layer.source == 0 ? convolve_all(input) : convolve_all(fresh_[layer.source]);
    if (layer.addend != 0) add(stage, fresh_[layer.addend], out);
    for (const int spent : stage.spent) {
      if (fresh_[spent].capacity() > 0) spare_.push_back(std::move(fresh_[spent]));
    }
  }
}

// Appends the result of every step whose taps have all arrived.
void Runner::convolve(Stage& stage, const float* source, Index rows, bool last,
                      Buffer<float>& out) {
  const Layer& layer = network_.layers[stage.number - 1];
  const Index columns = layer.columns;
  if (rows > 0) {
    kernels_.quantise(source + layer.first_column, network_.widths[layer.source], layer.gain.data(),
                      layer.offset.data(), layer.columns, rows, extend(stage.in, rows * columns));
  }
  if (last) append_zeros(stage.in, (layer.reach() - layer.past) * columns);
  const Index ready = size_of(stage.in) / columns - layer.reach();
  if (ready <= 0) return;
  const Index steps = (ready - 1) / layer.stride + 1, step_width = layer.groups() * layer.outputs;
  float* const sums = extend(out, steps * step_width);
  for (Index group = 0; group < layer.groups(); ++group) {
    const Operands operands = {&stage.in[group * layer.group_step], layer.stride * columns,
                               layer.dilation * columns, sums + group * layer.outputs, step_width};
    kernels_.convolve(layer.convolution(), operands, steps);
  }
  drop_first(stage.in, steps * layer.stride * columns);
}

// Leaves in `out` only the sums whose addends have arrived, and adds those.
void Runner::add(Stage& stage, const Buffer<float>& more, Buffer<float>& out) {
  const Index count = std::min(size_of(out), size_of(stage.addend) + size_of(more));
  const Index waiting = std::min(count, size_of(stage.addend));
  kernels_.add(stage.addend.data(), waiting, out.data());
  kernels_.add(more.data(), count - waiting, out.data() + waiting);
  drop_first(stage.addend, waiting);
  append(stage.addend, more, count - waiting);
  stage.sums.clear();
  append(stage.sums, out, count);
  out.resize(count);
}

}  // namespace stem::tracker
