#include "weights.h"

#include <algorithm>
#include <cstdint>
#include <iterator>

#include "stem/error.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr std::uint32_t kOffline[] = {
#include "offline_weights.inc"
};
constexpr std::uint32_t kCausal[] = {
#include "causal_weights.inc"
};
constexpr std::uint32_t kBars[] = {
#include "bars_weights.inc"
};

constexpr std::uint32_t kMagic = 0x31575453;  // "STW1"
constexpr int kOpeningWords = 2, kLayerWords = 5;

// Hands out a file's layers in order, checking each against the header.
class Reader {
 public:
  template <std::size_t size>
  explicit Reader(const std::uint32_t (&file)[size]) : end_(file + size) {
    check(file[0] == kMagic && kOpeningWords + kLayerWords * std::size_t{file[1]} <= size);
    header_ = file + kOpeningWords;
    values_ = header_end_ = header_ + kLayerWords * file[1];
  }

  Layer linear(int inputs, int outputs) { return next(1, inputs, outputs, 0); }
  Layer convolution(int inputs, int outputs, int dilation = 1) {
    return next(3, inputs, outputs, dilation);
  }

  template <class Dilations>
  std::vector<Layer> blocks(int width, const Dilations& dilations) {
    std::vector<Layer> layers;
    for (const int dilation : dilations) layers.push_back(convolution(width, width, dilation));
    return layers;
  }

  template <class Weights>
  Weights whole(Weights weights) const {
    check(header_ == header_end_ && values_ == end_);
    return weights;
  }

 private:
  static void check(bool fits) {
    if (!fits) throw Error("the tracker was built with weights of another shape");
  }

  Layer next(int taps, int inputs, int outputs, int dilation) {
    const int shape[] = {taps, inputs, outputs, dilation}, words = taps * inputs / 2 * outputs;
    const auto same = [](int a, std::uint32_t b) { return static_cast<std::uint32_t>(a) == b; };
    check(header_ != header_end_ && std::equal(shape, std::end(shape), header_, same));
    check(end_ - values_ >= words + outputs && header_[4] < 32);
    const auto shift = static_cast<int>(header_[4]);
    const Layer layer = {values_, values_ + words, taps,  inputs,
                         outputs, dilation,        shift, taps > 1};
    header_ += kLayerWords;
    values_ += words + outputs;
    return layer;
  }

  const std::uint32_t *header_, *header_end_, *values_, *end_;
};

FrameWeights frame_weights(Reader file) {
  return file.whole(FrameWeights{
      file.convolution(kPatch, kFirstMaps),
      file.convolution(kGroup * kFirstMaps, kSecondMaps),
      file.linear(kSummary, kWidth),
      file.blocks(kWidth, kEarlyDilations),
      file.linear(kCoarseStep * kWidth, kCoarseWidth),
      file.blocks(kCoarseWidth, kDilations),
      file.linear(kCoarseWidth, kCoarseStep * kWidth),
      file.blocks(kWidth, kLateDilations),
      file.linear(kWidth, kHeadRows),
      file.linear(kCoarseWidth, kPaddedPeriods),
  });
}

}  // namespace

const FrameWeights& offline_weights() {
  static const FrameWeights weights = frame_weights(Reader(kOffline));
  return weights;
}

const FrameWeights& causal_weights() {
  static const FrameWeights weights = frame_weights(Reader(kCausal));
  return weights;
}

const BarWeights& bar_weights() {
  static const BarWeights weights = [] {
    Reader file(kBars);
    return file.whole(BarWeights{
        file.linear(kBeatFeatures, kBarWidth),
        file.blocks(kBarWidth, kBarDilations),
        file.linear(kBarWidth, kHeadRows),
    });
  }();
  return weights;
}

}  // namespace stem::tracker
