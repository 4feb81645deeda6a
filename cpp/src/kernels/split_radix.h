// Split-radix Fourier transforms of up to 64 points, unrolled into straight-line code.
//
// `input(i)` gives point i. A transform of n points is made from one of the even points and two of
// every fourth point, so `first` and `step` say which points a call is to take.

#pragma once

#include "../tables.h"
#include "vector.h"

namespace stem {
namespace {

struct Complex {
  Vec re, im;
};

STEM_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
STEM_INLINE Complex operator-(Complex a, Complex b) {
  return {minus_by_multiplier(a.re, b.re), minus_by_multiplier(a.im, b.im)};
}
STEM_INLINE Vec power(Complex z) { return z.re * z.re + z.im * z.im; }

STEM_INLINE Complex multiply(Complex z, float re, float im) {
  return {z.re * re - z.im * im, z.re * im + z.im * re};
}

constexpr int kLongestUnrolled = 64;

struct Roots {
  float re[kLongestUnrolled] = {}, im[kLongestUnrolled] = {};
  constexpr Roots() {
    for (int k = 0; k < kLongestUnrolled; ++k) {
      re[k] = static_cast<float>(cos_pi(2.0 * k / kLongestUnrolled));
      im[k] = static_cast<float>(-sin_pi(2.0 * k / kLongestUnrolled));
    }
  }
};
constexpr Roots kRoots;
constexpr float kRootHalf = kRoots.re[kLongestUnrolled / 8];

// z e^(-2 pi i k / n)
template <int n>
STEM_INLINE Complex rotate(Complex z, int k) {
  if (k == 0) return z;
  if (8 * k == n) return {(z.re + z.im) * kRootHalf, (z.im - z.re) * kRootHalf};
  if (8 * k == 3 * n) return {(z.im - z.re) * kRootHalf, (z.re + z.im) * -kRootHalf};
  return multiply(z, kRoots.re[k * kLongestUnrolled / n], kRoots.im[k * kLongestUnrolled / n]);
}

// Complex points to bins 0 to n - 1.
template <int n, int first = 0, int step = 1, class Input>
STEM_INLINE void complex_dft(const Input& input, Complex* out) {
  if constexpr (n == 1) {
    out[0] = input(first);
  } else if constexpr (n == 2) {
    const Complex a = input(first), b = input(first + step);
    out[0] = a + b;
    out[1] = a - b;
  } else {
    Complex even[n / 2], one[n / 4], three[n / 4];
    complex_dft<n / 2, first, 2 * step>(input, even);
    complex_dft<n / 4, first + step, 4 * step>(input, one);
    complex_dft<n / 4, first + 3 * step, 4 * step>(input, three);
    STEM_UNROLL
    for (int k = 0; k < n / 4; ++k) {
      const Complex a = rotate<n>(one[k], k), b = rotate<n>(three[k], 3 * k);
      const Complex sum = a + b, turned = {a.im - b.im, b.re - a.re};
      out[k] = even[k] + sum;
      out[k + n / 2] = even[k] - sum;
      out[k + n / 4] = even[k + n / 4] + turned;
      out[k + 3 * n / 4] = even[k + n / 4] - turned;
    }
  }
}

// Real points to bins 0 to n / 2: the same, without the bins that are conjugates of others.
template <int n, int first = 0, int step = 1, class Input>
STEM_INLINE void real_dft(const Input& input, Complex* out) {
  if constexpr (n == 1) {
    out[0] = {input(first), Vec{}};
  } else if constexpr (n == 2) {
    const Vec a = input(first), b = input(first + step);
    out[0] = {a + b, Vec{}};
    out[1] = {minus_by_multiplier(a, b), Vec{}};
  } else {
    Complex even[n / 4 + 1], one[n / 8 + 1], three[n / 8 + 1];
    real_dft<n / 2, first, 2 * step>(input, even);
    real_dft<n / 4, first + step, 4 * step>(input, one);
    real_dft<n / 4, first + 3 * step, 4 * step>(input, three);
    const Vec odd = one[0].re + three[0].re;
    out[0] = {even[0].re + odd, Vec{}};
    out[n / 2] = {even[0].re - odd, Vec{}};
    out[n / 4] = {even[n / 4].re, three[0].re - one[0].re};
    STEM_UNROLL
    for (int k = 1; k <= n / 8; ++k) {
      Complex sum;
      if (k == n / 8) {
        sum = {(one[k].re - three[k].re) * kRootHalf, (one[k].re + three[k].re) * -kRootHalf};
      } else {
        const Complex a = rotate<n>(one[k], k), b = rotate<n>(three[k], 3 * k);
        const Complex turned = {a.im - b.im, b.re - a.re}, mirror = even[n / 4 - k];
        sum = a + b;
        out[n / 4 - k] = {mirror.re - turned.re, mirror.im + turned.im};
        out[n / 4 + k] = {mirror.re + turned.re, turned.im - mirror.im};
      }
      out[k] = even[k] + sum;
      out[n / 2 - k] = {minus_by_multiplier(even[k].re, sum.re),
                        minus_by_multiplier(sum.im, even[k].im)};
    }
  }
}

}  // namespace
}  // namespace stem
