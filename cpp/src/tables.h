// The functions that tables are made from. They are series in double, using + - * / alone, because
// the C library's last bit differs between platforms. The reference does the same steps.

#pragma once

namespace stem {

inline constexpr double kPi = 3.141592653589793;

// sin(pi x)
constexpr double sin_pi(double x) {
  const auto whole = static_cast<long long>(x < 0 ? x - 0.5 : x + 0.5);
  const double angle = kPi * (x - static_cast<double>(whole));
  const double square = angle * angle;
  double series = 1;
  for (int k = 20; k > 0; k -= 2) series = 1 - series * (square * (1.0 / (k * (k + 1))));
  return whole % 2 == 0 ? angle * series : -angle * series;
}

// cos(pi x)
constexpr double cos_pi(double x) { return sin_pi(x + 0.5); }

constexpr double sinc(double x) { return x == 0 ? 1 : sin_pi(x) / (kPi * x); }

// Point n of the symmetric Hamming window.
constexpr double hamming(int n, int size) { return 0.54 - 0.46 * cos_pi(2.0 * n / (size - 1)); }

// The Kaiser window with beta = 6, unscaled, for x from -1 to 1: I0(6 sqrt(1 - x^2)).
constexpr double kaiser(double x) {
  const double quarter_square = 9 * (1 - x * x);
  double series = 1;
  for (int k = 16; k > 0; --k) series = 1 + series * (quarter_square * (1.0 / (k * k)));
  return series;
}

}  // namespace stem
