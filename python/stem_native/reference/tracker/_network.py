"""Running a network of the weights file: `cpp/src/tracker/runner.h` and `network.cpp`."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from ...methods.tracker import _shape as shape
from ...methods.tracker import _weights
from ...methods.tracker._settings import TrackerSettings, load_model
from ...methods.tracker._weights import LARGEST_INPUT, Layer, Model, Network, Parameters
from ._arithmetic import running_sums
from ._features import frame_features
from ._spectra import Spectra, Whole

AUDIBLE = 3e-3
LARGEST_LOGIT = 30


class Logits(NamedTuple):
    beat: Samples
    downbeat: Samples
    music: Samples
    period: Samples  # (row, period)
    audible: NDArray[np.bool_]


def model_of(settings: TrackerSettings) -> Model:
    return load_model(settings, _parsed)


_parsed = lru_cache(maxsize=2)(_weights.parse)


def run_network(spectra: Spectra, model: Model) -> Logits:
    outputs = run(
        model.frames, frame_features(spectra.rows), shape.FRAME_OUTPUT, shape.TEMPO_OUTPUT
    )
    head, period = (np.clip(values, -LARGEST_LOGIT, LARGEST_LOGIT) for values in outputs)
    sums, span = running_sums(spectra.mean_band), min(shape.LEVEL_FRAMES, len(head))
    loudest = ((sums[span:] - sums[:-span]) / span).max()
    beat, downbeat, music = head.T[[shape.BEAT_ROW, shape.DOWNBEAT_ROW, shape.MUSIC_ROW]]
    audible = spectra.mean_band.astype(np.float64) >= AUDIBLE * loudest
    return Logits(beat, downbeat, music, period, audible)


def run(network: Network, features: Whole, *outputs: int) -> list[Samples]:
    @cache
    def sequence(number: int) -> Samples:
        if number == 0:
            return features.astype(np.float32)
        layer = network.layers[number - 1]
        result = _convolve(layer, network.parameters[number - 1], sequence(layer.source))
        if layer.addend:
            addend = sequence(layer.addend)
            return result[: len(addend)] + addend[: len(result)]
        return result

    return [sequence(network.outputs[output]) for output in outputs]


def _convolve(layer: Layer, values: Parameters, source: Samples) -> Samples:
    columns = source[:, layer.first_column :][:, : layer.columns]
    # The sums are of whole numbers, and so are exact in doubles, in any order.
    inputs = np.floor(np.clip(columns * values.gain + values.offset, 0, LARGEST_INPUT), dtype=float)
    padded = np.pad(inputs, [(layer.past, (layer.taps - 1) * layer.dilation), (0, 0)])
    groups = np.lib.stride_tricks.sliding_window_view(padded, layer.inputs, axis=1)
    groups = groups[:, :: layer.group_step]
    taps = [
        groups[tap * layer.dilation :][: len(source) : layer.stride] for tap in range(layer.taps)
    ]
    weights = values.weights.reshape(layer.outputs, -1).astype(np.float64)
    sums = np.concatenate(taps, axis=2).reshape(-1, weights.shape[1]) @ weights.T
    outputs: Samples = sums.astype(np.float32) * values.scale + values.bias
    return outputs.reshape(-1, layer.width)
