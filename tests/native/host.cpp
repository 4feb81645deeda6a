// A Vamp host that runs each plugin of a library on each case, and prints a digest of all its
// features. Every build of one source tree must print the same.
//
//   host LIBRARY

#include <vamp/vamp.h>

#include <cstdio>

#include "cases.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace stem::testing {
namespace {

constexpr unsigned kBlock = 1024;

VampGetPluginDescriptorFunction entry_point(const char* path) {
#ifdef _WIN32
  const HMODULE library = LoadLibraryA(path);
  if (library == nullptr) return nullptr;
  const auto found = reinterpret_cast<void*>(GetProcAddress(library, "vampGetPluginDescriptor"));
#else
  void* const library = dlopen(path, RTLD_NOW);
  if (library == nullptr) return nullptr;
  void* const found = dlsym(library, "vampGetPluginDescriptor");
#endif
  return reinterpret_cast<VampGetPluginDescriptorFunction>(found);
}

std::uint64_t run(const VampPluginDescriptor& plugin, const Case& c) {
  const VampPluginHandle handle = plugin.instantiate(&plugin, static_cast<float>(c.rate));
  // The plugin refuses this by an exception of its own, which must not reach the host.
  if (plugin.initialise(handle, c.channels, 0, kBlock)) throw std::runtime_error("a step of 0");
  if (!plugin.initialise(handle, c.channels, kBlock, kBlock)) throw std::runtime_error(c.name);

  Digest digest;
  const auto read = [&](VampFeatureList* lists) {
    unsigned count = 0;
    if (lists == nullptr) return count;  // how the SDK says that there are no features
    for (unsigned output = 0; output < plugin.getOutputCount(handle); ++output) {
      for (unsigned i = 0; i < lists[output].featureCount; ++i, ++count) {
        const VampFeature& feature = lists[output].features[i].v1;
        const std::string label = feature.label ? feature.label : "";
        digest.add(output, feature.sec, feature.nsec, std::vector<char>(label.begin(), label.end()),
                   std::vector<float>(feature.values, feature.values + feature.valueCount));
      }
    }
    plugin.releaseFeatureSet(lists);
    return count;
  };

  const auto audio = drums(c);
  std::vector<const float*> channels = pointers_to(audio);
  for (std::size_t first = 0; first + kBlock <= audio[0].size(); first += kBlock) {
    const auto nanoseconds = static_cast<int>(first % c.rate * 1'000'000'000 / c.rate);
    read(plugin.process(handle, channels.data(), static_cast<int>(first / c.rate), nanoseconds));
    for (const float*& channel : channels) channel += kBlock;
  }
  // Two empty results would agree, and prove nothing.
  if (read(plugin.getRemainingFeatures(handle)) == 0) throw std::runtime_error("no features");
  plugin.cleanup(handle);
  return digest.value();
}

}  // namespace
}  // namespace stem::testing

int main(int count, char** arguments) {
  const auto describe = count == 2 ? stem::testing::entry_point(arguments[1]) : nullptr;
  if (describe == nullptr) {
    std::fputs("give the path of a Vamp plugin library that loads here\n", stderr);
    return 1;
  }
  for (unsigned index = 0; const auto* plugin = describe(VAMP_API_VERSION, index); ++index) {
    for (const auto& c : stem::testing::kCases) {
      const std::string digest = std::to_string(stem::testing::run(*plugin, c));
      std::printf("%s %s %s\n", plugin->identifier, c.name, digest.c_str());
    }
  }
}
