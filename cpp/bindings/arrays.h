// NumPy arrays in and out of the core.

#pragma once

#include <pybind11/numpy.h>

#include <vector>

#include "stem/dsp/downmix.h"
#include "stem/error.h"
#include "stem/local_tempo.h"

namespace stem::bindings {

namespace py = pybind11;

// Arrays are converted only if their type is wrong or they are misaligned.
inline constexpr int kAligned = py::detail::npy_api::NPY_ARRAY_ALIGNED_ | py::array::forcecast;
using Strided = py::array_t<float, kAligned>;
template <class T>
using Contiguous = py::array_t<T, kAligned | py::array::c_style>;

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class T>
std::vector<T> to_vector(const Contiguous<T>& values) {
  return {values.data(), values.data() + values.size()};
}

inline py::array to_rows(const std::vector<LocalTempo>& points) {
  std::vector<double> values;
  for (const auto& [time, bpm] : points) values.insert(values.end(), {time, bpm});
  return to_array(values).reshape({-1, 2});
}

// An array of shape (channels, n) as the core reads it, in place.
class Block {
 public:
  Block(const Strided& samples, int channels) {
    if (samples.ndim() != 2 || samples.shape(0) != channels) {
      throw Error("a block must have the shape (channels, n)");
    }
    constexpr auto kBytes = static_cast<py::ssize_t>(sizeof(float));
    for (int c = 0; c < channels; ++c)
      starts_.push_back(samples.data() + c * (samples.strides(0) / kBytes));
    frames_ = static_cast<std::size_t>(samples.shape(1));
    stride_ = samples.strides(1) / kBytes;
  }

  AudioView view() const { return {starts_.data(), frames_, stride_}; }

 private:
  std::vector<const float*> starts_;
  std::size_t frames_;
  std::ptrdiff_t stride_;
};

}  // namespace stem::bindings
