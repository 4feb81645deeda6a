// Prints a digest of each case. Every build of one source tree must print the same.

#include <cstdio>

#include "cases.h"

int main() {
  std::fprintf(stderr, "this CPU runs up to %s\n", stem::simd_levels().back().c_str());
  for (const auto& c : stem::testing::kCases) std::puts(stem::testing::analyse(c).c_str());
}
