// Opens the core's accumulator and octave rules to ctypes, for test_candidates.py.

#include "stem/percival/candidates.h"

#include <algorithm>

#include "stem/percival/accumulator.h"

extern "C" void accumulate_votes(const int* lags, int count, double gaussian_width, double* out) {
  stem::Settings settings;
  settings.gaussian_width = gaussian_width;
  const std::vector<double> total = stem::accumulate_votes({lags, lags + count}, settings);
  std::copy(total.begin(), total.end(), out);
}

// Writes a tempo and a strength for each candidate, and returns how many there are.
extern "C" int candidates(const double* accumulator, int size, int rule,
                          const stem::OctaveDecoder* decoder, const stem::Preference* preference,
                          stem::TempoCandidate* out) {
  const auto found = stem::rank_tempi({accumulator, accumulator + size}, stem::OctaveRule(rule),
                                      *decoder, *preference);
  std::copy(found.begin(), found.end(), out);
  return static_cast<int>(found.size());
}
