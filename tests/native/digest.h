// A hash of every bit of a result, for telling whether two runs agree.

#pragma once

#include <cstdint>
#include <vector>

#include "stem/percival/beats.h"
#include "stem/percival/chain.h"
#include "stem/tracker/follower.h"
#include "stem/tracker/tracker.h"

namespace stem::testing {

// 64-bit FNV-1a.
class Digest {
 public:
  std::uint64_t value() const { return value_; }

  // Each must be a number, or a struct of numbers with no padding, or a vector of those.
  template <class... Items>
  Digest& add(const Items&... items) {
    (add_one(items), ...);
    return *this;
  }

 private:
  template <class Item>
  void add_one(const Item& item) {
    const auto* const bytes = reinterpret_cast<const unsigned char*>(&item);
    for (std::size_t i = 0; i < sizeof item; ++i) value_ = (value_ ^ bytes[i]) * 0x100000001b3;
  }

  template <class Item>
  void add_one(const std::vector<Item>& items) {
    add_one(static_cast<std::uint64_t>(items.size()));
    for (const Item& item : items) add_one(item);
  }

  std::uint64_t value_ = 0xcbf29ce484222325;
};

inline std::uint64_t digest(const Chain::Output& output, const Beats& beats = {}) {
  return Digest()
      .add(output.onsets, output.windows.lags, output.windows.enhanced)
      .add(beats.times, beats.tempo_curve)
      .value();
}

inline std::uint64_t digest(const tracker::Result& result) {
  return Digest()
      .add(result.bpm.value_or(0), result.confidence, result.candidates, result.beats)
      .add(result.places, result.beats_per_bar, result.subdivision, result.steady)
      .add(result.tempo_curve, result.grid, result.beat_confidence, result.bar_confidence)
      .value();
}

inline std::uint64_t digest(const std::vector<tracker::Announced>& beats) {
  return Digest().add(beats).value();
}

}  // namespace stem::testing
