"""The networks' layers: `cpp/src/tracker/sequence.h`. Arrays are (time, value), and whole."""

import numpy as np

from ..._audio import Samples
from ...methods.tracker import _shape as shape
from .._numerics.math import log
from ._beat_features import LARGEST, Whole
from ._weights import FrameWeights, Layer

BASS, TREBLE = shape.BANDS, shape.BANDS + shape.PITCH_CLASSES
KINDS = ((0, shape.LOW_BANDS), (0, BASS), (BASS, TREBLE), (TREBLE, shape.ROWS))


def compressed(spectra: Samples, levels: Samples) -> Whole:
    """Spectra of shape (row, frame), whatever the volume."""
    parts = [log(1 + spectra[:BASS] * np.divide(10, levels))]
    for classes in (spectra[BASS:TREBLE], spectra[TREBLE:]):
        parts.append(np.sqrt(classes / np.vstack([levels * 0.5, classes]).cumsum(axis=0)[-1]))
    return (np.vstack(parts).T * shape.UNIT + 0.5).astype(np.int64)


def frame_outputs(rows: Whole, net: FrameWeights, *, causal: bool) -> tuple[Whole, Whole]:
    """The head's outputs for each frame, and the periods' for each coarse frame."""
    frames = len(rows)
    rows = np.pad(rows, [(0, -frames % shape.COARSE_STEP), (0, 0)])
    starts = range(0, shape.BANDS - shape.PATCH + 1, shape.PATCH_STEP)
    patches = [convolve(net.first, rows[:, band : band + shape.PATCH], causal) for band in starts]
    groups = [convolve(net.second, g, causal) for g in np.hsplit(np.hstack(patches), shape.GROUPS)]
    fine = convolve(net.projection, np.hstack([*groups, _changes(rows, causal)]))
    fine = through(net.early, fine, causal)
    coarse = through(net.coarse, convolve(net.down, fine.reshape(-1, net.up.bias.size)), causal)
    if causal:
        context = _delayed(convolve(net.up, coarse).reshape(fine.shape), shape.COARSE_STEP - 1)
    else:
        context = _sums(net.up, coarse, causal).reshape(fine.shape)
    head = convolve(net.head, through(net.late, _saturated(fine + context), causal))
    return head[:frames], convolve(net.period, coarse)


def convolve(layer: Layer, rows: Whole, causal: bool = False) -> Whole:
    return _saturated(_sums(layer, rows, causal))


def through(blocks: list[Layer], rows: Whole, causal: bool = False) -> Whole:
    for block in blocks:
        rows = _saturated(rows + _sums(block, rows, causal))
    return rows


def _sums(layer: Layer, rows: Whole, causal: bool) -> Whole:
    sums = layer.bias
    for tap, weights in enumerate(layer.weights):
        sums = sums + _delayed(rows, (1 + causal - tap) * layer.dilation) @ weights
    shifted = sums.astype(np.int64) >> layer.shift
    return np.maximum(shifted, 0) if len(layer.weights) > 1 else shifted


def _changes(rows: Whole, causal: bool) -> Whole:
    margin, width, found = 2 * shape.WIDEST_CHANGE, shape.NARROWEST_CHANGE, []
    running = np.cumsum(np.pad(rows, [(margin + 1, margin), (0, 0)]), axis=0)
    while width <= shape.WIDEST_CHANGE:
        boundary = margin - (width - 1) * causal
        before, at, after = (running[boundary + i * width :][: len(rows)] for i in (-1, 0, 1))
        squares = np.square((after - at) - (at - before))
        found += [np.sqrt(squares[:, a:b].sum(axis=1)) / width + 0.5 for a, b in KINDS]
        width *= 2
    return _saturated(np.stack(found, axis=1).astype(np.int64))


def _delayed(rows: Whole, steps: int) -> Whole:
    padded = np.pad(rows, [(abs(steps), abs(steps)), (0, 0)])
    return padded[abs(steps) - steps :][: len(rows)]


def _saturated(values: Whole) -> Whole:
    return np.clip(values, -LARGEST - 1, LARGEST)
