"""A recording with its beats, and what helps to choose them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import stem_native

from ._sound import Floats

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Labelled:
    file: str
    data: bytes
    group: str
    beats: Floats
    places: Integers | None = None  # in the bar, from 1
    exact: bool = False


def longest_run(good: NDArray[np.bool_]) -> slice:
    bad = np.flatnonzero(~good)
    runs = zip(np.r_[0, bad + 1], np.r_[bad, len(good)], strict=True)
    return slice(*max(runs, key=lambda run: run[1] - run[0]))


def sure_places(found: stem_native.Analysis) -> Integers | None:
    """Each beat's place in its bar, if the tracker is sure of them."""
    if not found.beats_per_bar or not len(found.downbeats) or (found.bar_confidence or 0) < 0.8:
        return None
    ones = np.searchsorted(found.beats, found.downbeats - 0.01)
    numbers = np.arange(len(found.beats))
    last = ones[(np.searchsorted(ones, numbers, "right") - 1).clip(0)]
    return (numbers - last) % found.beats_per_bar + 1
