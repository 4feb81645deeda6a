// What both plugins do alike: they hold the parameters, turn a host's blocks into a stream of audio
// from time 0, move the results to the host's clock, and let no exception out.
//
// A plugin adds its names and outputs, and a Run that feeds the core.

#pragma once

#include <vamp-sdk/Plugin.h>

#include <cstddef>
#include <map>
#include <memory>
#include <string>

#include "stem/dsp/downmix.h"
#include "stem/levels.h"

namespace stem::plugin {

using FeatureSet = Vamp::Plugin::FeatureSet;

// One pass over some audio. Its features are timed from its first sample.
class Run {
 public:
  virtual ~Run() = default;
  virtual FeatureSet push(const AudioView& audio) = 0;
  virtual FeatureSet finish(double duration) = 0;
};

class Adapter : public Vamp::Plugin {
 public:
  std::string getMaker() const override { return "stem-native"; }
  std::string getCopyright() const override { return "MIT licence"; }
  InputDomain getInputDomain() const override { return TimeDomain; }
  std::size_t getMaxChannelCount() const override { return Downmix::kMaxChannels; }

  // Hosts agree on where the audio ends only if blocks do not overlap. They pad the last block with
  // silence, so it is small.
  std::size_t getPreferredBlockSize() const override { return 256; }
  std::size_t getPreferredStepSize() const override { return getPreferredBlockSize(); }

  ParameterList getParameterDescriptors() const override;
  float getParameter(std::string identifier) const override;
  void setParameter(std::string identifier, float value) override;

  bool initialise(std::size_t channels, std::size_t step, std::size_t block) override;
  void reset() override;
  FeatureSet process(const float* const* channels, Vamp::RealTime time) override;
  FeatureSet getRemainingFeatures() override;

 protected:
  explicit Adapter(float sample_rate) : Plugin(sample_rate) {}

  // Throws Error if the core cannot take such audio.
  virtual std::unique_ptr<Run> start(int sample_rate, int channels) const = 0;

  Preference preference() const;

 private:
  template <class Work>
  void guard(Work work);
  void restart();
  FeatureSet on_host_clock(FeatureSet features) const;

  std::map<std::string, float> parameters_;  // those that the host has set
  int sample_rate_ = 0, channels_ = 0;
  std::size_t step_ = 0;  // 0 unless initialised
  std::size_t frames_ = 0;
  Vamp::RealTime origin_;
  std::unique_ptr<Run> run_;  // none after the audio's end or an error, until reset()
};

}  // namespace stem::plugin
