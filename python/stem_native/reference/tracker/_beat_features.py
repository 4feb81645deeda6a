"""The bar network's input: `cpp/src/tracker/beat_features.h`. Arrays are (beat, value)."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...methods.tracker import _shape as shape

Whole = NDArray[np.int64]

LARGEST = np.iinfo(np.int16).max
REGISTERS = len(shape.REGISTER_EDGES) - 1
BASS, TREBLE = shape.BANDS, shape.BANDS + shape.PITCH_CLASSES
KIND_EDGES = (0, BASS, TREBLE, shape.ROWS, shape.ROWS + shape.QUARTERS * REGISTERS)


def beat_features(rows: Whole, beats: NDArray[np.float64]) -> Whole:
    """From the compressed spectra, and at least two beats as times in frames."""
    periods = np.diff(beats)
    periods = np.append(periods, periods[-1])
    parts = np.arange(shape.QUARTERS + 1) / shape.QUARTERS
    # A part starts a frame early, since an attack shows in the frames that overlap it.
    edges = np.floor(beats[:, None] + periods[:, None] * parts - 0.5).astype(np.int64)
    edges = edges.clip(0, len(rows))

    def sums(values: Whole, bounds: Whole) -> Whole:
        running = np.cumsum(np.pad(values, [(1, 0), (0, 0)]), axis=0)
        return np.diff(running[bounds], axis=1)

    def by_register(values: Whole, frames: Whole | int) -> Whole:
        registers = np.add.reduceat(values, shape.REGISTER_EDGES[:-1], axis=1)
        means = sums(registers, edges) // (np.diff(shape.REGISTER_EDGES) * frames)
        return means.reshape(len(beats), -1)

    bands = rows[:, : shape.BANDS]
    loudness = by_register(bands, np.maximum(np.diff(edges), 1)[..., None])
    rises = np.minimum(by_register(np.maximum(np.diff(bands, axis=0, prepend=0), 0), 1), LARGEST)
    ends = edges[:, :: shape.QUARTERS]
    sound = np.hstack([sums(rows, ends)[:, 0] // np.maximum(np.diff(ends), 1), rises])
    seconds = (periods / shape.FRAME_RATE).clip(0.1, 4)
    pace = (np.stack([seconds, 1 / seconds], axis=1) * shape.UNIT).astype(np.int64)
    features: Whole = np.hstack([loudness, rises, _harmony(sound), *_distances(sound), pace])
    return features.clip(max=LARGEST)


def _harmony(sound: Whole) -> Whole:
    """The pitch classes of each beat and its neighbours, counted from its own strongest."""
    classes = sound[:, BASS : shape.ROWS].reshape(len(sound), 2, -1)
    root = classes.sum(axis=1).argmax(axis=1)
    order = (root[:, None, None] + np.arange(shape.PITCH_CLASSES)) % shape.PITCH_CLASSES
    padded = np.pad(classes, [(1, 1), (0, 0), (0, 0)])
    around = np.concatenate([padded[:-2], classes, padded[2:]], axis=1)
    return np.take_along_axis(around, order, axis=2).reshape(len(sound), -1)


def _distances(sound: Whole) -> list[Whole]:
    """How far each beat is from some earlier ones, and the beats from it on from those before."""
    margin, count = max(*shape.BEAT_LAGS, *shape.BEAT_SPANS), len(sound)
    running = np.cumsum(np.pad(sound, [(margin + 1, margin), (0, 0)]), axis=0)

    def total(first: int, span: int) -> Whole:
        return running[margin + first + span :][:count] - running[margin + first :][:count]

    found = []
    comparisons = [(lag, 1) for lag in shape.BEAT_LAGS] + [(s, s) for s in shape.BEAT_SPANS]
    for lag, span in comparisons:
        squares = np.square(total(0, span) - total(-lag, span))
        kinds = np.stack([squares[:, a:b].sum(axis=1) for a, b in pairwise(KIND_EDGES)], axis=1)
        found.append((np.sqrt(kinds) / span).astype(np.int64))
    return found
