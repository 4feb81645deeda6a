// The paper's chain must refuse its input with an Error, or else give finite values that do not
// depend on the blocks, the flushes or the SIMD level.

#include <optional>

#include "choices.h"
#include "digest.h"
#include "stem/error.h"

namespace stem::fuzz {
namespace {

Settings choose_settings(Choices& choose) {
  Settings settings;
  if (choose.one_in(3)) return settings;
  settings.fft_size = choose.one_in(24) ? choose.between(-1, 4096) : 256 << choose.between(0, 3);
  settings.low_pass = !choose.one_in(2);
  settings.compression = choose.one_in(2) ? choose.pick({0.5, 1.0, 2.0}) : choose.mostly(0.1, 2);
  settings.harmonics.resize(choose.between(0, 4));
  for (int& harmonic : settings.harmonics) harmonic = choose.between(1, 17);
  settings.pulse_trains = !choose.one_in(4);
  settings.search_min_bpm = choose.mostly(20, 300);
  settings.search_max_bpm = choose.mostly(settings.search_min_bpm, 600);
  return settings;
}

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

Chain::Output streamed(Choices& choose, Chain& chain, const Audio& audio) {
  Chain::Output all;
  const auto take = [&] {
    const Chain::Output more = chain.take();
    append(all.onsets, more.onsets);
    append(all.windows.lags, more.windows.lags);
    append(all.windows.enhanced, more.windows.enhanced);
  };
  audio.push_in_blocks(choose, chain, [&] {
    if (choose.one_in(8)) chain.flush();
    if (choose.one_in(4)) take();
  });
  chain.finish();
  if (choose.one_in(4)) chain.finish();
  take();
  return all;
}

void check_beats(Choices& choose, const Chain::Output& output, const Settings& settings) {
  const double bpm = choose.one_in(8) ? choose.mostly(1, 5000) : choose.real(10, 400);
  try {
    const Beats beats = find_beats(output.onsets, output.windows.lags, bpm, settings);
    REQUIRE(rises(beats.times));
    for (const LocalTempo& point : beats.tempo_curve) {
      REQUIRE(std::isfinite(point.bpm) && point.bpm > 0);
    }
  } catch (const Error&) {
    REQUIRE(!(bpm >= 1 && bpm <= 5000));
  }
}

void run(Choices choose) {
  const int rate = choose.sample_rate(), channels = choose.channels();
  const Settings settings = choose_settings(choose);
  std::optional<Chain> whole, split;
  try {
    for (auto* chain : {&whole, &split}) {
      choose_level(choose);
      chain->emplace(rate, channels, settings, true);
    }
  } catch (const Error&) {
    return;
  }

  const Audio audio(choose, rate, channels);
  try {
    audio.push_whole(*whole);
  } catch (const Error&) {
    REQUIRE(!audio.is_finite());
    whole->finish();  // what came before can still be had
    return;
  }
  REQUIRE(audio.is_finite());
  whole->finish();
  const Chain::Output output = whole->take();

  for (const float onset : output.onsets) REQUIRE(std::isfinite(onset));
  for (const float value : output.windows.enhanced) REQUIRE(std::isfinite(value));
  for (const int lag : output.windows.lags) {
    REQUIRE(lag == 0 || (lag >= settings.min_lag() && lag <= settings.max_lag()));
  }
  REQUIRE(testing::digest(streamed(choose, *split, audio)) == testing::digest(output));
  check_beats(choose, output, settings);
}

}  // namespace
}  // namespace stem::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  stem::fuzz::run({bytes, size});
  return 0;
}
