#include "stem/simd.h"

#include <cstdlib>

#include "kernels/table.h"
#include "stem/error.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace stem {
namespace {

struct Level {
  std::string name;
  Kernels kernels;
};

std::vector<Level> detect_levels() {
  std::vector<Level> levels = {{"baseline", baseline_kernels}};
#ifdef __x86_64__
  // Asked of the CPU itself, because __builtin_cpu_supports needs a library that clang-cl lacks.
  unsigned a = 0, b = 0, c = 0, d = 0;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return levels;
  const bool can_fuse = c & bit_FMA;
  unsigned saved = 0;  // the registers that the operating system preserves
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return levels;
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  constexpr unsigned kYmmState = 0x06, kZmmState = 0xe6;
  const auto add_with = [&](const char* name, Convolve* convolve) {
    levels.push_back({name, levels.back().kernels});
    levels.back().kernels.convolve = convolve;
  };
  const bool has_avx512 =
      has(saved, kZmmState) && has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW);
  const bool has_avx512_vnni = has(c, bit_AVX512VNNI);
  if (has(saved, kYmmState) && has(b, bit_AVX2) && can_fuse) {
    levels.push_back({"avx2", avx2_kernels});
    constexpr unsigned kAvxVnni = 1 << 4;
    if (a >= 1 && __get_cpuid_count(7, 1, &a, &b, &c, &d) && has(a, kAvxVnni)) {
      add_with("avxvnni", avxvnni_convolve);
    }
  }
  if (has_avx512) {
    levels.push_back({"avx512", avx512_kernels});
    if (has_avx512_vnni) add_with("avx512vnni", avx512vnni_convolve);
  }
#endif
  return levels;
}

const std::vector<Level>& levels() {
  static const std::vector<Level> detected = detect_levels();
  return detected;
}

}  // namespace

std::vector<std::string> simd_levels() {
  std::vector<std::string> names;
  for (const Level& level : levels()) names.push_back(level.name);
  return names;
}

const Kernels& select_kernels() {
  const char* const wanted = std::getenv("STEM_NATIVE_SIMD");
  if (wanted == nullptr || *wanted == '\0') return levels().back().kernels;
  std::string available;
  for (const Level& level : levels()) {
    if (level.name == wanted) return level.kernels;
    available += (available.empty() ? "" : ", ") + level.name;
  }
  throw Error("STEM_NATIVE_SIMD is '" + std::string(wanted) + "', but this CPU runs only " +
              available);
}

}  // namespace stem
