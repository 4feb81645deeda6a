#include "curves.h"

#include <limits>

#include "arithmetic.h"

namespace stem::tracker {
namespace {

constexpr Index kCurveReach = 2;
constexpr double kGridError = 0.015;

}  // namespace

std::vector<LocalTempo> tempo_curve(const std::vector<double>& beats) {
  std::vector<LocalTempo> rows;
  for (Index i = 0; i < size_of(beats); ++i) {
    const Index first = std::max<Index>(i - kCurveReach, 0);
    const Index last = std::min(i + kCurveReach, size_of(beats) - 1);
    rows.push_back(
        {beats[i], 60 * static_cast<double>(last - first) / (beats[last] - beats[first])});
  }
  return rows;
}

std::vector<LocalTempo> grid(const std::vector<double>& beats) {
  std::vector<LocalTempo> rows;
  for (std::size_t anchor = 0, end = 0; anchor + 1 < beats.size(); anchor = end) {
    // The periods that suit every beat so far.
    double shortest = 0, longest = std::numeric_limits<double>::infinity(), period = 0;
    for (; end + 1 < beats.size(); ++end) {
      const double span = beats[end + 1] - beats[anchor];
      const auto count = static_cast<double>(end + 1 - anchor);
      if (span / count < shortest || span / count > longest) break;
      period = span / count;
      shortest = std::max(shortest, (span - kGridError) / count);
      longest = std::min(longest, (span + kGridError) / count);
    }
    rows.push_back({beats[anchor], 60 / period});
  }
  return rows;
}

}  // namespace stem::tracker
