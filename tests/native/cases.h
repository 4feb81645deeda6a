// Synthesised recordings, and what the core makes of them. The samples come from + - * / alone, so
// they are the same on every platform.

#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "digest.h"

namespace stem::testing {

struct Case {
  const char* name;
  int rate, channels;
  double first_bpm, last_bpm;
  float gain;
  int fft_size;
  double compression;
};

inline constexpr Case kCases[] = {
    {"mono", 44100, 1, 124, 124, 1, 1024, 0.5},
    {"stereo", 48000, 2, 93.6, 93.6, 1, 1024, 0.5},
    {"speeding-up", 22050, 1, 100, 125, 1, 512, 0.6},
    {"odd-rate", 11027, 3, 140, 140, 1, 256, 1},
    {"quiet", 8000, 2, 110, 110, 1e-4f, 2048, 2},
    {"over-range", 16000, 1, 132, 132, 2e10f, 1024, 0.5},
};

// Ten seconds of a low thump on each beat, with a burst of noise on every other.
inline std::vector<std::vector<float>> drums(const Case& c) {
  const int frames = 10 * c.rate;
  std::vector<std::vector<float>> audio(c.channels, std::vector<float>(frames));
  std::uint32_t random = 1;
  double phase = 0.5, swing = 0, level = 0;
  int beat = 0;
  for (int i = 0; i < frames; ++i) {
    phase += (c.first_bpm + (c.last_bpm - c.first_bpm) * i / frames) / 60 / c.rate;
    if (phase >= 1) phase -= 1, swing = 0, level = 1, ++beat;
    level *= 1 - 25.0 / c.rate;
    swing += 2 * 70.0 / c.rate;
    if (swing >= 1) swing -= 2;
    const double thump = 2 * swing * (1 - (swing < 0 ? -swing : swing));
    for (auto& channel : audio) {
      random = random * 1664525 + 1013904223;
      const double noise = random / 0x1p32 - 0.5;
      channel[i] = c.gain * static_cast<float>(level * (thump + noise * (beat % 2 ? 0.1 : 0.6)));
    }
  }
  return audio;
}

inline std::vector<const float*> pointers_to(const std::vector<std::vector<float>>& audio) {
  std::vector<const float*> pointers;
  for (const auto& channel : audio) pointers.push_back(channel.data());
  return pointers;
}

// The digests of both methods, as a line of text.
inline std::string analyse(const Case& c) {
  const auto audio = drums(c);
  const auto channels = pointers_to(audio);
  const AudioView view = {channels.data(), audio[0].size()};

  Settings settings;
  settings.fft_size = c.fft_size;
  settings.compression = c.compression;
  Chain chain(c.rate, c.channels, settings, true);
  chain.push(view);
  chain.finish();
  const Chain::Output output = chain.take();
  const Beats beats = find_beats(output.onsets, output.windows.lags, c.first_bpm, settings);

  tracker::Tracker tracker(c.rate, c.channels);
  tracker.push(view);
  const tracker::Result result = tracker.finish();
  const auto announced = tracker::Follower(c.rate, c.channels).push(view);

  // Two empty results would agree, and prove nothing.
  if (beats.times.empty() || result.beats.empty() || announced.empty()) {
    throw std::runtime_error(std::string("no beats were found in the case ") + c.name);
  }
  return std::string(c.name) + " stem " + std::to_string(digest(output, beats)) + " tracker " +
         std::to_string(digest(result)) + " live " + std::to_string(digest(announced));
}

}  // namespace stem::testing
