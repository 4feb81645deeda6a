// Opens the twin decoder to ctypes, for test_twin.py.

#include <algorithm>

#include "twin/accumulator.h"
#include "twin/candidates.h"

extern "C" void accumulate_votes(const int* lags, int count, int max_lag, double* out) {
  const std::vector<double> total = stem::twin::accumulate_votes({lags, lags + count}, max_lag);
  std::copy(total.begin(), total.end(), out);
}

// Writes a tempo and a strength for each candidate, and returns how many there are.
extern "C" int candidates(const double* accumulator, int size, int rule,
                          const stem::twin::Decoder* decoder, const stem::Preference* preference,
                          stem::twin::Candidate* out) {
  const auto found = stem::twin::candidates({accumulator, accumulator + size},
                                            stem::twin::OctaveRule(rule), *decoder, *preference);
  std::copy(found.begin(), found.end(), out);
  return static_cast<int>(found.size());
}
