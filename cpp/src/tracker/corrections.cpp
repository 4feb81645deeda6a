#include "corrections.h"

namespace stem::tracker {
namespace {

constexpr Score kForbidden = -(1 << 22);
constexpr double kFractions[] = {1.0 / 2, 1.0 / 3, 2.0 / 3, 1.0 / 4, 3.0 / 4};

// Those around `middle`, within `room`, of which `holds` is true.
template <class Test>
Span run_around(Index middle, Span room, Test holds) {
  Span run = {middle, middle + 1};
  while (run.first > room.first && holds(run.first - 1)) --run.first;
  while (run.end < room.end && holds(run.end)) ++run.end;
  return run;
}

// The beats that are nearer to click `k` than to another.
Span room_of(const std::vector<Index>& clicks, Index k, Index count) {
  return {k == 0 ? 0 : (clicks[k - 1] + clicks[k] + 1) / 2,
          k + 1 == size_of(clicks) ? count : (clicks[k] + clicks[k + 1] + 1) / 2};
}

// Moves the scores of the even run of intervals around the click by a part of a beat, and returns
// it.
Span move_beats(BeatScores& scores, const std::vector<double>& beats,
                const std::vector<double>& peaks, Span room, double click) {
  const Index at = std::upper_bound(beats.begin(), beats.end(), click) - beats.begin() - 1;
  const Index here = std::clamp<Index>(at, 0, size_of(beats) - 2);
  const auto interval = [&](Index i) { return beats[i + 1] - beats[i]; };
  const Span run = run_around(here, room, [&](Index i) {
    return ratio(interval(i), interval(here)) < kEvenRatio && peaks[i] < peaks[here] + kMuchSurer;
  });
  const double count = (click - beats[here]) / interval(here), own = count - std::floor(count);
  const auto is_near = [&](double part) {
    return std::abs(part - own) * interval(here) <= kClickReach;
  };
  const auto* const simple = std::find_if(std::begin(kFractions), std::end(kFractions), is_near);
  const double fraction = simple == std::end(kFractions) ? own : *simple;
  const auto frame = [&](double time) {
    return std::clamp<Index>(frame_of(time), 0, size_of(scores.beat) - 1);
  };
  std::fill(&scores.beat[frame(beats[run.first] - kClickReach)],
            &scores.beat[frame(beats[run.end] + kClickReach)], 0);
  for (Index i = run.first; i < run.end; ++i) {
    const double time = beats[i] + fraction * interval(i);
    scores.beat[frame(time - 0.01)] = scores.beat[frame(time + 0.01)] = score_of(kMovedScore);
  }
  return run;
}

// The runs of beats with some more to each side, joined where they then overlap.
std::vector<Passage> passages_of(const std::vector<Span>& runs, const std::vector<double>& beats,
                                 Index frames) {
  const Index last = size_of(beats) - 1;
  std::vector<Span> joined;
  for (const Span& run : runs) {
    const Span wider = {std::max<Index>(run.first - kPassageMargin, 0),
                        std::min<Index>(run.end + kPassageMargin, last)};
    if (joined.empty() || wider.first > joined.back().end) joined.push_back(wider);
    joined.back().end = std::max(joined.back().end, wider.end);
  }
  std::vector<Passage> passages;
  for (const auto [first, end] : joined) {
    std::vector<double> intervals;
    for (Index i = first; i < end; ++i) intervals.push_back(beats[i + 1] - beats[i]);
    std::sort(intervals.begin(), intervals.end());
    passages.push_back(
        {{first == 0 ? 0 : frame_of(beats[first]), end == last ? frames : frame_of(beats[end])},
         60 / intervals[intervals.size() / 2]});
  }
  return passages;
}

// Takes the lead that the downbeats have near the click, over beats in the click's place, for a
// bias of the networks. It is taken out, and more, throughout the run.
void move_downbeats(std::vector<BarStep>& steps, const std::vector<Place>& places, Span run,
                    Index click) {
  const Place clicked = places[click];
  const auto sign = [&](Index i) {
    return (places[i].beat == 0) - (places[i].beat == clicked.beat);
  };
  const Index reach = kBiasBars * clicked.bar_length;
  Index lead = 0, count = 0;
  for (Index i = std::max(run.first, click - reach); i < std::min(run.end, click + reach); ++i) {
    if (steps[i].downbeat == 0) continue;  // the networks did not hear it
    lead += sign(i) * steps[i].downbeat, count += std::abs(sign(i));
  }
  if (count == 0) return;
  const auto bias = static_cast<Score>(std::max<Index>(lead, 0) / count) + score_of(kMovedLead);
  for (Index i = run.first; i < run.end; ++i) steps[i].downbeat -= sign(i) * bias;
}

}  // namespace

PeriodScores intervals_in(Band band) {
  PeriodScores intervals;
  // A period that is not a whole number of frames needs those on both sides of it.
  const double shortest = 60 * kFrameRate / band.range.high - 1;
  const double longest = 60 * kFrameRate / band.range.low + 1;
  for (int p = 0; p < kPeriods; ++p) {
    const double period = kShortestPeriod + p;
    const double cost = band.pull * log_distance(60 * kFrameRate / (period + 0.5), band.centre);
    intervals[p] =
        shortest < period && period < longest ? std::max(-score_of(cost), kForbidden) : kForbidden;
  }
  return intervals;
}

BeatScores confined(BeatScores scores, Band band) {
  scores.interval = intervals_in(band);
  // The network did not hear all of these beats, and the slowest tempo would miss the fewest.
  for (Score& score : scores.beat) score = std::max(score, score >> 2);
  return scores;
}

Index nearest_beat(const std::vector<double>& beats, double time) {
  const Index after = std::lower_bound(beats.begin(), beats.end() - 1, time) - beats.begin();
  return after > 0 && time - beats[after - 1] < beats[after] - time ? after - 1 : after;
}

bool meets(const Track& track, double click) {
  const Index i = nearest_beat(track.beats, click);
  const bool is_on_line = track.segments[track.owners[i]].exact;
  return std::abs(track.beats[i] - click) <= kClickReach + (is_on_line ? kClickLeeway : 0);
}

std::vector<Passage> require_beats(BeatScores& scores, const Track& track,
                                   const std::vector<double>& clicks,
                                   const Observations& observed) {
  std::vector<Index> numbers;
  for (const double click : clicks) numbers.push_back(nearest_beat(track.beats, click));
  std::vector<double> peaks;
  for (const double time : track.beats) peaks.push_back(observed.peak(frame_of(time)));
  peaks = local_means(peaks, kNearBeats);
  std::vector<Span> runs;
  for (Index k = 0; k < size_of(clicks); ++k) {
    Span room = room_of(numbers, k, size_of(peaks));
    room.end = std::min(room.end, size_of(peaks) - 1);
    runs.push_back(meets(track, clicks[k])
                       ? Span{numbers[k], numbers[k]}
                       : move_beats(scores, track.beats, peaks, room, clicks[k]));
  }
  // The reach is shorter than a period, so a path can collect each click's score only once.
  const auto reach = static_cast<Index>(kClickReach * kFrameRate);
  for (const double click : clicks) {
    const Index end = std::min(frame_of(click) + reach + 1, size_of(scores.beat));
    for (Index t = std::max<Index>(frame_of(click) - reach, 0); t < end; ++t) {
      const double away = static_cast<double>(t) - click * kFrameRate;
      scores.beat[t] =
          std::min(scores.beat[t] + score_of(kClickScore - square(away / 2)), -kForbidden / 4);
    }
  }
  return passages_of(runs, track.beats, size_of(scores.beat));
}

void pin_beats(std::vector<Beat>& beats, const std::vector<Index>& frames,
               const std::vector<double>& clicks) {
  std::vector<double> times;
  for (const Index frame : frames) times.push_back(static_cast<double>(frame) / kFrameRate);
  for (const double click : clicks) {
    const Index i = nearest_beat(times, click);
    if (std::abs(times[i] - click) > kClickReach + kClickLeeway) continue;
    // Where the network hears little, the person's timing is the better one.
    const double reach = beats[i].weight > kUnclearWeight ? kClickReach - 0.005 : kClickError;
    beats[i] = {std::clamp(beats[i].time, click - reach, click + reach), kClickWeight};
  }
}

void prefer_length(std::vector<BarStep>& steps, int length) {
  for (BarStep& step : steps) {
    step.length.fill(score_of(kOtherLength));
    step.length[length] = 0;
  }
}

void require_downbeats(std::vector<BarStep>& steps, const std::vector<Place>& places,
                       const std::vector<Index>& downbeats) {
  for (Index k = 0; k < size_of(downbeats); ++k) {
    const Index click = downbeats[k];
    const Place place = places[click];
    // The count may start afresh after a cut or a gap, so a click says nothing beyond one.
    const Span run = run_around(click, room_of(downbeats, k, size_of(steps)), [&](Index i) {
      return steps[i < click ? i + 1 : i].restart_cost == -kImpossible &&
             places[i].bar_length == place.bar_length &&
             (i - click + place.beat - places[i].beat) % place.bar_length == 0;
    });
    move_downbeats(steps, places, run, click);
  }
  for (const Index i : downbeats) steps[i].downbeat = -kImpossible / 4;
}

}  // namespace stem::tracker
