#include "tracker_plugin.h"

#include <algorithm>

#include "outputs.h"
#include "stem/tracker/tracker.h"

namespace stem::plugin {
namespace {

Output activations_output() {
  Output output =
      sparse_output("activations", "Activations",
                    "The network's probability of a beat, and of a downbeat, in each 20 ms.", 2);
  output.binNames = {"Beat", "Downbeat"};
  output.hasKnownExtents = true;
  output.minValue = 0;
  output.maxValue = 1;
  return at_fixed_rate(output, tracker::kFrameRate);
}

// Hosts take such an output to start at 0, so leading silence gets its frames too.
FeatureList activation_features(const tracker::Activations& found) {
  FeatureList features;
  const auto silent = static_cast<long>(found.start * tracker::kFrameRate + 1e-9);
  for (long i = -silent; i < static_cast<long>(found.beat.size()); ++i) {
    const double time = std::max(found.start + static_cast<double>(i) / tracker::kFrameRate, 0.0);
    features.push_back(
        feature_at(time, {i < 0 ? 0 : found.beat[i], i < 0 ? 0 : found.downbeat[i]}));
  }
  return features;
}

}  // namespace

class TrackerPlugin::TrackerRun final : public Run {
 public:
  TrackerRun(const TrackerPlugin& plugin, int sample_rate, int channels)
      : plugin_(plugin), tracker_(sample_rate, channels) {}

  FeatureSet push(const AudioView& audio) override {
    tracker_.push(audio);
    return {};
  }

  FeatureSet finish(double duration) override {
    const tracker::Heard heard = tracker_.hear();
    if (heard.odds.beat.empty()) return {};
    FeatureSet features = {{kActivations, activation_features(tracker::activations(heard))}};
    const tracker::Result result = tracker::decode(heard, {}, plugin_.preference());
    if (!result.bpm) return features;

    features[kTempo] = {tempo_feature(*result.bpm, duration)};
    int bar = 0;
    for (std::size_t i = 0; i < result.beats.size(); ++i) {
      const double time = result.beats[i];
      const int place = result.places[i].beat + 1;
      features[kBeats].push_back(feature_at(time, {}, std::to_string(place)));
      if (place == 1) features[kBars].push_back(feature_at(time, {}, std::to_string(++bar)));
    }
    features[kTempoCurve] = tempo_curve_features(result.tempo_curve);
    return features;
  }

 private:
  enum OutputIndex { kTempo, kBeats, kBars, kTempoCurve, kActivations };

  const TrackerPlugin& plugin_;
  tracker::Tracker tracker_;
};

TrackerPlugin::OutputList TrackerPlugin::getOutputDescriptors() const {
  return {
      tempo_output(getName()),
      sparse_output("beats", "Beats", "The beats, each labelled with its place in the bar."),
      sparse_output("bars", "Bars", "The first beat of each bar, numbered from 1."),
      tempo_curve_output(),
      activations_output(),
  };
}

std::unique_ptr<Run> TrackerPlugin::start(int sample_rate, int channels) const {
  return std::make_unique<TrackerRun>(*this, sample_rate, channels);
}

}  // namespace stem::plugin
