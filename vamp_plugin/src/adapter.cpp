#include "adapter.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <utility>

#include "stem/dsp/resampler.h"
#include "stem/error.h"

namespace stem::plugin {
namespace {

Vamp::Plugin::ParameterDescriptor tempo_parameter(const char* identifier, const char* name,
                                                  const std::string& description) {
  Vamp::Plugin::ParameterDescriptor parameter;
  parameter.identifier = identifier;
  parameter.name = name;
  parameter.description = description + " 0 means not set.";
  parameter.unit = "BPM";
  parameter.maxValue = 1000;
  return parameter;
}

}  // namespace

// Vamp has no way to report an error, so the cause goes to stderr and the run gives nothing more.
template <class Work>
void Adapter::guard(Work work) {
  try {
    work();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "stem-tempo: %s\n", error.what());
    run_.reset();
  }
}

Adapter::ParameterList Adapter::getParameterDescriptors() const {
  return {
      tempo_parameter("hint", "Hint", "Report the metrical level nearest to this tempo."),
      tempo_parameter("min-bpm", "Lowest tempo", "Report a metrical level at or above this."),
      tempo_parameter("max-bpm", "Highest tempo", "Report a metrical level at or below this."),
  };
}

float Adapter::getParameter(std::string identifier) const {
  if (const auto set = parameters_.find(identifier); set != parameters_.end()) return set->second;
  for (const ParameterDescriptor& parameter : getParameterDescriptors()) {
    if (parameter.identifier == identifier) return parameter.defaultValue;
  }
  return 0;
}

void Adapter::setParameter(std::string identifier, float value) {
  for (const ParameterDescriptor& parameter : getParameterDescriptors()) {
    if (parameter.identifier != identifier || std::isnan(value)) continue;
    value = std::clamp(value, parameter.minValue, parameter.maxValue);
    parameters_[identifier] = parameter.isQuantized ? std::round(value) : value;
  }
}

Preference Adapter::preference() const {
  const Preference wanted{getParameter("min-bpm"), getParameter("max-bpm"), getParameter("hint")};
  if (wanted.max_bpm > 0 && wanted.min_bpm > wanted.max_bpm) {
    throw Error("the lowest tempo is above the highest");
  }
  return wanted;
}

bool Adapter::initialise(std::size_t channels, std::size_t step, std::size_t block) {
  step_ = 0;
  guard([&] {
    if (step == 0 || step > block) throw Error("the step size must be from 1 to the block size");
    if (channels > getMaxChannelCount()) throw Error("there are too many channels");
    if (!(m_inputSampleRate >= Resampler::kMinRate && m_inputSampleRate <= Resampler::kMaxRate)) {
      throw Error("the sample rate is out of range");
    }
    preference();  // which throws now, while the host can still say that something is wrong
    sample_rate_ = static_cast<int>(std::nearbyint(m_inputSampleRate));
    channels_ = static_cast<int>(channels);
    restart();
    step_ = step;
  });
  return step_ > 0;
}

void Adapter::reset() {
  if (step_ > 0) guard([&] { restart(); });
}

void Adapter::restart() {
  frames_ = 0;
  run_ = start(sample_rate_, channels_);
}

FeatureSet Adapter::process(const float* const* channels, Vamp::RealTime time) {
  if (!run_) return {};
  if (frames_ == 0) origin_ = time;
  frames_ += step_;  // the rest of the block comes again in the next
  FeatureSet features;
  guard([&] { features = on_host_clock(run_->push({channels, step_})); });
  return features;
}

FeatureSet Adapter::getRemainingFeatures() {
  const std::unique_ptr<Run> run = std::move(run_);
  if (!run) return {};
  const double duration = static_cast<double>(frames_) / sample_rate_;
  FeatureSet features;
  guard([&] { features = on_host_clock(run->finish(duration)); });
  return features;
}

FeatureSet Adapter::on_host_clock(FeatureSet features) const {
  for (auto& [output, list] : features) {
    for (Feature& feature : list) feature.timestamp = feature.timestamp + origin_;
  }
  return features;
}

}  // namespace stem::plugin
