#include "confidence.h"

namespace stem::tracker {
namespace {

constexpr Index kSameBeat = 3;              // frames
constexpr double kLongestWithoutBeats = 4;  // seconds of sound at either end that raise no doubt
constexpr double kShortestCalm = 2;         // seconds between two doubtful stretches

// Stretches a probability's ends apart, as a logit does.
double spread(double share) {
  return std::sqrt(std::max(share, 0.0)) - std::sqrt(std::max(1 - share, 0.0));
}

// The share of the posterior, from half way to each neighbour, that lies on this beat.
double beat_posterior(const Decoding& found, Index i) {
  const std::vector<Score>& posterior = found.path.posterior;
  const Index frame = std::clamp<Index>(frame_of(found.track.beats[i]), 0, size_of(posterior) - 1);
  const Index half = frame_of(found.track.line_at(i).period() / 2);
  const Index first = std::max<Index>(frame - half, 0);
  const Index end = std::min(frame + half + 1, size_of(posterior));
  const Index top = *std::max_element(posterior.begin() + first, posterior.begin() + end);
  double near = 0, whole = 0;
  for (Index t = first; t < end; ++t) {
    const double odds = odds_of(posterior[t] - top);
    whole += odds;
    if (std::abs(t - frame) <= kSameBeat) near += odds;
  }
  return near / whole;
}

// The highest probability of a beat between this one and the next, away from both.
double rival_after(const Track& track, Index i, const Observations& observed) {
  const Index end = frame_of(clamped_at(track.beats, i + 1)) - kSameBeat;
  double highest = 0;
  for (Index t = frame_of(track.beats[i]) + kSameBeat + 1; t < end; ++t)
    highest = std::max<double>(highest, clamped_at(observed.beat, t));
  return highest;
}

double share_over(const std::vector<double>& values, double least) {
  return total(values, [&](double value) { return value > least; }) /
         static_cast<double>(values.size());
}

}  // namespace

Certainty certainty_of(const Decoding& found, const Observations& observed) {
  const Track& track = found.track;
  std::vector<double> posteriors, peaks, rivals, exact, downbeats;
  for (Index i = 0; i < size_of(track.beats); ++i) {
    const Index frame = frame_of(track.beats[i]);
    const double downbeat = probability(clamped_at(observed.logits.downbeat, frame));
    posteriors.push_back(beat_posterior(found, i));
    peaks.push_back(observed.peak(frame));
    rivals.push_back(rival_after(track, i, observed));
    exact.push_back(track.segments[track.owners[i]].exact);
    downbeats.push_back(found.bars.places[i].beat == 0 ? downbeat : 1 - downbeat);
  }
  const int metre = commonest_length(found.bars.places);
  const auto is_regular = [&](Place place) { return place.bar_length == metre; };
  const std::vector<double> near_posteriors = local_means(posteriors, kNearBeats);
  const std::vector<double> near_peaks = local_means(peaks, kNearBeats);
  const std::vector<double> near_downbeats = local_means(downbeats, kNearBars);
  Certainty certainty;
  certainty.whole = {
      spread(observed.probability_of(track.bpm)),
      spread(mean(found.of_bars.right)),
      mean(peaks),
      spread(mean(posteriors)),
      spread(share_over(near_peaks, 0.4)),
      mean(exact),
      static_cast<double>(track.is_steady()),
      spread(mean(found.bars.posterior)),
      spread(mean(downbeats)),
      spread(share_over(near_downbeats, 0.75)),
      static_cast<double>(
          std::all_of(found.bars.places.begin(), found.bars.places.end(), is_regular)),
      static_cast<double>(track.is_loop),
  };
  const std::vector<double> near_rivals = local_means(rivals, kNearBeats);
  const double mean_peak = mean(peaks), is_steady = track.is_steady();
  for (Index i = 0; i < size_of(track.beats); ++i) {
    certainty.beats.push_back({spread(near_posteriors[i]), near_peaks[i], near_rivals[i], exact[i],
                               near_downbeats[i], mean_peak, is_steady});
  }
  return certainty;
}

std::vector<Interval> doubtful_stretches(const Track& track, const Certainty& certainty,
                                         const Observations& observed) {
  std::vector<Interval> found;
  const auto doubt = [&](double first, double last) {
    const double start = std::max(first, observed.start) - observed.start;
    if (found.empty() || start > found.back().end + kShortestCalm) found.push_back({start, 0});
    found.back().end = std::min(last, observed.end) - observed.start;
  };
  if (track.beats[0] > kLongestWithoutBeats) doubt(0, track.beats[0]);
  for (Index i = 0; i < size_of(track.beats); ++i) {
    if (logistic(observed.tuning.doubt, certainty.beats[i]) <= 0.5) continue;
    const double half = track.line_at(i).period() / 2;
    doubt(track.beats[i] - half, track.beats[i] + half);
  }
  const std::vector<bool>& audible = observed.logits.audible;
  const Index frames = audible.rend() - std::find(audible.rbegin(), audible.rend(), true);
  const double last_sound = static_cast<double>(frames) / kFrameRate;
  if (last_sound - track.beats.back() > kLongestWithoutBeats) doubt(track.beats.back(), last_sound);
  return found;
}

}  // namespace stem::tracker
