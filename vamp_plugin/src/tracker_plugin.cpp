#include "tracker_plugin.h"

#include "outputs.h"
#include "stem/tracker/tracker.h"

namespace stem::plugin {

class TrackerPlugin::TrackerRun final : public Run {
 public:
  TrackerRun(const TrackerPlugin& plugin, int sample_rate, int channels)
      : plugin_(plugin), tracker_(sample_rate, channels) {}

  FeatureSet push(const AudioView& audio) override {
    tracker_.push(audio);
    return {};
  }

  FeatureSet finish(double duration) override {
    const tracker::Result result = tracker_.finish(plugin_.preference());
    if (!result.bpm) return {};

    FeatureSet features;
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
  enum OutputIndex { kTempo, kBeats, kBars, kTempoCurve };

  const TrackerPlugin& plugin_;
  tracker::Tracker tracker_;
};

TrackerPlugin::OutputList TrackerPlugin::getOutputDescriptors() const {
  return {
      tempo_output(getName()),
      sparse_output("beats", "Beats", "The beats, each labelled with its place in the bar."),
      sparse_output("bars", "Bars", "The first beat of each bar, numbered from 1."),
      tempo_curve_output(),
  };
}

std::unique_ptr<Run> TrackerPlugin::start(int sample_rate, int channels) const {
  return std::make_unique<TrackerRun>(*this, sample_rate, channels);
}

}  // namespace stem::plugin
