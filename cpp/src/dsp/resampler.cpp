#include "stem/dsp/resampler.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

#include "../kernels/table.h"
#include "../tables.h"
#include "stem/dsp/audio_rate.h"
#include "stem/error.h"

namespace stem {
namespace {

constexpr int kZeroCrossings = 8;  // to each side
constexpr int kMaxPhases = 512;
constexpr int kShortestRepeat = 128;  // outputs; a shorter pattern is taken several times over
constexpr std::size_t kChunk = 4096;  // inputs taken at once, which bounds the buffer

int divide_up(int a, int b) { return (a + b - 1) / b; }

int checked_rate(int rate) {
  if (rate < Resampler::kMinRate || rate > Resampler::kMaxRate) {
    throw Error("the sample rate must be from " + std::to_string(Resampler::kMinRate) + " to " +
                std::to_string(Resampler::kMaxRate) + " Hz");
  }
  return rate;
}

// Each row sums to 1, so that a constant stays constant.
std::vector<float> design_weights(int phases, int taps, double bandwidth) {
  std::vector<float> weights;
  std::vector<double> row(taps);
  const int half = taps / 2;
  for (int phase = 0; phase < phases; ++phase) {
    for (int tap = 0; tap < taps; ++tap) {
      const double distance = (tap - half + 1) - static_cast<double>(phase) / phases;
      row[tap] = sinc(distance * bandwidth) * kaiser(distance / half);
    }
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    for (const double weight : row) weights.push_back(static_cast<float>(weight / sum));
  }
  return weights;
}

}  // namespace

Resampler::Resampler(int sample_rate, const Kernels& kernels)
    : kernels_(&kernels),
      up_(kAudioRate / std::gcd(kAudioRate, checked_rate(sample_rate))),
      down_(sample_rate / (kAudioRate / up_)),
      taps_(2 * divide_up(kZeroCrossings * std::max(up_, down_), up_)),
      phases_(std::min(up_, kMaxPhases)),
      repeat_outputs_(up_ * divide_up(kShortestRepeat, up_)),
      repeat_inputs_(down_ * divide_up(kShortestRepeat, up_)),
      weights_(design_weights(phases_, taps_, std::min(1.0, static_cast<double>(up_) / down_))),
      input_(taps_ / 2 - 1),
      output_(up_ == phases_ ? kMaxLanes * repeat_outputs_ : kChunk),
      scratch_(up_ == phases_ ? repeat_inputs_ + taps_ + repeat_outputs_ + kResampleGroup : 0) {
  if (up_ != phases_) return;
  for (int i = 0; i < divide_up(repeat_outputs_, kResampleGroup) * kResampleGroup; ++i) {
    const int position = std::min(i, repeat_outputs_ - 1) * down_;
    first_input_.push_back(position / up_);
    first_weight_.push_back(position % up_ * taps_);
  }
}

void Resampler::push(const float* samples, std::size_t count, const SampleSink& sink) {
  if (up_ == down_) return sink(samples, count);
  for (std::size_t done = 0; done < count; done += kChunk) {
    const std::size_t taken = std::min(kChunk, count - done);
    input_.insert(input_.end(), samples + done, samples + done + taken);
    received_ += static_cast<std::int64_t>(taken);
    drain(sink);
  }
}

void Resampler::finish(const SampleSink& sink) {
  while (outputs_owed() > 0) {
    input_.resize(input_.size() + kChunk);
    drain(sink);
  }
}

std::size_t Resampler::most_held() const {
  return up_ == down_ ? 0 : taps_ + (up_ == phases_ ? kMaxLanes * repeat_inputs_ : 0);
}

void Resampler::drain(const SampleSink& sink) {
  up_ == phases_ ? drain_repeats(sink) : drain_singly(sink);
}

void Resampler::drain_repeats(const SampleSink& sink) {
  const ResampleTables tables = {repeat_inputs_,  repeat_outputs_,     taps_,
                                 weights_.data(), first_input_.data(), first_weight_.data()};
  const std::size_t batch = static_cast<std::size_t>(kMaxLanes) * repeat_inputs_;
  std::size_t used = 0;
  for (; used + batch + taps_ <= input_.size() && outputs_owed() > 0; used += batch) {
    kernels_->resample(tables, input_.data() + used, scratch_.get(), output_.data());
    const auto count = std::min(static_cast<std::int64_t>(output_.size()), outputs_owed());
    produced_ += count;
    sink(output_.data(), count);
  }
  input_.erase(input_.begin(), input_.begin() + used);
}

void Resampler::drain_singly(const SampleSink& sink) {
  std::size_t used = 0, count = 0;
  auto phase = static_cast<int>(produced_ * down_ % up_);
  for (auto owed = outputs_owed(); owed > 0 && used + taps_ <= input_.size(); --owed) {
    const float* const input = input_.data() + used;
    const float* const weight = weights_.data() + phase * phases_ / up_ * taps_;
    float sum = 0;
    for (int tap = 0; tap < taps_; tap += 2) {
      sum += input[tap] * weight[tap] + input[tap + 1] * weight[tap + 1];
    }
    output_[count++] = sum;
    ++produced_;
    used += (phase + down_) / up_;
    phase = (phase + down_) % up_;
    if (count == output_.size()) sink(output_.data(), std::exchange(count, 0));
  }
  sink(output_.data(), count);
  input_.erase(input_.begin(), input_.begin() + used);
}

std::int64_t Resampler::outputs_owed() const {
  return (received_ * up_ + down_ - 1) / down_ - produced_;
}

}  // namespace stem
