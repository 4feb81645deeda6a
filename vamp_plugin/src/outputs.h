// Describing outputs and making their features.

#pragma once

#include <vamp-sdk/Plugin.h>

#include <string>
#include <vector>

#include "stem/local_tempo.h"

namespace stem::plugin {

using Output = Vamp::Plugin::OutputDescriptor;
using Feature = Vamp::Plugin::Feature;
using FeatureList = Vamp::Plugin::FeatureList;

// Features at any times, with `bins` values each. Audacity lists these if they have 0 or 1.
Output sparse_output(std::string identifier, std::string name, std::string description,
                     std::size_t bins = 0, std::string unit = "");

Output at_fixed_rate(Output output, double rate);

// Suggests an axis from 0 to 300 BPM, which a host widens if it must. Without one, Sonic Visualiser
// scales to the values, and cannot draw them when they are all equal, as at a steady tempo.
Output on_tempo_axis(Output output);

// Audacity shows an output as "plugin: output", unless the two have one name. Only the short form
// can be scripted, so the tempo takes the plugin's name.
Output tempo_output(std::string plugin_name);
Output tempo_curve_output();

// Labels are ASCII, because Audacity reads them as Latin-1.
Feature feature_at(double seconds, std::vector<float> values, std::string label = "");
Feature tempo_feature(double bpm, double duration);
FeatureList tempo_curve_features(const std::vector<LocalTempo>& curve);

// Such as "127.98 BPM", with a point whatever the host's locale.
std::string tempo_label(double bpm);

}  // namespace stem::plugin
