// The core's streaming stages, as Python's threads see them.

#pragma once

#include <pybind11/pybind11.h>

#include <mutex>

#include "arrays.h"

namespace stem::bindings {

template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release released;
  return work();
}

// A streaming stage that Python threads may share. The lock is taken only without the GIL.
template <class Stage>
class Shared {
 public:
  // The kernels are chosen under the GIL, since Python may be changing the environment.
  template <class... Options>
  Shared(int sample_rate, int channels, const Options&... options)
      : channels_(channels), stage_([&, &kernels = select_kernels()] {
          return without_gil([&] { return Stage(sample_rate, channels, options..., kernels); });
        }()) {}

  Block block(const Strided& samples) const { return {samples, channels_}; }

  template <class Work>
  auto run(Work work) {
    return without_gil([&] {
      const std::lock_guard<std::mutex> lock(mutex_);
      return work(stage_);
    });
  }

 private:
  int channels_;
  Stage stage_;
  std::mutex mutex_;
};

template <class Stage>
void push(Shared<Stage>& self, const Strided& samples) {
  const Block block = self.block(samples);
  self.run([&](Stage& stage) { stage.push(block.view()); });
}

}  // namespace stem::bindings
