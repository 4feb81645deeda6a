// Two threads at once, for ThreadSanitizer. They start cold, so that they also race for whatever
// is set up on first use.

#include <cstdio>
#include <future>

#include "cases.h"

namespace {

std::string work() {
  std::string digests;
  for (const auto& c : stem::testing::kCases) digests += stem::testing::analyse(c) + "\n";
  return digests;
}

}  // namespace

int main() {
  auto first = std::async(std::launch::async, work), second = std::async(std::launch::async, work);
  const bool agree = first.get() == second.get();
  std::puts(agree ? "two threads agree" : "two threads gave different results");
  return agree ? 0 : 1;
}
