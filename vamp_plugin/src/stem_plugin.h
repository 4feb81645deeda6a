// stem-tempo:stem, the estimator of Percival and Tzanetakis.

#pragma once

#include "adapter.h"

namespace stem::plugin {

class StemPlugin final : public Adapter {
 public:
  explicit StemPlugin(float sample_rate) : Adapter(sample_rate) {}

  std::string getIdentifier() const override { return "stem"; }
  std::string getName() const override { return "Stem Tempo"; }
  std::string getDescription() const override {
    return "Estimates the tempo by the method of Percival and Tzanetakis (2014), and shows its "
           "stages.";
  }
  int getPluginVersion() const override { return 1; }
  ParameterList getParameterDescriptors() const override;
  OutputList getOutputDescriptors() const override;

 private:
  class ChainRun;
  std::unique_ptr<Run> start(int sample_rate, int channels) const override;
};

}  // namespace stem::plugin
