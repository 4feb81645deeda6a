#include "decoder.h"

#include "attacks.h"
#include "bars.h"
#include "curves.h"
#include "line.h"
#include "path.h"
#include "weights.h"

namespace stem::tracker {
namespace {

constexpr double kShortestSeconds = 1.5;
constexpr Index kFewestBeats = 3;
constexpr double kLeastMusic = 0.3;  // as a share of the audible frames
constexpr double kFirm = 0.4;        // beats this firm and regular count even if it is not music
constexpr double kSupported = 0.3;   // the probability that keeps a first or last beat
constexpr double kSameTempo = 1.04, kNearTempo = 1.08;
constexpr double kWeakestPulse = 0.01;  // beside the strongest
constexpr std::size_t kMaxCandidates = 5;
constexpr int kLongestBar = 7;
constexpr double kEdge = 0.03;  // a beat this little before the audio is moved to its start

// Beats at one metrical level, in seconds from the origin.
struct Track {
  double bpm;
  bool steady;
  std::vector<double> beats;
  std::vector<Place> places;
  double firmness;    // the mean weight of the beats found
  double regularity;  // the share of their intervals that are the typical one
};

double bpm_of(const Pulse& pulse) { return 60 * kFrameRate / pulse.period; }

double salience_of(const Pulse& pulse) { return pulse.salience; }

// Each beat in `parts`. A bar that would be too long to count becomes several.
void divide(Track& track, int parts) {
  std::vector<double> beats;
  std::vector<Place> places;
  for (std::size_t i = 0; i < track.beats.size(); ++i) {
    const bool last = i + 1 == track.beats.size();
    const double time = track.beats[i], span = last ? 0 : track.beats[i + 1] - time;
    const auto [beat, length] = track.places[i];
    const int new_length = length * parts > kLongestBar ? length : length * parts;
    for (int part = 0; part < (last ? 1 : parts); ++part) {
      beats.push_back(time + span * part / parts);
      places.push_back({(beat * parts + part) % new_length, new_length});
    }
  }
  track.beats = beats;
  track.places = places;
}

// One beat in every `step`, with as many of the downbeats as can be kept.
std::vector<double> thinned(const Track& track, std::size_t step) {
  std::vector<int> downbeats(step);
  for (std::size_t i = 0; i < track.beats.size(); ++i)
    downbeats[i % step] += track.places[i].beat == 0;
  std::vector<double> beats;
  const std::size_t first =
      std::max_element(downbeats.begin(), downbeats.end()) - downbeats.begin();
  for (std::size_t i = first; i < track.beats.size(); i += step) beats.push_back(track.beats[i]);
  return beats;
}

class Decoder {
 public:
  Decoder(const Odds& odds, const Spectra& spectra, double duration, const Settings& settings,
          const Kernels& kernels)
      : odds_(odds),
        attacks_(spectra.energy),
        mean_band_(spectra.mean_band),
        origin_(spectra.origin),
        duration_(duration),
        settings_(settings),
        kernels_(kernels),
        beat_(odds.beat) {
    for (float& value : beat_) value = static_cast<float>(probability(value));
    pulses_ = find_pulses(beat_, odds.period);
  }

  Result result(const Preference& preference) const {
    if (size_of(beat_) - kLeadFrames < kShortestSeconds * kFrameRate) return no_tempo(kTooShort);
    const auto natural = pulses_.empty() ? std::nullopt : follow(pulses_[0], kStrayCost);
    if (!is_music() && !(natural && natural->firmness * natural->regularity > kFirm)) {
      return no_tempo("no beat: it sounds like a held note, noise or speech");
    }
    if (!natural) return no_tempo("too few beats to give a tempo");
    const Track track = preferred(*natural, preference);

    Result result;
    result.bpm = track.bpm;
    result.confidence = confidence(*natural);
    result.candidates = candidates(track.bpm);
    for (const double time : track.beats) {
      result.beats.push_back(std::clamp(origin_ + time, 0.0, duration_));
    }
    result.places = track.places;
    result.beats_per_bar = commonest_length(track.places);
    result.subdivision = attacks_.subdivision(track.beats);
    result.steady = track.steady;
    if (track.steady) {
      for (const double time : result.beats) result.tempo_curve.push_back({time, track.bpm});
      result.grid = {result.tempo_curve[0]};
    } else {
      result.tempo_curve = tempo_curve(result.beats);
      result.grid = grid(result.beats);
    }
    return result;
  }

 private:
  bool has_music(Index frame) const { return odds_.audible[frame] && odds_.music[frame] > 0; }

  bool is_music() const {
    double music = 0, audible = 0;
    for (Index frame = 0; frame < size_of(beat_); ++frame) {
      music += has_music(frame);
      audible += odds_.audible[frame];
    }
    return music >= kLeastMusic * audible;
  }

