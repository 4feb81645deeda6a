"""A trained network as the file that the core embeds and the reference reads.

The file is little-endian. Its header is "STW1", the number of layers, and five 32-bit numbers for
each: taps, inputs, outputs, dilation and shift. Then come each layer's 16-bit weights, ordered by
block of 16 outputs, tap, pair of inputs, output and input, and its 32-bit biases. An output is
(bias + the sum of weight * input) >> shift. Batch normalisation is folded into the layers.
"""

import numpy as np
import torch
from torch import Tensor, nn

from stem_native.methods.tracker import _shape as shape
from stem_native.reference.tracker._weights import BLOCK, MAGIC

from .bars import BarNetwork
from .network import LOG_TEMPI, Convolution, Network, Projection

Folded = tuple[Tensor, Tensor, int]  # weights as (output, tap, input), biases, and the dilation


@torch.no_grad()
def weights_file(model: Network | BarNetwork) -> bytes:
    if isinstance(model, BarNetwork):
        layers = [*map(_folded, (model.projection, *model.blocks, model.head))]
    else:
        middle = (model.second, model.projection, *model.early, model.down, *model.coarse, model.up)
        to_periods = _classes_to_periods()
        layers = [
            (model.first.weight.view(shape.FIRST_MAPS, 3, shape.PATCH), model.first.bias, 1),
            *map(_folded, (*middle, *model.late, model.head)),
            ((to_periods @ model.tempo.weight)[:, None], to_periods @ model.tempo.bias, 0),
        ]
    headers, values = zip(*map(_quantised, layers), strict=True)
    return MAGIC + np.array([len(layers), *np.ravel(headers)], "<i4").tobytes() + b"".join(values)


def _folded(layer: nn.Linear | Convolution) -> Folded:
    if not isinstance(layer, Convolution | Projection):
        return layer.weight[:, None], layer.bias, 0
    scale, mean = (layer.norm.running_var + layer.norm.eps).rsqrt(), layer.norm.running_mean
    if isinstance(layer, Projection):
        # An input that never varies would get a huge weight, and cost the others their precision.
        weight = layer.weight * scale * (layer.norm.running_var > layer.norm.eps)
        return weight[:, None], layer.bias - weight @ mean, 0
    gain, dilation = layer.norm.weight * scale, layer.offsets[1] - layer.offsets[0]
    return layer.weight * gain[:, None, None], layer.norm.bias - mean * gain, dilation


def _quantised(layer: Folded) -> tuple[list[int], bytes]:
    """With the largest shift at which no input could make a sum overflow."""
    (outputs, taps, inputs), dilation = layer[0].shape, layer[2]
    for shift in range(20, 0, -1):
        weight = np.round(layer[0].detach().double().numpy() * 2**shift)
        bias = np.round((layer[1].detach().double().numpy() * shape.UNIT + 0.5) * 2**shift)
        largest_sum = (np.abs(weight).sum(axis=(1, 2)) * 2**15 + np.abs(bias)).max()
        if np.abs(weight).max() < 2**15 and largest_sum < 2**31:
            ordered = weight.reshape(-1, BLOCK, taps, inputs // 2, 2).transpose(0, 2, 3, 1, 4)
            values = ordered.astype("<i2").tobytes() + bias.astype("<i4").tobytes()
            return [taps, inputs, outputs, dilation, shift], values
    raise ValueError("a layer's weights are too large for 16 bits")


def _classes_to_periods() -> Tensor:
    """Interpolates the tempo classes' scores, less their mean, at each period that is tracked."""
    periods = shape.SHORTEST_PERIOD + np.arange(shape.PADDED_PERIODS)
    log_bpm = np.log(60 * shape.FRAME_RATE / periods)
    columns = [np.interp(log_bpm, LOG_TEMPI, one) for one in np.eye(len(LOG_TEMPI))]
    return torch.tensor(np.transpose(columns) - 1 / len(LOG_TEMPI), dtype=torch.float32)
