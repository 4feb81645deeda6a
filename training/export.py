"""The trained network as the one file that the core embeds and the reference reads.

It is little-endian float32 throughout: the band filters, the pitch filters, and then each layer's
weights as (tap, input, output) and its bias. Batch normalisation is folded into the layers. The
confidence's four coefficients, from `calibrate`, end the file.
"""

import numpy as np
import torch
from torch import Tensor, nn

from stem_native.reference.tracker._shape import HEAD_ROWS, PERIODS

from . import features, network
from .network import Convolution, Network


@torch.no_grad()
def network_bytes(model: Network) -> bytes:
    first = model.first.weight.view(network.FIRST_MAPS, 3, network.PATCH), model.first.bias
    shipped = torch.zeros(HEAD_ROWS, network.OUTPUTS)
    shipped[: network.MUSIC + 1, : network.MUSIC + 1] = torch.eye(network.MUSIC + 1)
    layers = [
        first,
        _folded(model.second),
        _projection(model),
        *map(_folded, model.blocks),
        _followed_by(model.head, shipped),
        _followed_by(model.tempo, _classes_to_periods()),
    ]
    parts = [features.band_filters(), features.pitch_filters()]
    for weight, bias in layers:
        parts += [weight.permute(1, 2, 0).numpy(), bias.detach().numpy()]
    values = np.concatenate([part.ravel() for part in parts]).astype("<f4")
    values[np.abs(values) < 1e-12] = 0  # the weights of dead channels would make denormals
    return values.tobytes()


def _scale(norm: nn.BatchNorm1d) -> Tensor:
    return (norm.running_var + norm.eps).rsqrt()


def _folded(layer: Convolution) -> tuple[Tensor, Tensor]:
    gain = layer.norm.weight * _scale(layer.norm)
    return layer.weight * gain[:, None, None], layer.norm.bias - layer.norm.running_mean * gain


def _projection(model: Network) -> tuple[Tensor, Tensor]:
    weight = model.projection.weight * _scale(model.summary_norm)
    return weight[:, None], model.projection.bias - weight @ model.summary_norm.running_mean


def _followed_by(layer: nn.Linear, matrix: Tensor) -> tuple[Tensor, Tensor]:
    return (matrix @ layer.weight)[:, None], matrix @ layer.bias


def _classes_to_periods() -> Tensor:
    """Interpolates the tempo classes' scores at each period that the decoder tracks."""
    log_bpm = np.log(60 * features.FRAME_RATE / PERIODS)
    columns = [np.interp(log_bpm, network.LOG_TEMPI, one) for one in np.eye(len(network.LOG_TEMPI))]
    return torch.tensor(np.transpose(columns), dtype=torch.float32)