  std::optional<Track> follow(const Pulse& pulse, double stray_cost) const {
    const std::vector<Index> frames =
        without_fillers(beat_frames(odds_.beat, pulse.period, stray_cost, kernels_), mean_band_);
    const auto supported = [&](Index frame) {
      const Index next = std::min(frame + 1, size_of(beat_) - 1);
      const bool sounds = odds_.audible[frame] || odds_.audible[next];
      return has_music(frame) || (sounds && beat_[frame] > kSupported);
    };
    if (std::count_if(frames.begin(), frames.end(), supported) < kFewestBeats) return std::nullopt;
    const auto end = std::find_if(frames.rbegin(), frames.rend(), supported).base();
    std::vector<Beat> found;
    for (auto frame = std::find_if(frames.begin(), end, supported); frame != end; ++frame) {
      found.push_back(refined(*frame));
    }

    const double period = typical_period(found);
    const Line line = fit_line(found, period);
    const bool steady = settings_.steady ? *settings_.steady : is_steady(found, line);
    std::vector<double> beats;
    const auto keep = [&](double time) {
      if (origin_ + time >= -kEdge && origin_ + time <= duration_) beats.push_back(time);
    };
    if (steady) {
      const Index last = line.count(found.back().time);
      for (Index k = line.count(found.front().time); k <= last; ++k) keep(line.time(k));
    } else {
      for (const Beat& beat : found) keep(beat.time);
    }
    if (beats.size() < 2) return std::nullopt;

    double typical = 0;
    for (std::size_t i = 1; i < found.size(); ++i) {
      typical += ratio(found[i].time - found[i - 1].time, period) < kNearTempo;
    }
    const auto count = static_cast<double>(found.size());
    const double firmness = total(found, [](const Beat& beat) { return beat.weight; }) / count;
    const double bpm = steady ? line.bpm : 60 / period;
    return Track{bpm, steady, beats, places(beats), firmness, typical / (count - 1)};
  }

  // The centre of the probability around `frame`, moved to an attack if one is there.
  Beat refined(Index frame) const {
    double moment = 0, mass = 0, peak = 0;
    for (Index i = std::max<Index>(frame - 2, 0); i < std::min(frame + 3, size_of(beat_)); ++i) {
      moment += static_cast<double>(i - frame) * beat_[i];
      mass += beat_[i];
      peak = std::max<double>(peak, beat_[i]);
    }
    return {attacks_.snap((static_cast<double>(frame) + moment / mass) / kFrameRate), peak * peak};
  }

  std::vector<Place> places(const std::vector<double>& beats) const {
    std::vector<double> odds;
    for (const double time : beats) {
      odds.push_back(
          odds_.downbeat[std::clamp<Index>(nearest(time * kFrameRate), 0, size_of(beat_) - 1)]);
    }
    return find_places(odds, settings_.bar_lengths);
  }

  // A logistic function, fitted on recordings that the network was not trained on.
  double confidence(const Track& track) const {
    const double near = total(pulses_, [&](const Pulse& pulse) {
      return ratio(bpm_of(pulse), track.bpm) < kNearTempo ? pulse.salience : 0;
    });
    const double share = near / total(pulses_, salience_of);
    const float* const c = weights().confidence;
    return probability(c[0] + c[1] * track.firmness + c[2] * track.regularity + c[3] * share);
  }

  // `track` at the level asked for, or another pulse if only that one is near the hint.
  Track preferred(const Track& track, const Preference& preference) const {
    const Track level = at_level(track, preference);
    if (preference.hint <= 0 || ratio(level.bpm, preference.hint) <= kNearTempo) return level;
    for (const Pulse& pulse : rivals(track.bpm)) {
      if (ratio(bpm_of(pulse), preference.hint) > kNearTempo) continue;
      const auto other = follow(pulse, kForcedStrayCost);
      if (other && preference.overshoot(other->bpm) == 1) return *other;
    }
    return level;
  }

  Track at_level(Track track, const Preference& preference) const {
    if (preference.factor(track.bpm, true) == 1) return track;
    const bool triple =
        commonest_length(track.places) == 3 || attacks_.subdivision(track.beats) == 3;
    const double factor = preference.factor(track.bpm, triple);
    track.bpm *= factor;
    if (factor > 1) divide(track, static_cast<int>(nearest(factor)));
    if (factor < 1) {
      track.beats = thinned(track, nearest(1 / factor));
      track.places = places(track.beats);
      track.steady |= track.beats.size() < 2;  // nothing is left to follow
    }
    return track;
  }

  // The pulses worth naming, other than the one at `bpm`.
  std::vector<Pulse> rivals(double bpm) const {
    std::vector<Pulse> found;
    for (const Pulse& pulse : pulses_) {
      if (found.size() < kMaxCandidates - 1 && ratio(bpm_of(pulse), bpm) > kSameTempo &&
          pulse.salience > kWeakestPulse * pulses_[0].salience) {
        found.push_back(pulse);
      }
    }
    return found;
  }

  // The tempo reported takes the highest salience, since it has won.
  std::vector<Candidate> candidates(double bpm) const {
    const std::vector<Pulse> others = rivals(bpm);
    const double whole = pulses_[0].salience + total(others, salience_of);
    std::vector<Candidate> found = {{bpm, pulses_[0].salience / whole}};
    for (const Pulse& pulse : others) found.push_back({bpm_of(pulse), pulse.salience / whole});
    return found;
  }

  const Odds& odds_;
  Attacks attacks_;
  const std::vector<float>& mean_band_;
  double origin_, duration_;
  const Settings& settings_;
  const Kernels& kernels_;
  std::vector<float> beat_;  // the probability in each frame
  std::vector<Pulse> pulses_;
};

}  // namespace

Result no_tempo(const char* reason) {
  Result result;
  result.reason = reason;
  return result;
}

Result decode(const Odds& odds, const Spectra& spectra, double duration, const Settings& settings,
              const Preference& preference, const Kernels& kernels) {
  return Decoder(odds, spectra, duration, settings, kernels).result(preference);
}

}  // namespace stem::tracker
