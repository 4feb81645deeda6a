"""Counting beats in their bars."""

from typing import NamedTuple

import numpy as np

from ._analysis import Analysis


class Beat(NamedTuple):
    """`position` is 1 on a downbeat, and 0 where bars are not known. `label` is like "12.3"."""

    time: float
    position: int
    label: str


def count_beats(found: Analysis) -> list[Beat]:
    """Number every beat. Those before the first downbeat end bar 0; with no bars, they count up."""
    times = found.beats.tolist()
    if not times or not len(found.downbeats):
        return [Beat(time, 0, str(index + 1)) for index, time in enumerate(times)]
    midpoints = (found.beats[:-1] + found.beats[1:]) / 2
    starts = set(np.searchsorted(midpoints, found.downbeats).tolist())
    upbeats = min(starts)
    bar, position = 0, max((found.beats_per_bar or 0) - upbeats, 1)
    beats = []
    for index, time in enumerate(times):
        bar, position = (bar + 1, 1) if index in starts else (bar, position + 1)
        beats.append(Beat(time, position, f"{bar}.{position}"))
    return beats
