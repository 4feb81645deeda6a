"""An analysis's anchors spelled out beat by beat, from which each program's markers are chosen."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._analysis import Analysis

TOLERANCE = 0.005  # the seconds by which a program's beat may miss ours before a marker is added

_NUDGE = 0.002  # the seconds by which a beat may be moved with no more ado
_FIT = 0.03  # the seconds by which anchors may miss the beats of a method that gives no anchors
_LONGEST_BEAT = 1.95  # in periods; a longer wait for the next anchor is a pause


class Marker(NamedTuple):
    """`beat` is an index into the grid."""

    beat: int
    bpm: float


@dataclass(frozen=True)
class Grid:
    """Every beat from the first anchor on.

    Attributes:
        times: In the seconds of the program that is to read them.
        periods: The seconds from each beat to the next, unless an anchor cuts in.
        places: 0 on a downbeat.
        anchors: The beats that are anchors, by index.
        bar: The beats in a usual bar.
    """

    times: NDArray[np.float64]
    periods: NDArray[np.float64]
    places: NDArray[np.intp]
    anchors: list[int]
    bar: int

    def restarts(self) -> list[int]:
        """The downbeats that follow a bar of an unusual length."""
        return [int(i) + 1 for i in np.flatnonzero(np.diff(self.places) % self.bar != 1 % self.bar)]

    def excess(self) -> NDArray[np.float64]:
        """The seconds by which each beat outlasts its period, as where the next anchor jumps."""
        return np.append(np.diff(self.times) - self.periods[:-1], 0)

    def on_downbeats(self) -> list[Marker]:
        """Markers for programs that have no place in the bar, but start a bar at each marker.

        An anchor inside a bar gives way to the downbeats on either side. It stays as well only
        where even beats would miss, and a beat that a jump cuts or stretches gets its own.
        """
        downbeats = np.flatnonzero(self.places == 0).tolist() or [0]
        jumps = np.abs(self.excess())
        corners = {*self.anchors, *np.flatnonzero(jumps > _NUDGE).tolist()}
        chosen = {downbeats[0], *self.restarts()}
        for anchor in self.anchors[1:]:
            chosen.add(next((beat for beat in downbeats if beat >= anchor), anchor))
            if jumps[anchor - 1] > 4 * TOLERANCE:
                chosen.update((anchor - 1, anchor))
            else:
                last = anchor - int(jumps[anchor - 1] > _NUDGE)
                chosen.update([beat for beat in downbeats if beat <= last][-1:])
        for start, end in pairwise(sorted(chosen)):
            if self._misses(self._between(start, end), start, end):
                chosen.update(beat for beat in corners if start < beat < end)
        markers = self._through(sorted(chosen))
        # The programs extend the first marker backwards.
        if self._misses(first := markers[0], 0, first.beat):
            return self._through(sorted(chosen | {beat for beat in corners if beat < first.beat}))
        return markers

    def _through(self, beats: list[int]) -> list[Marker]:
        last = Marker(beats[-1], float(60 / self.periods[beats[-1]]))
        return [*(self._between(start, end) for start, end in pairwise(beats)), last]

    def _between(self, start: int, end: int) -> Marker:
        return Marker(start, float(60 * (end - start) / (self.times[end] - self.times[start])))

    def _misses(self, marker: Marker, start: int, end: int) -> bool:
        even = self.times[marker.beat] + (np.arange(start, end) - marker.beat) * 60 / marker.bpm
        # Twice the usual slack, since one more marker would cost the place in the bar.
        return bool(np.abs(even - self.times[start:end]).max(initial=0) > 2 * TOLERANCE)


def lay_out(found: Analysis, offset: float, earliest: float = 0.0) -> Grid | None:
    """The grid, `offset` seconds later and with no beat before `earliest`. None for no beats."""
    if found.bpm is None or not (len(found.grid) or len(found.beats)):
        return None
    anchors = found.grid.tolist() or _anchors_through(found.beats, found.bpm)
    time, bpm = anchors[0]  # which is not on the first beat if that began before the file did
    anchors[0][0] -= round((time - found.beats.min(initial=time)) * bpm / 60) * 60 / bpm
    runs = [_run(time, bpm, end, found.beats) for (time, bpm), (end, _) in pairwise(anchors)]
    time, bpm = anchors[-1]
    count = round((found.beats.max(initial=time) - time) * bpm / 60) + 1
    runs.append(time + np.arange(count) * 60 / bpm)

    lengths = [len(run) for run in runs]
    times = np.concatenate(runs)
    periods = np.repeat([60 / bpm for _, bpm in anchors], lengths)
    bar = found.beats_per_bar or 4
    places = _places(times, found.downbeats, bar)

    first = int(np.searchsorted(times + offset, earliest - _NUDGE))
    if first == len(times):
        return None
    starts = sorted({max(int(start) - first, 0) for start in np.cumsum([0, *lengths[:-1]])})
    moved = np.maximum(times[first:] + offset, earliest)
    return Grid(moved, periods[first:], places[first:], starts, bar)


def _run(time: float, bpm: float, end: float, heard: NDArray[np.float64]) -> NDArray[np.float64]:
    """The beats of one anchor: up to the last that was heard before `end`, and through a pause."""
    period = 60 / bpm
    count = round((heard[heard < end - TOLERANCE].max(initial=time) - time) / period) + 1
    if (periods := (end - time) / period) - (count - 1) > _LONGEST_BEAT:
        count = round(periods)
    return time + period * np.arange(count, dtype=np.float64)


def _places(
    times: NDArray[np.float64], downbeats: NDArray[np.float64], bar: int
) -> NDArray[np.intp]:
    """Count on from the latest downbeat, and back from the first. With none, count from beat 0."""
    midpoints = (times[:-1] + times[1:]) / 2
    starts = np.searchsorted(midpoints, downbeats if len(downbeats) else times[:1])
    beats = np.arange(len(times))
    latest = np.maximum(np.searchsorted(starts, beats, side="right") - 1, 0)
    return np.asarray((beats - starts[latest]) % bar, np.intp)


def _anchors_through(beats: NDArray[np.float64], bpm: float) -> list[list[float]]:
    """Straight lines from beat to beat, each split at its worst beat until none is far off."""
    anchors, pending = [], [(0, len(beats) - 1)] if len(beats) > 1 else []
    while pending:
        start, end = pending.pop()
        line = np.linspace(beats[start], beats[end], end - start + 1)
        misses = np.abs(line - beats[start : end + 1])
        if misses.max() > _FIT:
            worst = start + int(misses.argmax())
            pending += [(worst, end), (start, worst)]
        else:
            anchors.append([float(beats[start]), float(60 / (line[1] - line[0]))])
    return anchors or [[float(beats[0]), bpm]]
