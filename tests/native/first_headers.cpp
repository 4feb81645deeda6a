// Every header of an earlier release must still be found by its path, and declare what it did.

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
#include <stem/tracker/follower.h>
#include <stem/tracker/network.h>
#include <stem/tracker/shape.h>
#include <stem/tracker/spectra.h>
#include <stem/tracker/tracker.h>

// As it was written for 0.2.0.
double logit_of_shortest_period(stem::tracker::Tracker& tracker, int frame) {
  using namespace stem::tracker;
  Heard heard = tracker.hear();
  const Odds odds = run_network(heard.spectra);
  const Result result = decode(heard, Settings{{3, 4}, true}, {});
  if (!result.bpm || activations(heard).beat.empty()) return heard.odds.period[0];
  return odds.local_period[frame / kCoarseStep * kPaddedPeriods] / double{kUnit};
}

int main() {
  const stem::Settings settings;
  stem::Chain chain(stem::kAudioRate, 1, settings);
  chain.finish();
  const stem::Chain::Output output = chain.take();
  const stem::Beats beats = stem::find_beats(output.onsets, output.windows.lags, 120, settings);
  const std::vector<stem::LocalTempo>& curve = beats.tempo_curve;
  return curve.empty() ? 0 : 1;
}
