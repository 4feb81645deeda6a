#include "stem/percival/pulse_trains.h"

#include <algorithm>

#include "../kernels/table.h"
#include "stem/error.h"
#include "stem/percival/settings.h"

namespace stem {
namespace {

constexpr int kReach = 7 * kWindowSize;  // the longest train, at its earliest phase

float share(float part, float total) { return total == 0 ? 0 : part / total; }

}  // namespace

PulseTrains::PulseTrains(const Kernels& kernels)
    : kernels_(&kernels), padded_(kReach + kMaxLanes) {}

std::vector<PulseScore> PulseTrains::operator()(const float* window, const std::vector<int>& lags) {
  float* const end = padded_.data() + kReach;
  std::copy_n(window, kWindowSize, end - kWindowSize);
  std::vector<PulseScore> scores;
  scores.reserve(lags.size());
  float maxima = 0, variances = 0;
  for (const int lag : lags) {
    if (lag < 1 || lag > kWindowSize) throw Error("each lag must be from 1 to 2048");
    const PulseResponse response = kernels_->pulse_response(end, lag);
    scores.push_back({0, response.maximum, response.variance, response.phase});
    maxima += response.maximum;
    variances += response.variance;
  }
  for (PulseScore& s : scores) s.score = share(s.maximum, maxima) + share(s.variance, variances);
  return scores;
}

}  // namespace stem
