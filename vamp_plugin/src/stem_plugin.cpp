#include "stem_plugin.h"

#include <cmath>
#include <iterator>

#include "outputs.h"
#include "stem/percival/beats.h"
#include "stem/percival/candidates.h"
#include "stem/percival/chain.h"

namespace stem::plugin {
namespace {

enum OutputIndex { kTempo, kBeats, kTempoCurve, kCandidates, kOnsets, kTempogram };

constexpr double kWindowRate = kOnsetRate / kWindowHop;

Output candidates_output() {
  Output output = sparse_output(
      "candidates", "Candidates",
      "Up to five tempi, best first. Each has a value in BPM and a strength from 0 to 1.", 2,
      "BPM");
  output.binNames = {"Tempo", "Strength"};
  return on_tempo_axis(output);
}

Output onsets_output() {
  return at_fixed_rate(
      sparse_output("onsets", "Onset Strength",
                    "The smoothed spectral flux, which follows the sound by 23 ms.", 1),
      kOnsetRate);
}

// The bins run from the longest lag to the shortest, so that faster is higher in a picture.
Output tempogram_output() {
  const Settings settings;
  Output output = sparse_output(
      "tempogram", "Tempogram",
      "The enhanced autocorrelation of the 6 s around each time, with a bin for each tempo.");
  for (int lag = settings.max_lag(); lag >= settings.min_lag(); --lag) {
    output.binNames.push_back(tempo_label(bpm_of_lag(lag)));
  }
  output.binCount = output.binNames.size();
  return at_fixed_rate(output, kWindowRate);
}

Feature candidate_feature(const TempoCandidate& candidate) {
  const auto [bpm, strength] = candidate;
  return feature_at(0, {static_cast<float>(bpm), static_cast<float>(strength)},
                    tempo_label(bpm) + " (" + std::to_string(std::lround(100 * strength)) + " %)");
}

}  // namespace

// The onsets and the tempogram go out as they are computed, and the rest at the end.
class StemPlugin::ChainRun final : public Run {
 public:
  ChainRun(const StemPlugin& plugin, int sample_rate, int channels)
      : plugin_(plugin), chain_(sample_rate, channels, settings_, /*keep_enhanced=*/true) {}

  FeatureSet push(const AudioView& audio) override {
    chain_.push(audio);
    return take_stages();
  }

  FeatureSet finish(double duration) override {
    chain_.finish();
    FeatureSet features = take_stages();
    settings_.octave_rule =
        static_cast<OctaveRule>(static_cast<int>(plugin_.getParameter("octave-rule")));
    const std::vector<TempoCandidate> candidates =
        tempo_candidates(lags_, settings_, plugin_.preference());
    if (candidates.empty()) return features;

    const double bpm = candidates.front().bpm;
    const Beats beats = find_beats(onsets_, lags_, bpm, settings_);
    features[kTempo] = {tempo_feature(bpm, duration)};
    for (std::size_t i = 0; i < beats.times.size(); ++i) {
      features[kBeats].push_back(feature_at(beats.times[i], {}, std::to_string(i + 1)));
    }
    features[kTempoCurve] = tempo_curve_features(beats.tempo_curve);
    for (const TempoCandidate& candidate : candidates) {
      features[kCandidates].push_back(candidate_feature(candidate));
    }
    return features;
  }

 private:
  FeatureSet take_stages() {
    const Chain::Output output = chain_.take();
    FeatureSet features;
    for (const float onset : output.onsets) {
      features[kOnsets].push_back(feature_at(onsets_.size() / kOnsetRate, {onset}));
      onsets_.push_back(onset);
    }
    auto row = output.windows.enhanced.begin();
    for (const int lag : output.windows.lags) {
      const auto end = row + settings_.max_lag() + 1;
      const double middle = lags_.size() / kWindowRate + kWindowSize / 2 / kOnsetRate;
      features[kTempogram].push_back(
          feature_at(middle, std::vector<float>(std::reverse_iterator(end),
                                                std::reverse_iterator(row + settings_.min_lag()))));
      lags_.push_back(lag);
      row = end;
    }
    return features;
  }

  const StemPlugin& plugin_;
  Settings settings_;
  Chain chain_;
  std::vector<float> onsets_;
  std::vector<int> lags_;
};

StemPlugin::ParameterList StemPlugin::getParameterDescriptors() const {
  ParameterDescriptor rule;
  rule.identifier = "octave-rule";
  rule.name = "Octave rule";
  rule.description =
      "base keeps the tempo voted for, heur doubles it below 71.9 BPM, and svm3 lets a classifier "
      "halve or double it.";
  rule.valueNames = {"base", "heur", "svm3"};
  rule.maxValue = rule.defaultValue = static_cast<float>(OctaveRule::kSvm3);
  rule.isQuantized = true;
  rule.quantizeStep = 1;

  ParameterList parameters = Adapter::getParameterDescriptors();
  parameters.insert(parameters.begin(), rule);
  return parameters;
}

StemPlugin::OutputList StemPlugin::getOutputDescriptors() const {
  return {
      tempo_output(getName()), sparse_output("beats", "Beats", "The beats, numbered from 1."),
      tempo_curve_output(),    candidates_output(),
      onsets_output(),         tempogram_output(),
  };
}

std::unique_ptr<Run> StemPlugin::start(int sample_rate, int channels) const {
  return std::make_unique<ChainRun>(*this, sample_rate, channels);
}

}  // namespace stem::plugin
