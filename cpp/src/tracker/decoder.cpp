#include "decoder.h"

#include <cstdio>

#include "constraints.h"
#include "loop.h"
#include "result.h"
#include "stem/error.h"

namespace stem::tracker {
namespace {

constexpr double kEdge = 0.03;      // seconds by which the first beat may lie before the audio
constexpr double kUnheard = 0.005;  // and by which a line may be moved to start with it
constexpr Index kFewestBeats = 3;
constexpr double kLikelyRight = 0.7;
constexpr double kHarderPull = 5;
constexpr int kMostPulls = 4;

Decoded refusal(const char* reason) {
  Decoded decoded;
  decoded.result.reason = reason;
  return decoded;
}

bool meets_all(const Track& track, const std::vector<double>& clicks) {
  const auto is_met = [&](double click) { return meets(track, click); };
  return std::all_of(clicks.begin(), clicks.end(), is_met);
}

Band drawn_to(double bpm) { return {kTracked, bpm, kPassagePull}; }

// Times are seconds from the origin.
class Decoder {
 public:
  Decoder(const Evidence& evidence, const Settings& settings, const Corrections& corrections,
          const Kernels& kernels)
      : evidence_(evidence),
        settings_(settings),
        corrections_(corrections),
        kernels_(kernels),
        tuning_(settings.model->tuning),
        observed_(evidence, tuning_, kernels),
        music_(find_music(evidence.odds, tuning_)) {
    for (const auto* const times : {&corrections.beats, &corrections.downbeats}) {
      for (const double time : *times) clicks_.push_back(time + observed_.start);
    }
    std::sort(clicks_.begin(), clicks_.end());
    if (is_corrected()) widen_music();
  }

  Decoded decode(const Preference& preference) const {
    if (music_.empty()) return refusal("no beat: it sounds like a held note, noise or speech");
    const std::optional<Decoding> first = corrections_.bpm > 0 ? std::nullopt : unconstrained();
    const Constraints constraints = constraints_for(first, observed_, preference, corrections_);
    std::optional<Decoding> found =
        with_bars(constraints.band ? within_limits(constraints) : through_clicks(first, {}));
    if (!found) return refusal("too few beats to give a tempo");
    correct_bars(*found, constraints.bar_length);
    check_corrections(*found);

    // Another level of the same beats is as sure as they are.
    const Decoding& judged = constraints.is_level && !is_corrected() ? *first : *found;
    Decoded decoded = {result_of(*found, observed_, settings_), certainty_of(judged, observed_)};
    Result& result = decoded.result;
    const Features& features = decoded.certainty.whole;
    result.is_level = constraints.is_level;
    // A tempo that had to be forced is at best as likely as the one that it replaces.
    result.confidence = logistic(tuning_.tempo_confidence, features) * (result.is_level ? 1 : 0.5);
    if (corrections_.bpm > 0) result.confidence = 1;
    result.beat_confidence = logistic(tuning_.beat_confidence, features);
    result.bar_confidence = result.beat_confidence * logistic(tuning_.bar_confidence, features);
    result.doubtful = doubtful_stretches(judged.track, decoded.certainty, observed_);
    return decoded;
  }

 private:
  // In 7/8 and 9/8 the beat is the eighth note, and only the bars can show that.
  std::optional<Decoding> unconstrained() const {
    std::optional<Decoding> first = with_bars(follow({}));
    if (const std::optional<Band> band = first ? double_tempo(*first, observed_) : std::nullopt) {
      std::optional<Decoding> other = with_bars(follow({band}));
      const int metre = other ? commonest_length(other->bars.places) : 0;
      if ((metre == 7 || metre == 9) &&
          mean(other->of_bars.right) > std::max(kLikelyRight, mean(first->of_bars.right)))
        return other;
    }
    return first;
  }

  bool is_corrected() const {
    return corrections_.bpm > 0 || corrections_.beats_per_bar > 0 || !clicks_.empty();
  }

