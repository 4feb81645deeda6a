#include "beat_features.h"

#include <array>
#include <iterator>

namespace stem::tracker {
namespace {

constexpr int kRegisters = static_cast<int>(std::size(kRegisterEdges)) - 1;
constexpr int kPattern = kQuarters * kRegisters;
constexpr int kTreble = kBands + kPitchClasses, kSoundSize = kRows + kPattern;
constexpr int kKindEdges[] = {0, kBands, kTreble, kRows, kSoundSize};

using Sound = std::array<std::int32_t, kSoundSize>;  // a beat's mean row, and then its rises

std::int16_t narrow(Index value) {
  return static_cast<std::int16_t>(std::min<Index>(value, 32767));
}

// Also writes the loudness and the rises to `out`.
Sound listen(const std::vector<std::int16_t>& rows, double beat, double period, std::int16_t* out) {
  // A part starts a frame early, since an attack shows in the frames that overlap it.
  const auto edge = [&](int part) {
    const double frame = std::floor(beat + period * (static_cast<double>(part) / kQuarters) - 0.5);
    return std::clamp<Index>(static_cast<Index>(frame), 0, size_of(rows) / kRows);
  };
  std::array<Index, kRows> whole = {};
  Sound sound;
  for (int part = 0; part < kQuarters; ++part) {
    const Index first = edge(part), end = edge(part + 1);
    std::array<std::int32_t, kRows> sums = {}, rises = {};
    constexpr std::int16_t kSilence[kBands] = {};
    for (Index t = first; t < end; ++t) {
      const std::int16_t *const row = &rows[t * kRows], *const before = t ? row - kRows : kSilence;
      for (int i = 0; i < kRows; ++i) sums[i] += row[i];
      for (int i = 0; i < kBands; ++i) rises[i] += std::max(row[i] - before[i], 0);
    }
    for (int i = 0; i < kRows; ++i) whole[i] += sums[i];
    for (int r = 0; r < kRegisters; ++r) {
      Index loudness = 0, rise = 0;
      for (int i = kRegisterEdges[r]; i < kRegisterEdges[r + 1]; ++i) {
        loudness += sums[i];
        rise += rises[i];
      }
      const int bands = kRegisterEdges[r + 1] - kRegisterEdges[r], at = part * kRegisters + r;
      out[at] = narrow(loudness / (bands * std::max<Index>(end - first, 1)));
      sound[kRows + at] = out[kPattern + at] = narrow(rise / bands);
    }
  }
  const Index frames = std::max<Index>(edge(kQuarters) - edge(0), 1);
  for (int i = 0; i < kRows; ++i) sound[i] = static_cast<std::int32_t>(whole[i] / frames);
  return sound;
}

// The sum of `span` beats from `first` on, with silence beyond the ends.
Sound sum_of(const std::vector<Sound>& sounds, Index first, int span) {
  Sound sum = {};
  for (Index i = std::max<Index>(first, 0); i < std::min(first + span, size_of(sounds)); ++i) {
    for (int k = 0; k < kSoundSize; ++k) sum[k] += sounds[i][k];
  }
  return sum;
}

std::int16_t* write_harmony(const std::vector<Sound>& sounds, Index beat, std::int16_t* out) {
  const auto strength = [&](int k) { return sounds[beat][kBands + k] + sounds[beat][kTreble + k]; };
  int root = 0;
  for (int k = 1; k < kPitchClasses; ++k) root = strength(k) > strength(root) ? k : root;
  for (Index i = beat - 1; i <= beat + 1; ++i) {
    const Sound sound = sum_of(sounds, i, 1);
    for (const int first : {kBands, kTreble}) {
      for (int k = 0; k < kPitchClasses; ++k) {
        *out++ = narrow(sound[first + (root + k) % kPitchClasses]);
      }
    }
  }
  return out;
}

std::int16_t* write_distances(const std::vector<Sound>& sounds, Index beat, int lag, int span,
                              std::int16_t* out) {
  const Sound now = sum_of(sounds, beat, span), then = sum_of(sounds, beat - lag, span);
  for (std::size_t kind = 1; kind < std::size(kKindEdges); ++kind) {
    Index squares = 0;
    for (int k = kKindEdges[kind - 1]; k < kKindEdges[kind]; ++k) {
      squares += static_cast<Index>(now[k] - then[k]) * (now[k] - then[k]);
    }
    *out++ = narrow(static_cast<Index>(std::sqrt(static_cast<double>(squares)) / span));
  }
  return out;
}

}  // namespace

Sequence beat_features(const std::vector<std::int16_t>& rows, const std::vector<double>& beats) {
  const Index count = size_of(beats);
  const auto period = [&](Index i) {
    const Index next = std::min(i + 1, count - 1);
    return beats[next] - beats[next - 1];
  };
  Sequence features(kBeatFeatures, count, 0);
  std::vector<Sound> sounds;
  for (Index i = 0; i < count; ++i)
    sounds.push_back(listen(rows, beats[i], period(i), features[i]));
  for (Index i = 0; i < count; ++i) {
    std::int16_t* out = write_harmony(sounds, i, features[i] + 2 * kPattern);
    for (const int lag : kBeatLags) out = write_distances(sounds, i, lag, 1, out);
    for (const int span : kBeatSpans) out = write_distances(sounds, i, span, span, out);
    const double seconds = std::clamp(period(i) / kFrameRate, 0.1, 4.0);
    out[0] = static_cast<std::int16_t>(seconds * kUnit);
    out[1] = static_cast<std::int16_t>(1 / seconds * kUnit);
  }
  return features;
}

}  // namespace stem::tracker
