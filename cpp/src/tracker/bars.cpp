#include "bars.h"

#include <algorithm>
#include <cstdint>
#include <map>

namespace stem::tracker {
namespace {

constexpr double kDownbeatBonus = 0.5, kStrongestOdds = 6;
constexpr double kSlipCost = 10;
constexpr double kOpeningBonus = 0.5;  // settles a tie in favour of starting on a downbeat

// For each beat: the rarer a metre, the more evidence it needs.
double length_cost(int bar_length) {
  return bar_length == 4 ? 0 : bar_length == 3 ? 0.05 : bar_length == 2 ? 0.5 : 0.2;
}

std::size_t best_of(const std::vector<double>& scores) {
  return std::max_element(scores.begin(), scores.end()) - scores.begin();
}

}  // namespace

std::vector<Place> find_places(const std::vector<double>& odds,
                               const std::vector<int>& bar_lengths) {
  std::vector<Place> states;
  std::vector<double> scores;
  for (const int length : bar_lengths) {
    for (int beat = 0; beat < length; ++beat) {
      states.push_back({beat, length});
      scores.push_back(beat == length - 1 ? kOpeningBonus : 0);
    }
  }
  std::vector<std::uint8_t> came_from;
  std::vector<double> next(states.size());
  for (const double downbeat : odds) {
    const double reward = std::clamp(downbeat, -kStrongestOdds, kStrongestOdds) + kDownbeatBonus;
    const std::size_t leader = best_of(scores);
    for (std::size_t i = 0; i < states.size(); ++i) {
      const auto [beat, length] = states[i];
      const std::size_t before = beat > 0 ? i - 1 : i + length - 1;
      const double slipped = scores[leader] - kSlipCost;
      came_from.push_back(static_cast<std::uint8_t>(slipped > scores[before] ? leader : before));
      next[i] = std::max(scores[before], slipped) + (beat > 0 ? 0 : reward) - length_cost(length);
    }
    scores.swap(next);
  }
  std::vector<Place> places(odds.size());
  for (std::size_t i = odds.size(), state = best_of(scores); i-- > 0;) {
    places[i] = states[state];
    state = came_from[i * states.size() + state];
  }
  return places;
}

int commonest_length(const std::vector<Place>& places) {
  std::map<int, std::size_t> counts;
  for (const Place& place : places) ++counts[place.bar_length];
  const auto rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return std::max_element(counts.begin(), counts.end(), rarer)->first;
}

}  // namespace stem::tracker
