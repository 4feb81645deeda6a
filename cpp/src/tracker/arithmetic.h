// The decoder's arithmetic. It avoids the C library's exp and log, whose last bit varies.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace stem::tracker {

using Index = std::int64_t;

inline Index nearest(double x) { return static_cast<Index>(std::floor(x + 0.5)); }

inline double square(double x) { return x * x; }

// How far apart two tempi are: 1 if they are equal.
inline double ratio(double a, double b) { return std::max(a / b, b / a); }

// e^x, near enough for odds: (1 + x / 256)^256.
inline double exponential(double x) {
  double y = 1 + std::clamp(x, -30.0, 30.0) / 256;
  for (int i = 0; i < 8; ++i) y *= y;
  return y;
}

inline double probability(double log_odds) { return 1 / (1 + exponential(-log_odds)); }

template <class Values>
Index size_of(const Values& values) {
  return static_cast<Index>(values.size());
}

// The value at `index`, or at the end that is nearest to it.
template <class Values>
auto clamped_at(const Values& values, Index index) {
  return values[std::clamp<Index>(index, 0, size_of(values) - 1)];
}

// The sum of term(value), from first to last.
template <class Values, class Term>
double total(const Values& values, Term term) {
  double sum = 0;
  for (const auto& value : values) sum += term(value);
  return sum;
}

}  // namespace stem::tracker
