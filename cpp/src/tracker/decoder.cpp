#include "decoder.h"

#include "bars.h"
#include "confidence.h"
#include "loop.h"

namespace stem::tracker {
namespace {

constexpr char kTooShort[] = "too short: tracker needs 1.5 s of sound";
constexpr Index kFewestBeats = 3;
constexpr double kSameTempo = 1 + kTempoTolerance, kNearTempo = 1 + 2 * kTempoTolerance;
constexpr double kWeakestPulse = 0.01;  // beside the strongest
constexpr std::size_t kMaxCandidates = 5, kMostFollowed = 3;
constexpr double kEdge = 0.03;      // a beat this little before the audio is moved to its start
constexpr double kUnheard = 0.005;  // and if it is this little, its whole segment is

Decoded no_tempo(const char* reason) {
  Decoded decoded;
  decoded.result.reason = reason;
  return decoded;
}

class Decoder {
 public:
  Decoder(const Heard& heard, const Settings& settings, const Tuning& tuning,
          const Kernels& kernels)
      : evidence_(heard, tuning),
        odds_(heard.odds),
        settings_(settings),
        tuning_(tuning),
        kernels_(kernels),
        pulses_(find_pulses(evidence_.beat, odds_.period, tuning)) {}

  Decoded decoded(const Preference& preference) const {
    if (static_cast<double>(size_of(odds_.beat) - kLeadFrames) <
        tuning_.shortest_seconds * kFrameRate)
      return no_tempo(kTooShort);
    std::optional<Track> natural = likeliest_track();
    if (music_share() < tuning_.least_music && !(natural && firmness(*natural) > tuning_.firm)) {
      return no_tempo("no beat: it sounds like a held note, noise or speech");
    }
    if (!natural) return no_tempo("too few beats to give a tempo");
    if (settings_.steady != false) {
      if (const auto loop = as_loop(evidence_, *natural, settings_.bar_lengths, tuning_)) {
        natural = track_of({*loop});
        natural->is_loop = true;
      }
    }
    natural = loosened(*natural);

    const std::vector<double> signs = place(*natural);
    Decoded decoded = {result_of(preferred(*natural, preference)), signs};
    decoded.result.confidence = confidence(tuning_.tempo_confidence, signs);
    decoded.result.beat_confidence = confidence(tuning_.beat_confidence, signs);
    decoded.result.bar_confidence =
        decoded.result.beat_confidence * confidence(tuning_.bar_confidence, signs);
    return decoded;
  }

 private:
  double music_share() const {
    double music = 0, audible = 0;
    for (std::size_t t = 0; t < odds_.music.size(); ++t) {
      if (odds_.audible[t]) music += probability(odds_.music[t]), ++audible;
    }
    return music / audible;
  }

  double firmness(const Track& track) const {
    const auto peak = [&](double time) { return evidence_.peak(Evidence::frame_of(time)); };
    return total(track.beats, peak) / static_cast<double>(track.beats.size());
  }

  // Where several pulses are strong, the bar network hears each one's beats.
  std::optional<Track> likeliest_track() const {
    const auto is_strong = [&](std::size_t i) {
      return i < pulses_.size() && i < kMostFollowed &&
             pulses_[i].salience >= tuning_.rival_salience * pulses_[0].salience;
    };
    std::optional<Track> best;
    double highest = 0;
    for (std::size_t i = 0; is_strong(i); ++i) {
      const std::optional<Track> track = follow(pulses_[i].period, {});
      if (!is_strong(1)) return track;
      if (!track) continue;
      const double merit =
          pulses_[i].salience * exponential(tuning_.verdict_trust * rightness(*track));
      if (merit > highest) highest = merit, best = track;
    }
    return best;
  }

  // Where people keep the time and the path misses many of their beats, it is given more freedom.
  Track loosened(const Track& track) const {
    const auto is_exact = [](const Segment& segment) { return segment.exact; };
    if (std::all_of(track.segments.begin(), track.segments.end(), is_exact)) return track;
    if (firmness(track) > tuning_.followed) return track;
    const Restraint loose = {tuning_.played_restraint, tuning_.played_restraint};
    return follow(60 * kFrameRate / track.bpm, loose).value_or(track);
  }

  std::optional<Track> follow(double period, Restraint restraint) const {
    const std::vector<Index> frames = beat_frames(odds_, period, restraint, tuning_, kernels_);
    const auto supported = [&](Index frame) {
      const bool sounds = odds_.audible[frame] || clamped_at(odds_.audible, frame + 1);
      return sounds && odds_.music[frame] > 0;
    };
    if (std::count_if(frames.begin(), frames.end(), supported) < kFewestBeats) return std::nullopt;
    const auto end = std::find_if(frames.rbegin(), frames.rend(), supported).base();
    std::vector<Beat> beats;
    for (auto frame = std::find_if(frames.begin(), end, supported); frame != end; ++frame) {
      beats.push_back(evidence_.beat_near(*frame));
    }
    if (!settings_.steady) return straightened(track_of(find_segments(beats, tuning_)));
    if (!*settings_.steady) return track_of(played_segments(beats, tuning_));
    return track_of(
        {exact_segment(fit_line(beats, tuning_), beats.front().time, beats.back().time)});
  }

  // One line in place of several, if it holds half of the beats and sounds more right for them all.
  std::optional<Track> straightened(const std::optional<Track>& track) const {
    if (!track || track->is_steady()) return track;
    const auto shorter = [](const Segment& a, const Segment& b) { return a.beats < b.beats; };
    const Segment& longest =
        *std::max_element(track->segments.begin(), track->segments.end(), shorter);
    if (!longest.exact || 2 * longest.beats < size_of(track->beats)) return track;
    const auto steady =
        track_of({exact_segment(longest.line, track->beats.front(), track->beats.back())});
    return steady && rightness(*steady) > rightness(*track) ? steady : track;
  }

