"""The network: `cpp/include/stem/tracker/network.h`. Arrays are (channel, frame)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from .._numerics.math import log
from . import _shape as shape
from ._spectra import Spectra
from ._weights import Layer, Weights

LEVEL_FLOOR = np.float32(0.02)
AUDIBLE = np.float32(1e-3)


class Odds(NamedTuple):
    """The network's outputs as log odds, and which frames are audible."""

    beat: Samples
    downbeat: Samples
    music: Samples
    period: Samples
    audible: NDArray[np.bool_]


def run_network(spectra: Spectra, weights: Weights) -> Odds:
    before, after = _sums_around(spectra.mean_band[np.newaxis], shape.LEVEL_FRAMES // 2)
    level = (before + after) / np.float32(shape.LEVEL_FRAMES)
    highest = level.max()
    level += LEVEL_FLOOR * highest + np.float32(1e-30)
    loudness = log(1 + spectra.bands * np.divide(10, level))
    harmony = spectra.pitches / np.vstack([level, spectra.pitches]).cumsum(axis=0)[-1]

    starts = range(0, shape.BANDS - shape.PATCH + 1, shape.PATCH_STEP)
    patches = [_rectified(weights.first, loudness[band : band + shape.PATCH]) for band in starts]
    groups = np.split(np.vstack(patches), shape.GROUPS)
    summary = [
        *(_rectified(weights.second, group) for group in groups),
        *_changes(loudness, harmony),
    ]
    hidden = _convolve(weights.projection, np.vstack(summary))
    for block in weights.blocks:
        hidden = _rectified(block, hidden) + hidden

    beat, downbeat, music = _convolve(weights.head, hidden)[:3]
    audible = spectra.mean_band >= AUDIBLE * highest
    mean = hidden[:, audible].cumsum(axis=1, dtype=np.float64)[:, -1:] / audible.sum()
    period = _convolve(weights.period, mean.astype(np.float32))[:, 0]
    return Odds(beat, downbeat, music, period, audible)


def _sums_around(rows: Samples, width: int) -> tuple[Samples, Samples]:
    """The sums of the `width` frames before each frame, and of those from it on."""
    sums, half = np.pad(rows, [(0, 0), (width, width)]), 1
    while half < width:
        sums, half = sums[:, :-half] + sums[:, half:], 2 * half
    return sums[:, : rows.shape[1]], sums[:, width:-1]


def _changes(loudness: Samples, harmony: Samples) -> list[Samples]:
    changes = []
    for width in shape.CHANGE_WIDTHS:
        for rows in (loudness[: shape.LOW_BANDS], loudness, harmony):
            before, after = _sums_around(rows, width)
            squares = (after - before) * (after - before)
            changes.append(np.sqrt(squares.cumsum(axis=0)[-1]) / np.float32(width))
    return changes


def _convolve(layer: Layer, rows: Samples) -> Samples:
    frames = rows.shape[1]
    padded = np.pad(rows, [(0, 0), (layer.dilation, layer.dilation)])
    sums = np.repeat(layer.bias[:, np.newaxis], frames, axis=1)
    for tap, matrix in enumerate(layer.weights):
        for row, weights in zip(padded[:, tap * layer.dilation :], matrix, strict=True):
            sums += row[:frames] * weights[:, np.newaxis]
    return sums


def _rectified(layer: Layer, rows: Samples) -> Samples:
    return np.maximum(_convolve(layer, rows), 0)
