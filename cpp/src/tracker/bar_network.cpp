#include "bar_network.h"

#include "beat_features.h"

namespace stem::tracker {

BarOdds run_bar_network(const Odds& odds, const std::vector<double>& beats,
                        const Kernels& kernels) {
  const BarWeights& net = bar_weights();
  std::vector<double> frames;
  for (const double time : beats) frames.push_back(time * kFrameRate);
  const Sequence projected = linear(net.projection, beat_features(odds.rows, frames), kernels);
  const Sequence head = linear(net.head, through(net.blocks, projected, kernels), kernels);

  BarOdds found = {column(head, kDownbeatRow, head.length()), {}};
  for (Index i = 0; i < head.length(); ++i) {
    auto shares = found.verdicts;
    for (std::size_t k = 0; k < shares.size(); ++k) {
      shares[k] =
          exponential(static_cast<double>(head[i][kRightRow + k] - head[i][kRightRow]) / kUnit);
    }
    const double whole =
        total(shares, [](double x) { return x; }) * static_cast<double>(head.length());
    for (std::size_t k = 0; k < shares.size(); ++k) found.verdicts[k] += shares[k] / whole;
  }
  return found;
}

}  // namespace stem::tracker
