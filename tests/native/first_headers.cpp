// Every header of version 0.1 must still be found by its path, and declare what it did.

#include <stem/autocorrelation.h>
#include <stem/beat_period.h>
#include <stem/beats.h>
#include <stem/chain.h>
#include <stem/downmix.h>
#include <stem/error.h>
#include <stem/fft.h>
#include <stem/levels.h>
#include <stem/mono.h>
#include <stem/onset_strength.h>
#include <stem/pulse_trains.h>
#include <stem/resampler.h>
#include <stem/settings.h>
#include <stem/simd.h>
#include <stem/tracker/network.h>
#include <stem/tracker/shape.h>
#include <stem/tracker/spectra.h>
#include <stem/tracker/tracker.h>

int main() {
  const stem::Settings settings;
  stem::Chain chain(stem::kAudioRate, 1, settings);
  chain.finish();
  const stem::Chain::Output output = chain.take();
  const stem::Beats beats = stem::find_beats(output.onsets, output.windows.lags, 120, settings);
  const std::vector<stem::LocalTempo>& curve = beats.tempo_curve;
  return curve.empty() ? 0 : 1;
}
