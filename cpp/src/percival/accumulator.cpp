#include "stem/percival/accumulator.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "stem/error.h"

namespace stem {
namespace {

// e^-x, as the 1024th power of a short series, because std::exp differs between libraries.
double decay(double x) {
  if (x >= 100) return 0;
  const double small = x / 1024;
  double series = 1;
  for (int k = 12; k > 0; --k) series = 1 - series * small / k;
  for (int i = 0; i < 10; ++i) series *= series;
  return series;
}

// Equation 13 at distances from 0 to `reach`. Its constant factor would cancel.
std::vector<double> gaussian(double width, int reach) {
  std::vector<double> curve(reach + 1);
  curve[0] = 1;
  for (int distance = 1; width > 0 && distance <= reach; ++distance) {
    curve[distance] = decay(distance * distance / (2 * width * width));
  }
  return curve;
}

}  // namespace

std::vector<double> accumulate_votes(const std::vector<int>& lags, const Settings& settings) {
  const int max_lag = settings.checked().max_lag();
  std::vector<double> counts(max_lag + 1), total(max_lag + 1);
  for (const int lag : lags) {
    if (lag < 0 || lag > max_lag) throw Error("a lag lies outside the search range");
    ++counts[lag];
  }
  const std::vector<double> curve = gaussian(settings.gaussian_width, max_lag);
  for (int lag = 1; lag <= max_lag; ++lag) {
    for (int i = 0; i <= max_lag; ++i) total[i] += counts[lag] * curve[std::abs(i - lag)];
  }
  if (const double sum = std::accumulate(total.begin(), total.end(), 0.0); sum > 0) {
    for (double& value : total) value /= sum;
  }
  return total;
}

std::vector<VotePeak> vote_peaks(const std::vector<double>& accumulator) {
  std::vector<VotePeak> found;
  double total = 0;
  for (int lag = 1; lag + 1 < static_cast<int>(accumulator.size()); ++lag) {
    const double height = accumulator[lag];
    if (height > accumulator[lag - 1] && height >= accumulator[lag + 1]) {
      found.push_back({lag, height});
      total += height;
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const VotePeak& a, const VotePeak& b) { return a.share > b.share; });
  for (VotePeak& peak : found) peak.share /= total;
  return found;
}

}  // namespace stem
