#include "outputs.h"

#include <iomanip>
#include <locale>
#include <sstream>
#include <utility>

namespace stem::plugin {

Output sparse_output(std::string identifier, std::string name, std::string description,
                     std::size_t bins, std::string unit) {
  Output output;
  output.identifier = std::move(identifier);
  output.name = std::move(name);
  output.description = std::move(description);
  output.unit = std::move(unit);
  output.hasFixedBinCount = true;
  output.binCount = bins;
  output.sampleType = Output::VariableSampleRate;
  return output;
}

Output at_fixed_rate(Output output, double rate) {
  output.sampleType = Output::FixedSampleRate;
  output.sampleRate = static_cast<float>(rate);
  return output;
}

Output on_tempo_axis(Output output) {
  output.hasKnownExtents = true;
  output.minValue = 0;
  output.maxValue = 300;
  return output;
}

Output tempo_output(std::string plugin_name) {
  Output output =
      sparse_output("tempo", std::move(plugin_name),
                    "One tempo for the whole audio, or nothing if it has none.", 1, "BPM");
  output.hasDuration = true;
  return output;
}

Output tempo_curve_output() {
  return on_tempo_axis(sparse_output("tempo-curve", "Tempo Curve", "The local tempo.", 1, "BPM"));
}

Feature feature_at(double seconds, std::vector<float> values, std::string label) {
  Feature feature;
  feature.hasTimestamp = true;
  feature.timestamp = Vamp::RealTime::fromSeconds(seconds);
  feature.values = std::move(values);
  feature.label = std::move(label);
  return feature;
}

Feature tempo_feature(double bpm, double duration) {
  Feature feature = feature_at(0, {static_cast<float>(bpm)}, tempo_label(bpm));
  feature.hasDuration = true;
  feature.duration = Vamp::RealTime::fromSeconds(duration);
  return feature;
}

FeatureList tempo_curve_features(const std::vector<LocalTempo>& curve) {
  FeatureList features;
  for (const auto& [time, bpm] : curve) {
    features.push_back(feature_at(time, {static_cast<float>(bpm)}));
  }
  return features;
}

std::string tempo_label(double bpm) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(2) << bpm << " BPM";
  return text.str();
}

}  // namespace stem::plugin
