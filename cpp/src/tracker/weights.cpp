#include "weights.h"

#include <cstdint>
#include <cstring>
#include <iterator>

#include "stem/error.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr std::uint32_t kFile[] = {
#include "tracker_weights.inc"
};

}  // namespace

Weights::Weights() : values(std::size(kFile)) {
  std::memcpy(values.data(), kFile, sizeof kFile);
  std::size_t used = 0;
  const auto take = [&](int count) {
    used += count;
    if (used > values.size()) throw Error("the tracker was built with too few weights");
    return &values[used - count];
  };
  const auto layer = [&](int taps, int inputs, int outputs, int dilation, Layer::Kind kind) {
    return Layer{
        take(taps * inputs * outputs), take(outputs), taps, inputs, outputs, dilation, kind};
  };

  for (int row = 0; row < kRows; ++row) {
    const int first_bin = row < kBands ? 0 : kBins, bins = row < kBands ? kBins : kPitchBins;
    const float* const filter = take(bins);
    for (int bin = 0; bin < bins; ++bin) {
      if (filter[bin] != 0) filter_taps.push_back({first_bin + bin, filter[bin]});
    }
    filter_ends.push_back(static_cast<int>(filter_taps.size()));
  }
  first = layer(3, kPatch, kFirstMaps, 1, Layer::kRectified);
  second = layer(3, kGroup * kFirstMaps, kSecondMaps, 1, Layer::kRectified);
  projection = layer(1, kSummary, kWidth, 0, Layer::kLinear);
  for (const int dilation : kDilations) {
    blocks.push_back(layer(3, kWidth, kWidth, dilation, Layer::kResidual));
  }
  head = layer(1, kWidth, kHeadRows, 0, Layer::kLinear);
  period = layer(1, kWidth, kPeriods, 0, Layer::kLinear);
  confidence = take(4);
}

const Weights& weights() {
  static const Weights parsed;
  return parsed;
}

}  // namespace stem::tracker
