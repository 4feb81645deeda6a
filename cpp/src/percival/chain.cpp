#include "stem/percival/chain.h"

#include <utility>

#include "stem/error.h"

namespace stem {

Chain::Chain(int sample_rate, int channels, const Settings& settings, bool keep_enhanced,
             const Kernels& kernels)
    : mono_(sample_rate, channels, kernels),
      onset_strength_(settings, kernels),
      beat_period_(settings, keep_enhanced, kernels) {}

void Chain::push(const AudioView& audio) {
  if (finished_) throw Error("the stream is finished, and takes no more audio");
  mono_.push(audio, sink());
}

void Chain::flush() {
  onset_strength_.flush(new_onsets_);
  pass_on_onsets();
  beat_period_.flush(output_.windows);
}

void Chain::finish() {
  finished_ = true;
  mono_.finish(sink());
  flush();
}

Chain::Output Chain::take() { return std::exchange(output_, {}); }

SampleSink Chain::sink() {
  return [this](const float* samples, std::size_t count) {
    onset_strength_.push(samples, count, new_onsets_);
    pass_on_onsets();
  };
}

void Chain::pass_on_onsets() {
  beat_period_.push(new_onsets_.data(), new_onsets_.size(), output_.windows);
  output_.onsets.insert(output_.onsets.end(), new_onsets_.begin(), new_onsets_.end());
  new_onsets_.clear();
}

}  // namespace stem
