#include "causal_network.h"

#include "../filters.h"

namespace stem::tracker {

CausalNetwork::Blocks::Blocks(const std::vector<Layer>& layers) : layers_(layers) {
  for (const Layer& layer : layers) inputs_.emplace_back(layer.inputs, 1, 2 * layer.dilation);
}

void CausalNetwork::Blocks::run(const std::int16_t* in, std::int16_t* out, const Kernels& kernels) {
  for (std::size_t i = 0; i < layers_.size(); ++i, in = out) {
    const int width = layers_[i].inputs, dilation = layers_[i].dilation;
    Sequence& past = inputs_[i];
    past.advance();
    std::copy_n(in, width, past[0]);
    kernels.convolve(layers_[i], {past[-2 * dilation], 0, dilation * width, out, 0, past[0]}, 1);
  }
}

CausalNetwork::CausalNetwork(const Kernels& kernels)
    : kernels_(kernels),
      net_(causal_weights()),
      plan_(hann_window()),
      scratch_(kFrameSize + plan_.work_size()),
      rows_(kRows, 1),
      maps_(kMaps, 1, 2),
      early_(net_.early),
      coarse_(net_.coarse),
      late_(net_.late) {}

Outputs CausalNetwork::next(const float* samples) {
  add_row(samples);
  maps_.advance();
  std::int16_t summary[kSummary], hidden[kWidth];
  map_patches(net_.first, rows_[-2], maps_[0], 1, kernels_);
  map_groups(net_.second, maps_[-2], summary, 1, kernels_);
  kernels_.changes(rows_[0], true, steps_.data(), summary + kSummary - kChanges);
  apply(net_.projection, summary, hidden);
  std::int16_t* const fine = &stacked_[place_ * kWidth];
  early_.run(hidden, fine, kernels_);

  // A coarse frame is known when its last frame is, and serves that one and those that follow.
  place_ = (place_ + 1) % kCoarseStep;
  if (place_ == 0) run_coarse_layers();
  for (int i = 0; i < kWidth; ++i) {
    hidden[i] = static_cast<std::int16_t>(
        std::clamp(fine[i] + context_[place_ * kWidth + i], INT16_MIN, INT16_MAX));
  }
  late_.run(hidden, hidden, kernels_);
  apply(net_.head, hidden, head_.data());
  return {head_.data(), periods_.data()};
}

void CausalNetwork::add_row(const float* samples) {
  float batch[kRows * kBatch], mean_band[kBatch], level[kBatch];
  kernels_.spectra(plan_.tables(), band_filters(), samples, 0, scratch_.get(), batch, mean_band);
  mean_bands_.push_back(mean_band[0]);
  if (size_of(mean_bands_) > kLevelFrames) mean_bands_.pop_front();
  const double sum = total(mean_bands_, [](float band) { return band; });
  std::fill_n(level, kBatch,
              static_cast<float>(sum / static_cast<double>(mean_bands_.size()) + 1e-30));
  rows_.advance();
  kernels_.compress(batch, level, 1, rows_[0]);
}

void CausalNetwork::run_coarse_layers() {
  std::int16_t coarse[kCoarseWidth];
  apply(net_.down, stacked_.data(), coarse);
  coarse_.run(coarse, coarse, kernels_);
  apply(net_.up, coarse, context_.data());
  apply(net_.period, coarse, periods_.data());
}

void CausalNetwork::apply(const Layer& layer, const std::int16_t* in, std::int16_t* out) const {
  kernels_.convolve(layer, {in, 0, 0, out, 0}, 1);
}

}  // namespace stem::tracker