  double rightness(const Track& track) const {
    return run_bar_network(odds_, track.beats, kernels_).verdicts[0];
  }

  std::optional<Track> track_of(std::vector<Segment> segments) const {
    double& first = segments[0].line.start;
    if (first < evidence_.start && first > evidence_.start - kUnheard) first = evidence_.start;
    Track track(segments, evidence_.start - kEdge, evidence_.end);
    return track.beats.size() < 2 ? std::nullopt : std::optional(track);
  }

  // Fills in the track's places, and returns its signs.
  std::vector<double> place(Track& track) const {
    if (track.beats.size() < 2) {
      track.places = {{0, settings_.bar_lengths[0]}};
      return {};
    }
    const BarOdds bar_odds = run_bar_network(odds_, track.beats, kernels_);
    std::vector<double> odds;
    for (std::size_t i = 0; i < track.beats.size(); ++i) {
      const double in_frame = clamped_at(odds_.downbeat, Evidence::frame_of(track.beats[i]));
      odds.push_back(tuning_.frame_trust * in_frame + tuning_.bar_trust * bar_odds.downbeat[i]);
    }
    track.places = find_places(track, odds, settings_.bar_lengths, tuning_);
    return signs_of(track, evidence_, pulses_, bar_odds, odds);
  }

  // `track` at the level asked for, or another pulse if only that one is near the hint.
  Track preferred(const Track& track, const Preference& preference) const {
    const Track level = at_level(track, preference);
    if (preference.hint <= 0 || ratio(level.bpm, preference.hint) <= kNearTempo) return level;
    for (const Pulse& pulse : rivals(track.bpm)) {
      if (ratio(pulse.bpm(), preference.hint) > kNearTempo) continue;
      auto other = follow(pulse.period, {1, tuning_.hint_restraint});
      if (!other || preference.overshoot(other->bpm) != 1) continue;
      place(*other);
      return *other;
    }
    return level;
  }

  Track at_level(Track track, const Preference& preference) const {
    if (preference.factor(track.bpm, true) == 1) return track;
    const bool triple =
        commonest_length(track.places) == 3 || evidence_.attacks.subdivision(track.beats) == 3;
    const double factor = preference.factor(track.bpm, triple);
    if (factor > 1) track.divide(static_cast<int>(nearest(factor)));
    if (factor < 1) {
      track.thin(static_cast<int>(nearest(1 / factor)));
      place(track);
    }
    return track;
  }

  // The pulses worth naming, other than the one at `bpm`. That one has won, so it changes places
  // with the strongest.
  std::vector<Pulse> rivals(double bpm) const {
    std::vector<Pulse> pulses = pulses_, found;
    const auto is_winner = [&](const Pulse& pulse) {
      return ratio(pulse.bpm(), bpm) <= kSameTempo;
    };
    const auto winner = std::find_if(pulses.begin(), pulses.end(), is_winner);
    if (winner != pulses.end()) std::swap(winner->period, pulses[0].period);
    for (std::size_t i = 1; i < pulses.size() && found.size() + 1 < kMaxCandidates; ++i) {
      if (!is_winner(pulses[i]) && pulses[i].salience > kWeakestPulse * pulses[0].salience) {
        found.push_back(pulses[i]);
      }
    }
    return found;
  }

  std::vector<Candidate> candidates(double bpm) const {
    if (pulses_.empty()) return {{bpm, 1}};
    const std::vector<Pulse> others = rivals(bpm);
    const double whole =
        pulses_[0].salience + total(others, [](Pulse pulse) { return pulse.salience; });
    std::vector<Candidate> found = {{bpm, pulses_[0].salience / whole}};
    for (const Pulse& pulse : others) found.push_back({pulse.bpm(), pulse.salience / whole});
    return found;
  }

  Result result_of(const Track& track) const {
    Result result;
    result.steady = settings_.steady.value_or(track.is_steady());
    result.bpm = track.is_steady() ? track.segments[track.owners[0]].line.bpm : track.bpm;
    result.candidates = candidates(*result.bpm);
    result.places = track.places;
    result.beats_per_bar = commonest_length(track.places);
    result.subdivision = evidence_.attacks.subdivision(track.beats);
    const std::vector<double> tempi = track.local_tempi();
    Index anchored = -1;
    for (std::size_t i = 0; i < track.beats.size(); ++i) {
      const double time = track.beats[i] - evidence_.start;
      result.beats.push_back(std::max(time, 0.0));
      result.tempo_curve.push_back({result.beats[i], tempi[i]});
      // A beat that had to be moved would take the whole grid with it.
      if (track.owners[i] != anchored && (time >= 0 || track.beats.size() == 1)) {
        anchored = track.owners[i];
        result.grid.push_back({result.beats[i], track.segments[anchored].line.bpm});
      }
    }
    return result;
  }

  const Evidence evidence_;
  const Odds& odds_;
  const Settings& settings_;
  const Tuning& tuning_;
  const Kernels& kernels_;
  const std::vector<Pulse> pulses_;
};

}  // namespace

Decoded decode(const Heard& heard, const Settings& settings, const Preference& preference,
               const Tuning& tuning, const Kernels& kernels) {
  if (heard.odds.beat.empty()) return no_tempo(heard.duration == 0 ? kTooShort : "digital silence");
  return Decoder(heard, settings, tuning, kernels).decoded(preference);
}

}  // namespace stem::tracker
