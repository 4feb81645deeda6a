// The decoder's arithmetic. It avoids the C library's exp and log, whose last bit varies.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace stem::tracker {

using Index = std::int64_t;

inline Index nearest(double x) { return static_cast<Index>(std::floor(x + 0.5)); }

inline double square(double x) { return x * x; }

// How far apart two tempi are: 1 if they are equal.
inline double ratio(double a, double b) { return std::max(a / b, b / a); }

// Nearly the square of the log of their ratio.
inline double log_distance(double a, double b) { return a / b + b / a - 2; }

// e^x, near enough for odds: (1 + x / 256)^256.
inline double exponential(double x) {
  double y = 1 + std::clamp(x, -30.0, 30.0) / 256;
  for (int i = 0; i < 8; ++i) y *= y;
  return y;
}

inline double probability(double logit) { return 1 / (1 + exponential(-logit)); }

template <class Values>
Index size_of(const Values& values) {
  return static_cast<Index>(values.size());
}

// Makes room for `count` more values, and returns the first of them.
template <class Values>
auto* extend(Values& values, Index count) {
  values.resize(values.size() + count);
  return values.data() + values.size() - count;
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

// Element i is the sum of the first i values.
template <class Values>
std::vector<double> running_sums(const Values& values) {
  std::vector<double> sums(values.size() + 1);
  for (std::size_t i = 0; i < values.size(); ++i) sums[i + 1] = sums[i] + values[i];
  return sums;
}

// The mean of the values within `reach` of each.
template <class Values>
std::vector<double> local_means(const Values& values, Index reach) {
  const std::vector<double> sums = running_sums(values);
  std::vector<double> means(values.size());
  for (Index i = 0; i < size_of(values); ++i) {
    const Index first = std::max<Index>(i - reach, 0),
                end = std::min(i + reach + 1, size_of(values));
    means[i] = (sums[end] - sums[first]) / static_cast<double>(end - first);
  }
  return means;
}

inline double mean(const std::vector<double>& values) {
  return total(values, [](double value) { return value; }) / static_cast<double>(values.size());
}

// Some consecutive frames or beats.
struct Span {
  Index first, end;

  Index size() const { return end - first; }
  bool operator==(const Span& other) const { return first == other.first && end == other.end; }
};

}  // namespace stem::tracker
