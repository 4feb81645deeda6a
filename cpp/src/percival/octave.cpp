#include "stem/percival/octave.h"

#include <algorithm>
#include <numeric>

namespace stem {
namespace {

constexpr double kDoubleBelowBpm = 71.9;
constexpr int kNearby = 10;  // lags

// The sum over those lags from `first` to `last` that the accumulator has.
double share(const std::vector<double>& accumulator, int first, int last) {
  const auto at = [&](int lag) {
    return accumulator.begin() + std::clamp(lag, 0, static_cast<int>(accumulator.size()));
  };
  return std::accumulate(at(first), at(std::max(first, last + 1)), 0.0);
}

}  // namespace

const OctaveDecoder& marsyas_decoder() {
  static constexpr OctaveDecoder kDecoder = {
#include "octave_decoder.inc"
  };
  return kDecoder;
}

OctaveFeatures octave_features(const std::vector<double>& accumulator, int lag) {
  const int half = (lag + 1) / 2;
  return {share(accumulator, 0, lag - kNearby), share(accumulator, half - kNearby, half + kNearby),
          bpm_of_lag(lag)};
}

double octave_factor(const OctaveFeatures& found, OctaveRule rule, const OctaveDecoder& decoder) {
  if (rule == OctaveRule::kBase) return 1;
  if (rule == OctaveRule::kHeur) return found.bpm < kDoubleBelowBpm ? 2 : 1;

  const auto scaled = [&](int feature, double value) {
    const double low = decoder.minimum[feature], high = decoder.maximum[feature];
    return high > low ? (value - low) / (high - low) : 0.0;
  };
  const double x = scaled(0, found.share_faster);
  const double y = scaled(1, found.share_at_double);
  const double z = scaled(2, found.bpm);
  const auto favours_faster = [&](const double* row) {
    return row[0] * x + row[1] * y + row[2] * z + row[3] > 0;
  };
  const bool keep_over_halve = favours_faster(decoder.rows[0]);
  const bool double_over_halve = favours_faster(decoder.rows[1]);
  const bool double_over_keep = favours_faster(decoder.rows[2]);
  if (double_over_halve && double_over_keep) return 2;
  return keep_over_halve || double_over_halve ? 1 : 0.5;
}

}  // namespace stem
