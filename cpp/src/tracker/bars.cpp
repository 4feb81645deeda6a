#include "bars.h"

#include <limits>
#include <map>

namespace stem::tracker {
namespace {

constexpr Index kJoinReach = 4;  // in beats: the path takes a few to find the new grid

// The best run of bars that leads to a downbeat, in some metre.
struct Way {
  double score = -std::numeric_limits<double>::infinity();
  int length = 0;   // of the bar before the downbeat, or 0 if it is the first
  Index metre = 0;  // of that bar
};

std::vector<bool> near_jumps(const Track& track) {
  const Index count = size_of(track.beats);
  std::vector<bool> near(count);
  for (Index i = 0; i < count; ++i) {
    if (!track.jumps_at(i)) continue;
    std::fill(near.begin() + std::max<Index>(i - kJoinReach, 0),
              near.begin() + std::min(i + kJoinReach + 1, count), true);
  }
  return near;
}

}  // namespace

std::vector<Place> find_places(const Track& track, const std::vector<double>& odds,
                               const std::vector<int>& bar_lengths, const Tuning& tuning) {
  const Index count = size_of(odds), metres = size_of(bar_lengths);
  const std::vector<bool> is_join = near_jumps(track);
  const double opening = track.is_loop ? tuning.loop_opening_bonus : 0;
  const double odd = tuning.odd_bar_cost * (track.is_steady() ? tuning.steady_bar_factor : 1);
  std::vector<Way> ways(count * metres);  // to each beat, for each metre of the bar that it starts
  for (Index i = 0; i < count; ++i) {
    Way* const here = &ways[i * metres];
    for (Index m = 0; m < metres; ++m) {
      const int metre = bar_lengths[m];
      const auto offer = [&](int length, double price) {
        if (length > i) return;
        const double score = ways[(i - length) * metres + m].score - price;
        if (score > here[m].score) here[m] = {score, length, m};
      };
      if (i < metre) here[m].score = i == 0 ? opening : 0;
      for (const int length : bar_lengths) offer(length, length == metre ? 0 : odd);
      for (int length = 1; is_join[i] && length <= metre; ++length) offer(length, tuning.join_cost);
    }
    Way change =
        *std::max_element(here, here + metres, [](Way a, Way b) { return a.score < b.score; });
    change.score -= is_join[i] ? tuning.join_cost : tuning.metre_change_cost;
    for (Index m = 0; m < metres; ++m) {
      if (change.length > 0 && change.score > here[m].score) here[m] = change;
      here[m].score += odds[i] + tuning.downbeat_bonus;
    }
  }

  Way last;  // the way to the end, through a bar that need not be whole
  for (Index m = 0; m < metres; ++m) {
    const int metre = bar_lengths[m];
    for (int length = 1; length <= std::min<Index>(metre, count); ++length) {
      const double score = ways[(count - length) * metres + m].score +
                           (track.is_loop && length == metre ? opening : 0);
      if (score > last.score) last = {score, length, m};
    }
  }
  std::vector<Place> places(count);
  Index end = count, metre = last.metre;
  for (Way way = last; way.length > 0; way = ways[end * metres + metre]) {
    const int length = end == count ? bar_lengths[way.metre] : way.length;
    end -= way.length, metre = way.metre;
    for (int beat = 0; beat < way.length; ++beat) places[end + beat] = {beat, length};
  }
  const int first = bar_lengths[metre];
  for (Index i = 0; i < end; ++i) places[i] = {first - static_cast<int>(end - i), first};
  return places;
}

int commonest_length(const std::vector<Place>& places) {
  std::map<int, std::size_t> counts;
  for (const Place& place : places) ++counts[place.bar_length];
  const auto rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return std::max_element(counts.begin(), counts.end(), rarer)->first;
}

}  // namespace stem::tracker
