// The tracker's part of stem_native._core.

#include "tracker.h"

#include <pybind11/stl.h>

#include "../src/tracker/decoder.h"
#include "../src/tracker/live/announcer.h"
#include "shared.h"

namespace stem::bindings {
namespace {

using namespace py::literals;

tracker::Settings to_settings(const py::handle& from) {
  return {from.attr("bar_lengths").cast<std::vector<int>>(),
          from.attr("steady").cast<std::optional<bool>>()};
}

tracker::Tuning to_tuning(const py::dict& changed) {
  tracker::Tuning tuning;
#define STEM_CONSTANT(type, name, ...) \
  if (changed.contains(#name)) tuning.name = changed[#name].cast<type>();
#include "tuning.inc"
#undef STEM_CONSTANT
  return tuning;
}

py::dict to_dict(const tracker::Result& result) {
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
                  "tempo_curve"_a = to_rows(result.tempo_curve), "grid"_a = to_rows(result.grid),
                  "beat_confidence"_a = result.beat_confidence,
                  "bar_confidence"_a = result.bar_confidence);
}

py::tuple to_tuple(const tracker::Announced& beat) {
  return py::make_tuple(beat.time, beat.bpm, beat.place.beat, beat.place.bar_length);
}

py::list to_list(const std::vector<tracker::Announced>& beats) {
  py::list rows;
  for (const tracker::Announced& beat : beats) rows.append(to_tuple(beat));
  return rows;
}

// What a follower would announce, were these its network's outputs: a row for each frame.
py::list announce(const Contiguous<std::int16_t>& outputs, double delay, const py::handle& settings,
                  const py::dict& changed) {
  if (outputs.ndim() != 2 || outputs.shape(1) != tracker::kHeadRows + tracker::kPaddedPeriods) {
    throw Error("each row must hold a frame's head and periods");
  }
  tracker::Announcer announcer(delay, to_settings(settings).checked().bar_lengths,
                               to_tuning(changed));
  std::vector<tracker::Announced> beats;
  for (py::ssize_t t = 0; t < outputs.shape(0); ++t) {
    const std::int16_t* const head = outputs.data(t);
    if (const auto beat = announcer.hear({head, head + tracker::kHeadRows})) beats.push_back(*beat);
  }
  return to_list(beats);
}

void bind_follower(py::module_& module) {
  using Self = Shared<tracker::Follower>;
  py::class_<Self>(module, "Follower")
      .def(py::init([](int rate, int channels, const py::handle& settings) {
        return std::make_unique<Self>(rate, channels, to_settings(settings));
      }))
      .def("push",
           [](Self& self, const Strided& samples) {
             const Block block = self.block(samples);
             return to_list(self.run([&](auto& stage) { return stage.push(block.view()); }));
           })
      .def("outlook", [](Self& self) -> py::object {
        const auto outlook = self.run([](auto& stage) { return stage.outlook(); });
        if (!outlook) return py::none();
        return py::make_tuple(outlook->confidence, to_tuple(outlook->coming));
      });
  module.def("announce", announce);
}

}  // namespace

void bind_tracker(py::module_& module) {
  bind_follower(module);
  py::class_<tracker::Heard>(module, "Heard")
      .def("activations",
           [](const tracker::Heard& heard) {
             const tracker::Activations found = tracker::activations(heard);
             return py::make_tuple(found.start, to_array(found.beat), to_array(found.downbeat));
           })
      .def("decode",
           [](const tracker::Heard& heard, const py::handle& from, const py::dict& changed) {
             const tracker::Decoded decoded =
                 decode(heard, to_settings(from), {}, to_tuning(changed), select_kernels());
             return py::make_tuple(to_dict(decoded.result), decoded.signs);
           });

  using Self = Shared<tracker::Tracker>;
  py::class_<Self>(module, "Tracker")
      .def(py::init([](int rate, int channels, const py::handle& settings) {
        return std::make_unique<Self>(rate, channels, to_settings(settings));
      }))
      .def("push", push<tracker::Tracker>)
      .def("hear", [](Self& self) { return self.run([](auto& stage) { return stage.hear(); }); })
      .def("finish", [](Self& self, double min_bpm, double max_bpm, double hint) {
        return to_dict(
            self.run([&](auto& stage) { return stage.finish({min_bpm, max_bpm, hint}); }));
      });
}

}  // namespace stem::bindings
