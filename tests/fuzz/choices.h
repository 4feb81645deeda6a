// What the fuzzers share: turning libFuzzer's bytes into choices, and choices into audio.

#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <vector>

#include "stem/dsp/downmix.h"

#define REQUIRE(condition)                                                         \
  if (!(condition)) {                                                              \
    std::fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, #condition); \
    std::abort();                                                                  \
  }

namespace stem::fuzz {

// A byte makes a choice. When they run out, a generator that they have seeded goes on, so that
// even a short input is a whole, varied case.
class Choices {
 public:
  Choices(const std::uint8_t* bytes, std::size_t size) : next_(bytes), end_(bytes + size) {}

  int between(int low, int high) {
    const int count = high - low + 1;
    return low + (count <= 256 ? byte() : wide()) % count;
  }

  double real(double low, double high) { return low + (high - low) * wide() / 0xffffff; }

  bool one_in(int count) { return between(1, count) == count; }

  template <class T>
  T pick(std::initializer_list<T> values) {
    return values.begin()[between(0, static_cast<int>(values.size()) - 1)];
  }

  // Mostly a number from `low` to `high`, and now and then one that no one should pass.
  double mostly(double low, double high) {
    if (!one_in(24)) return real(low, high);
    return pick<double>({low, high, 0, -1, 1e-300, 1e300, INFINITY, -INFINITY, NAN});
  }

  int sample_rate() {
    if (one_in(6)) return between(100, 50'000);
    if (one_in(12)) return pick({-1, 0, 99, 100, 111, 1'092'031, 1'536'000, INT32_MAX});
    return pick({44100, 48000, 8000, 11025, 22050, 96000});
  }

  int channels() { return one_in(12) ? pick({-1, 0, 3, 8, 1024, 1025}) : between(1, 2); }

 private:
  int byte() {
    const bool given = next_ != end_;
    state_ = (state_ + (given ? *next_ : 0)) * 6364136223846793005 + 1442695040888963407;
    return given ? *next_++ : static_cast<int>(state_ >> 56);
  }

  int wide() {
    int value = 0;
    for (int i = 0; i < 3; ++i) value = value << 8 | byte();
    return value;
  }

  const std::uint8_t *next_, *end_;
  std::uint64_t state_ = 0;
};

// Up to 16 s of beats, noise, tones and silence, at any level, and sometimes with an unusable
// sample.
class Audio {
 public:
  Audio(Choices& choose, int rate, int channels) : channels_(channels) {
    const double seconds = choose.one_in(8) ? choose.real(0, 0.05) : choose.real(0, 16);
    std::vector<float> mono(std::min(static_cast<int>(seconds * rate), kMostSamples / channels));
    const int parts = choose.pick({1, 1, 2, 3, 6});
    for (int part = 0; part < parts; ++part) {
      fill(choose, rate, mono.data() + mono.size() * part / parts,
           mono.data() + mono.size() * (part + 1) / parts);
    }
    if (!mono.empty() && choose.one_in(8)) {
      const float odd = choose.pick({NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, FLT_TRUE_MIN});
      mono[choose.between(0, static_cast<int>(mono.size()) - 1)] = odd;
      finite_ = std::isfinite(odd);
    }
    const float others = choose.pick({1.0f, 0.5f, -1.0f, 0.0f});
    for (int c = 0; c < channels; ++c) {
      channels_[c] = mono;
      if (c > 0)
        std::for_each(channels_[c].begin(), channels_[c].end(), [&](float& x) { x *= others; });
    }
  }

  std::size_t frames() const { return channels_[0].size(); }
  bool is_finite() const { return finite_; }

  // Fills `block` from frame `first`, and with silence past the end.
  void copy(int channel, std::size_t first, std::vector<float>& block) const {
    const std::size_t count = std::min(block.size(), frames() - first);
    std::fill(std::copy_n(&channels_[channel][first], count, block.begin()), block.end(), 0.0f);
  }

  template <class Stage>
  void push_whole(Stage& stage) const {
    std::vector<const float*> pointers;
    for (const auto& channel : channels_) pointers.push_back(channel.data());
    stage.push({pointers.data(), frames()});
  }

  // In interleaved blocks, each in a buffer of exactly its size so that ASan sees any overrun.
  template <class Stage, class Between>
  void push_in_blocks(Choices& choose, Stage& stage, Between between_blocks) const {
    const auto width = static_cast<int>(channels_.size());
    for (std::size_t first = 0; first < frames();) {
      const std::size_t wanted = choose.between(0, choose.pick({2, 600, 5000, 100'000}));
      const std::size_t count = std::min(wanted, frames() - first);
      std::vector<float> block(count * width);
      std::vector<const float*> pointers(width);
      for (int c = 0; c < width && count > 0; ++c) {
        pointers[c] = &block[c];
        for (std::size_t i = 0; i < count; ++i) block[i * width + c] = channels_[c][first + i];
      }
      stage.push({pointers.data(), count, width});
      between_blocks();
      first += count;
    }
  }

 private:
  static constexpr int kMostSamples = 600'000;

  static void fill(Choices& choose, int rate, float* first, float* last) {
    const float gain = choose.pick({1.0f, 0.5f, 0.1f, 1e-3f, 0.0f, 1e-9f, 1e-40f, 1e9f, FLT_MAX});
    const double period = rate * 60 / choose.real(20, 320);
    const double slowing = choose.one_in(3) ? choose.real(0.95, 1.05) : 1;
    const double kept = std::exp(-choose.pick({30.0, 30.0, 200.0, 1e9, 3.0, 0.0}) / rate);
    const double noisy = choose.pick({1.0, 0.3, 0.0});
    const double step = choose.pick({60.0, 440.0, 0.0, rate / 2.0}) * 2 / rate;
    double level = 1, since = 0, gap = period, saw = -1;
    std::uint32_t random = 1;
    for (float* sample = first; sample != last; ++sample) {
      if (++since >= gap) since -= gap, gap *= slowing, level = 1;
      random = random * 1664525 + 1013904223;
      saw += step - 2 * std::floor((saw + step + 1) / 2);
      const double sound = noisy * (random / 0x1p31 - 1) + (1 - noisy) * saw;
      *sample = static_cast<float>(gain * level * sound);
      level = level < 1e-50 ? 0 : level * kept;
    }
  }

  std::vector<std::vector<float>> channels_;
  bool finite_ = true;
};

// Makes the next stage that is built run on one of this CPU's SIMD levels.
inline void choose_level(Choices& choose) {
  const auto levels = simd_levels();
  setenv("STEM_NATIVE_SIMD", levels[choose.between(0, 5) % levels.size()].c_str(), 1);
}

inline bool rises(const std::vector<double>& times) {
  const auto out_of_order = [](double a, double b) { return !(a < b); };
  return std::adjacent_find(times.begin(), times.end(), out_of_order) == times.end();
}

}  // namespace stem::fuzz
