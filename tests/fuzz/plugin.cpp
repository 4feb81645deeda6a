// A host that calls two instances of the built plugin in any order, through Vamp's C interface.
// Whatever came before, features must fit their outputs, and reset() must give a fresh instance.

#include <dlfcn.h>
#include <vamp/vamp.h>

#include "choices.h"
#include "digest.h"

namespace stem::fuzz {
namespace {

decltype(&vampGetPluginDescriptor) entry_point() {
  static void* const library = dlopen(PLUGIN_PATH, RTLD_NOW);
  REQUIRE(library != nullptr);
  return reinterpret_cast<decltype(&vampGetPluginDescriptor)>(
      dlsym(library, "vampGetPluginDescriptor"));
}

struct Framing {
  unsigned channels = 1, step = 256, block = 256;
};

class Instance {
 public:
  Instance(const VampPluginDescriptor& plugin, float rate)
      : plugin_(plugin), rate_(rate), handle_(plugin.instantiate(&plugin, rate)) {
    REQUIRE(handle_ != nullptr);
  }
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance() {
    // The SDK forgets the outputs when a parameter is set, and then would not free their buffers.
    plugin_.getOutputCount(handle_);
    plugin_.cleanup(handle_);
  }

  void act(Choices& choose) {
    switch (choose.between(0, 7)) {
      case 0:
        return set_parameter(choose);
      case 1:
      case 2:
        return initialise(choose_framing(choose));
      case 3:
        return plugin_.reset(handle_);
      case 4:
        return read(plugin_.getRemainingFeatures(handle_));
      default:
        return play(choose_audio(choose), choose.pick({0, 0, 1000, -5, 1'000'000'000}));
    }
  }

  void check_reset(Choices& choose) {
    if (!initialised_) return;
    Instance fresh(plugin_, rate_);
    for (int i = 0; i < static_cast<int>(plugin_.parameterCount); ++i) {
      plugin_.setParameter(fresh.handle_, i, plugin_.getParameter(handle_, i));
    }
    fresh.initialise(framing_);
    if (!fresh.initialised_) return;  // the parameters have since come to contradict each other
    plugin_.reset(handle_);
    const Audio audio = choose_audio(choose);
    REQUIRE(digest_of_run(audio) == fresh.digest_of_run(audio));
  }

 private:
  static Framing choose_framing(Choices& choose) {
    const unsigned block = choose.pick({256, 1024, 4096, 1000, 16384, 0});
    const unsigned step = choose.pick({block, block, block, block / 2, block + 1, 0u});
    return {static_cast<unsigned>(choose.channels()), step, block};
  }

  Audio choose_audio(Choices& choose) const {
    return {choose, initialised_ ? static_cast<int>(rate_) : 100,
            static_cast<int>(framing_.channels)};
  }

  void set_parameter(Choices& choose) {
    const int index = choose.between(0, static_cast<int>(plugin_.parameterCount) - 1);
    const VampParameterDescriptor& range = *plugin_.parameters[index];
    plugin_.setParameter(handle_, index, static_cast<float>(choose.mostly(0, range.maxValue)));
    const float kept = plugin_.getParameter(handle_, index);
    REQUIRE(kept >= range.minValue && kept <= range.maxValue);
  }

  void initialise(const Framing& framing) {
    initialised_ = plugin_.initialise(handle_, framing.channels, framing.step, framing.block);
    framing_ = initialised_ ? framing : Framing();
  }

  void play(const Audio& audio, int first_second) {
    std::vector<std::vector<float>> block(framing_.channels, std::vector<float>(framing_.block));
    std::vector<const float*> pointers;
    for (const auto& channel : block) pointers.push_back(channel.data());
    for (std::size_t first = 0; first < audio.frames(); first += framing_.step) {
      for (unsigned c = 0; c < framing_.channels; ++c) audio.copy(c, first, block[c]);
      const int second = first_second + (initialised_ ? static_cast<int>(first / rate_) : 0);
      read(plugin_.process(handle_, pointers.data(), second, 0));
    }
  }

  std::uint64_t digest_of_run(const Audio& audio) {
    digest_ = {};
    play(audio, 0);
    read(plugin_.getRemainingFeatures(handle_));
    return digest_.value();
  }

  void read(VampFeatureList* lists) {
    for (unsigned output = 0; lists != nullptr && output < bins_.size(); ++output) {
      for (unsigned i = 0; i < lists[output].featureCount; ++i) {
        const VampFeature& feature = lists[output].features[i].v1;
        const std::vector<float> values(feature.values, feature.values + feature.valueCount);
        REQUIRE(feature.hasTimestamp && values.size() == bins_[output]);
        for (const float value : values) REQUIRE(std::isfinite(value));
        digest_.add(output, feature.sec, feature.nsec, values);
      }
    }
    plugin_.releaseFeatureSet(lists);
  }

  std::vector<unsigned> bins_of_outputs() const {
    std::vector<unsigned> bins;
    for (unsigned i = 0; i < plugin_.getOutputCount(handle_); ++i) {
      VampOutputDescriptor* const output = plugin_.getOutputDescriptor(handle_, i);
      bins.push_back(output->binCount);
      plugin_.releaseOutputDescriptor(output);
    }
    return bins;
  }

  const VampPluginDescriptor& plugin_;
  float rate_;
  VampPluginHandle handle_;
  std::vector<unsigned> bins_ = bins_of_outputs();
  Framing framing_;
  bool initialised_ = false;
  testing::Digest digest_;
};

void run(Choices choose) {
  const auto choose_plugin = [&] { return entry_point()(2, choose.between(0, 1)); };
  const float odd_rate = choose.pick({NAN, INFINITY, 44100.5f, 1e-30f});
  const float rate = choose.one_in(24) ? odd_rate : static_cast<float>(choose.sample_rate());
  Instance first(*choose_plugin(), rate), second(*choose_plugin(), 44100);
  for (int calls = choose.between(0, 12); calls > 0; --calls) {
    (choose.one_in(4) ? second : first).act(choose);
  }
  first.check_reset(choose);
}

}  // namespace
}  // namespace stem::fuzz

// libFuzzer follows only the libraries that are loaded before it starts.
extern "C" int LLVMFuzzerInitialize(int*, char***) { return stem::fuzz::entry_point() == nullptr; }

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  stem::fuzz::run({bytes, size});
  return 0;
}
