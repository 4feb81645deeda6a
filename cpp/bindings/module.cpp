// stem_native._core. Its signatures and their meanings are in _core.pyi.

#include <pybind11/pybind11.h>

#include <mutex>

#include "arrays.h"
#include "stem/percival/beats.h"
#include "stem/percival/chain.h"
#include "stem/tracker/tracker.h"

namespace stem::bindings {
namespace {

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

Settings to_settings(const py::handle& from) {
  Settings settings;
  settings.fft_size = from.attr("fft_size").cast<int>();
  settings.low_pass = from.attr("low_pass").cast<bool>();
  settings.compression = from.attr("compression").cast<double>();
  settings.harmonics.clear();
  for (const py::handle harmonic : from.attr("harmonics")) {
    settings.harmonics.push_back(harmonic.cast<int>());
  }
  settings.pulse_trains = from.attr("pulse_trains").cast<bool>();
  settings.search_min_bpm = from.attr("search_min_bpm").cast<double>();
  settings.search_max_bpm = from.attr("search_max_bpm").cast<double>();
  return settings.checked();
}

const float* window_data(const Contiguous<float>& window) {
  if (window.size() != kWindowSize) throw Error("a window must have 2048 values");
  return window.data();
}

// What `step` passes to its sink.
template <class Step>
py::array_t<float> collect(Shared<Mono>& shared, Step step) {
  std::vector<float> out;
  const SampleSink sink = [&](const float* samples, std::size_t count) {
    out.insert(out.end(), samples, samples + count);
  };
  shared.run([&](Mono& mono) { step(mono, sink); });
  return to_array(out);
}

void bind_mono(py::module_& module) {
  py::class_<Shared<Mono>>(module, "Mono")
      .def(py::init<int, int>())
      .def("push",
           [](Shared<Mono>& self, const Strided& samples) {
             const Block block = self.block(samples);
             return collect(self, [&](Mono& mono, auto& sink) { mono.push(block.view(), sink); });
           })
      .def("finish", [](Shared<Mono>& self) {
        return collect(self, [](Mono& mono, auto& sink) { mono.finish(sink); });
      });
}

template <class Stage>
void push(Shared<Stage>& self, const Strided& samples) {
  const Block block = self.block(samples);
  self.run([&](Stage& stage) { stage.push(block.view()); });
}

void bind_chain(py::module_& module) {
  using Self = Shared<Chain>;
  py::class_<Self>(module, "Chain")
      .def(py::init([](int rate, int channels, const py::handle& settings, bool keep_enhanced) {
        return std::make_unique<Self>(rate, channels, to_settings(settings), keep_enhanced);
      }))
      .def("push", push<Chain>)
      .def("flush", [](Self& self) { self.run([](Chain& chain) { chain.flush(); }); })
      .def("finish", [](Self& self) { self.run([](Chain& chain) { chain.finish(); }); })
      .def("take", [](Self& self) {
        const Chain::Output output = self.run([](Chain& chain) { return chain.take(); });
        return py::make_tuple(to_array(output.onsets), to_array(output.windows.lags),
                              to_array(output.windows.enhanced));
      });
}

py::array_t<float> onset_strength(const Contiguous<float>& mono, const py::handle& settings) {
  OnsetStrength stage(to_settings(settings));
  std::vector<float> onsets;
  without_gil([&] {
    stage.push(mono.data(), mono.size(), onsets);
    stage.flush(onsets);
  });
  return to_array(onsets);
}

py::array_t<float> autocorrelation(const Contiguous<float>& window, const py::handle& settings) {
  Autocorrelation stage(to_settings(settings));
  return py::array_t<float>(kWindowSize,
                            without_gil([&] { return stage(window_data(window), 1); }));
}

py::tuple pulse_scores(const Contiguous<float>& window, const Contiguous<int>& lags) {
  std::vector<float> score, maximum, variance;
  std::vector<int> phase;
  for (const PulseScore& s : PulseTrains()(window_data(window), to_vector(lags))) {
    score.push_back(s.score);
    maximum.push_back(s.maximum);
    variance.push_back(s.variance);
    phase.push_back(s.phase);
  }
  return py::make_tuple(to_array(score), to_array(maximum), to_array(variance), to_array(phase));
}

py::array_t<int> window_lags(const Contiguous<float>& onsets, const py::handle& settings) {
  BeatPeriod stage(to_settings(settings), false);
  Windows windows;
  without_gil([&] {
    stage.push(onsets.data(), onsets.size(), windows);
    stage.flush(windows);
  });
  return to_array(windows.lags);
}

py::array to_rows(const std::vector<LocalTempo>& points) {
  std::vector<double> values;
  for (const auto& [time, bpm] : points) values.insert(values.end(), {time, bpm});
  return to_array(values).reshape({-1, 2});
}

py::tuple beats(const Contiguous<float>& onsets, const Contiguous<int>& lags, double bpm,
                const py::handle& from) {
  const Settings settings = to_settings(from);
  const Beats found =
      without_gil([&] { return find_beats(to_vector(onsets), to_vector(lags), bpm, settings); });
  return py::make_tuple(to_array(found.times), to_rows(found.tempo_curve));
}

// Under the names of Analysis.
py::dict to_dict(const tracker::Result& result) {
  using namespace py::literals;
  if (!result.bpm) return py::dict("reason"_a = result.reason);
  py::list candidates;
  for (const auto& [bpm, strength] : result.candidates) {
    const py::object phase = candidates.empty() ? py::cast(result.beats[0]) : py::none();
    candidates.append(py::make_tuple(bpm, strength, phase));
  }
  std::vector<double> downbeats;
  for (std::size_t i = 0; i < result.beats.size(); ++i) {
    if (result.places[i].beat == 0) downbeats.push_back(result.beats[i]);
  }
  return py::dict("bpm"_a = *result.bpm, "confidence"_a = result.confidence,
                  "candidates"_a = candidates, "beats"_a = to_array(result.beats),
                  "downbeats"_a = to_array(downbeats), "beats_per_bar"_a = result.beats_per_bar,
                  "subdivision"_a = result.subdivision, "steady"_a = result.steady,
                  "tempo_curve"_a = to_rows(result.tempo_curve), "grid"_a = to_rows(result.grid));
}

void bind_tracker(py::module_& module) {
  using Self = Shared<tracker::Tracker>;
  py::class_<Self>(module, "Tracker")
      .def(py::init([](int rate, int channels, const py::handle& from) {
        tracker::Settings settings;
        settings.bar_lengths = to_vector(from.attr("bar_lengths").cast<Contiguous<int>>());
        if (!from.attr("steady").is_none()) settings.steady = from.attr("steady").cast<bool>();
        return std::make_unique<Self>(rate, channels, settings);
      }))
      .def("push", push<tracker::Tracker>)
      .def("finish", [](Self& self, double min_bpm, double max_bpm, double hint) {
        return to_dict(
            self.run([&](auto& stage) { return stage.finish({min_bpm, max_bpm, hint}); }));
      });
}

void raise_as_stem_error(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    // A message may quote the environment, which need not be UTF-8.
    const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
    py::set_error(py::module_::import("stem_native._errors").attr("StemError"), message);
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(raise_as_stem_error);
  module.def("simd_levels", [] {
    py::list names;
    for (const std::string& name : simd_levels()) names.append(name);
    return names;
  });
  bind_mono(module);
  bind_chain(module);
  bind_tracker(module);
  module.def("onset_strength", onset_strength);
  module.def("autocorrelation", autocorrelation);
  module.def("pulse_scores", pulse_scores);
  module.def("window_lags", window_lags);
  module.def("find_beats", beats);
}

}  // namespace stem::bindings
