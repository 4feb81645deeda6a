// The frame network: spectra in, and the logits of a beat, a downbeat, music and each tempo out.
//
// It is a stack of dilated convolutions in time, whose shape the weights file gives (model.h). In
// the built-in one, two small convolutions first slide along frequency, and most of the rest run at
// a quarter of the frame rate. Its first half looks only backward, and also serves live audio.
//
// A layer's inputs and weights are bytes, so every CPU computes the same sums.

#pragma once

#include <memory>
#include <vector>

#include "stem/simd.h"
#include "stem/tracker/earlier_names.h"
#include "stem/tracker/model.h"
#include "stem/tracker/spectra.h"

namespace stem::tracker {

struct Logits {
  std::vector<float> beat;          // for each frame: that a beat falls on it
  std::vector<float> downbeat;      // that a beat there starts a bar
  std::vector<float> music;         // that what sounds there has a beat at all
  std::vector<float> period;        // for each of the kPeriods: the mean of its `local_period`
  std::vector<bool> audible;        // for each frame: whether it is within 50 dB of the loudest 5 s
  std::vector<float> local_period;  // for each kTempoStep frames: of each of the kPeriods
};

// Runs the network on spectra as they grow, so that little is left to do when the audio ends.
class FrameNetwork {
 public:
  // The model must outlive it.
  FrameNetwork(const Model& model, const Kernels& kernels);
  FrameNetwork(FrameNetwork&&) noexcept;
  FrameNetwork& operator=(FrameNetwork&&) noexcept;
  ~FrameNetwork();

  // Each call takes all the frames from the first, and finish() needs at least one.
  void advance(const Spectra& so_far);
  Logits finish(const Spectra& spectra);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

// There must be at least one frame.
Logits run_network(const Spectra& spectra, const Model& model, const Kernels& kernels);

inline Logits run_network(const Spectra& spectra, const Kernels& kernels = select_kernels()) {
  return run_network(spectra, *built_in_model(), kernels);
}

}  // namespace stem::tracker