  // A person who corrects a grid hears music, wherever they click.
  void widen_music() {
    const Index frames = size_of(observed_.beat);
    if (music_.empty()) music_ = {{0, frames}};
    for (const double click : clicks_) {
      const Index first = std::clamp<Index>(frame_of(click - kClickReach), 0, frames - 1);
      const Index end = std::clamp<Index>(frame_of(click + kClickReach), first + 1, frames);
      const auto distance = [&](Span span) { return std::max(span.first - first, end - span.end); };
      Span& nearest = *std::min_element(music_.begin(), music_.end(),
                                        [&](Span a, Span b) { return distance(a) < distance(b); });
      nearest = {std::min(nearest.first, first), std::max(nearest.end, end)};
    }
  }

  // The beats may keep to the band while their tempo is beyond its limits. They are then pulled
  // harder towards its centre, and at last laid on it.
  std::optional<Decoding> within_limits(Constraints constraints) const {
    for (int pulls = 1;; ++pulls) {
      std::optional<Decoding> found = through_clicks(follow(constraints), constraints);
      const bool may_stray = found && constraints.band && constraints.exact_bpm == 0;
      if (!may_stray || !is_outside(found->track.bpm, constraints.limits)) return found;
      constraints.band->pull *= kHarderPull;
      if (pulls == kMostPulls) constraints.exact_bpm = constraints.band->centre;
    }
  }

  // This and the next find only beats.
  std::optional<Decoding> follow(const Constraints& constraints) const {
    const BeatScores scores =
        constraints.band ? confined(observed_.scores, *constraints.band) : observed_.scores;
    BeatPath path = find_beats(scores, music_, tuning_, kernels_);
    std::optional<Track> track =
        track_of(path, scores, constraints.exact_bpm, {}, settings_.steady);
    if (!track) return std::nullopt;
    return Decoding{std::move(*track), std::move(path), {}, {}};
  }

  // Only the passage around each click is decoded again. A click says nothing against the tempo
  // there, so the passage is drawn to it.
  std::optional<Decoding> through_clicks(std::optional<Decoding> found,
                                         const Constraints& constraints) const {
    if (!found || meets_all(found->track, clicks_)) return found;
    BeatScores scores =
        confined(observed_.scores, constraints.band.value_or(drawn_to(found->track.bpm)));
    for (const Passage& passage : require_beats(scores, found->track, clicks_, observed_)) {
      if (!constraints.band) scores.interval = intervals_in(drawn_to(passage.bpm));
      redo_beats(found->path, passage.frames, scores, music_, tuning_, kernels_);
    }
    const auto laid_out = [&](std::optional<bool> steady) {
      return track_of(found->path, scores, constraints.exact_bpm, clicks_, steady);
    };
    std::optional<Track> track = laid_out(settings_.steady);
    if (track && !meets_all(*track, clicks_)) track = laid_out(settings_.steady.value_or(false));
    if (!track) return std::nullopt;
    return Decoding{std::move(*track), std::move(found->path), {}, {}};
  }

  std::optional<Decoding> with_bars(std::optional<Decoding> found) const {
    if (!found || !found->bars.places.empty()) return found;
    found->of_bars =
        observe_bars(found->track, observed_, evidence_.spectra, settings_.model->bars, kernels_);
    found->bars = find_bars(found->of_bars.steps, settings_.bar_lengths);
    return found;
  }

  std::optional<Track> track_of(const BeatPath& path, const BeatScores& scores, double bpm,
                                const std::vector<double>& pins, std::optional<bool> steady) const {
    if (size_of(path.frames) < kFewestBeats) return std::nullopt;
    std::vector<Beat> beats;
    for (const Index frame : path.frames) beats.push_back(observed_.beat_near(frame));
    pin_beats(beats, path.frames, pins);
    std::vector<Segment> segments;
    if (bpm > 0 || steady == true) {
      const Line line = bpm > 0 ? fit_phase(beats, bpm) : fit_line(beats);
      segments = {exact_segment(line, beats.front().time, beats.back().time)};
    } else {
      segments = steady == false ? played_segments(beats) : find_segments(beats, tuning_);
    }
    if (segments.empty()) return std::nullopt;
    double& first = segments[0].line.start;
    if (!clicks_.empty() && clicks_[0] < 0) {  // in the silence before the first frame
      const Index count = std::min<Index>(segments[0].line.count(clicks_[0]), 0);
      first = segments[0].line.time(count), segments[0].beats -= count;
    }
    if (observed_.start - kUnheard < first && first < observed_.start) first = observed_.start;
    Track track(std::move(segments), observed_.start - kEdge, observed_.end);
    if (size_of(track.beats) < 2) return std::nullopt;
    if (steady != false && bpm == 0) {
      if (const auto loop = as_loop(observed_, scores, track, settings_.bar_lengths)) {
        track = Track({*loop}, observed_.start, observed_.end);
        track.is_loop = true;
      }
    }
    return track;
  }

  void correct_bars(Decoding& found, int length) const {
    std::vector<BarStep>& steps = found.of_bars.steps;
    std::vector<int> lengths = settings_.bar_lengths;
    if (length > 0) {
      prefer_length(steps, length);
      if (std::count(lengths.begin(), lengths.end(), length) == 0) lengths.push_back(length);
      found.bars = find_bars(steps, lengths);
    }
    if (!corrections_.downbeats.empty()) {
      require_downbeats(steps, found.bars.places, clicked_downbeats(found.track));
      found.bars = find_bars(steps, lengths);
    }
  }

  std::vector<Index> clicked_downbeats(const Track& track) const {
    std::vector<Index> numbers;
    for (const double time : corrections_.downbeats)
      numbers.push_back(nearest_beat(track.beats, time + observed_.start));
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    return numbers;
  }

  void check_corrections(const Decoding& found) const {
    const auto refuse = [&](double time, const std::string& what) {
      char seconds[32];
      std::snprintf(seconds, sizeof seconds, "%.2f", time - observed_.start);
      throw Error("the corrections contradict each other: no grid that meets the others has " +
                  what + " at " + seconds + " s");
    };
    const std::vector<double>& beats = found.track.beats;
    const double shortest = corrections_.bpm > 0 ? 60 / (corrections_.bpm * kHalfOctave) : 0;
    for (Index k = 0; k < size_of(clicks_); ++k) {
      const Index i = nearest_beat(beats, clicks_[k]);
      const bool is_too_soon = k > 0 && i != nearest_beat(beats, clicks_[k - 1]) &&
                               clicks_[k] - clicks_[k - 1] < shortest;
      if (is_too_soon || std::abs(beats[i] - clicks_[k]) > kClickReach + kClickLeeway)
        refuse(clicks_[k], "a beat");
    }
    Index last = -kLongestBar;
    for (const Index i : clicked_downbeats(found.track)) {
      if (found.bars.places[i].beat != 0 || i - last < corrections_.beats_per_bar)
        refuse(beats[i], "a downbeat");
      last = i;
    }
  }

  const Evidence& evidence_;
  const Settings& settings_;
  const Corrections& corrections_;
  const Kernels& kernels_;
  const Tuning& tuning_;
  const Observations observed_;
  std::vector<Span> music_;
  std::vector<double> clicks_;  // of beats and of downbeats
};

void check(const Corrections& corrections, double duration) {
  const double bpm = corrections.bpm;
  if (bpm != 0 ? !(kTracked.low <= bpm && bpm <= kTracked.high) : corrections.exact) {
    throw Error("the corrected tempo must be one that the tracker can follow, from 30 to 375 BPM");
  }
  if (const int length = corrections.beats_per_bar;
      length != 0 && (length < 2 || length > kLongestBar)) {
    throw Error("beats_per_bar must be from 2 to 16");
  }
  for (const auto* const times : {&corrections.beats, &corrections.downbeats}) {
    const auto is_inside = [&](double time) { return 0 <= time && time <= duration + kClickReach; };
    if (!std::all_of(times->begin(), times->end(), is_inside)) {
      throw Error("a corrected beat lies outside the audio");
    }
  }
}

}  // namespace

Decoded decode_in_full(const Evidence& evidence, const Settings& settings,
                       const Preference& preference, const Corrections& corrections,
                       const Kernels& kernels) {
  check(corrections, evidence.duration);
  const auto frames = static_cast<double>(size_of(evidence.odds.beat));
  if (frames - kLeadFrames >= kShortestSeconds * kFrameRate) {
    return Decoder(evidence, settings, corrections, kernels).decode(preference);
  }
  return refusal(frames == 0 && evidence.duration > 0 ? "digital silence"
                                                      : "too short: tracker needs 0.75 s of sound");
}

}  // namespace stem::tracker
