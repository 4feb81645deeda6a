"""Covering the beats with as few straight segments as they need: `cpp/src/tracker/grid.h`."""

from typing import NamedTuple

from ...methods.tracker import _constants as constants
from ...methods.tracker._weights import Model
from ._arithmetic import clamp, square, total
from ._line import Beat, Line, Segment, fit_line, smooth_quantile
from ._pieces import find_pieces

SEED_BEATS = 12
MOST_ROUNDS = 12
LONE_LOSS = 1.5


class Stretch(NamedTuple):
    span: range
    line: Line
    gain: float


def exact_segment(line: Line, first: float, last: float) -> Segment:
    beats = line.count(last) - line.count(first) + 1
    return Segment(Line(line.time(line.count(first)), line.bpm), beats, exact=True)


def played_segments(beats: list[Beat]) -> list[Segment]:
    return find_pieces(beats, _tolerance(beats))


def find_segments(beats: list[Beat], model: Model) -> list[Segment]:
    tolerance = _tolerance(beats)
    segments: list[Segment] = []
    shared: list[Beat] = []  # the last line's last beat
    covered = 0
    for span, line, _ in _Grower(beats, tolerance, model).exact_stretches():
        start = beats[span.start].time
        if covered < span.start:
            played = [*shared, *beats[covered : span.start], Beat(line.time(line.count(start)), 1)]
            segments += find_pieces(played, tolerance)
        elif shared and abs(line.error(shared[0].time)) < tolerance:
            start = shared[0].time
        covered = span.stop
        segments.append(last := exact_segment(line, start, beats[covered - 1].time))
        shared = [Beat(last.line.time(last.beats - 1), 1)]
    if covered < len(beats):
        segments += find_pieces(shared + beats[covered:], tolerance)
    return segments


def _tolerance(beats: list[Beat]) -> float:
    threes = zip(beats, beats[1:], beats[2:], strict=False)
    jitters = [(abs(b.time - (a.time + c.time) / 2), b.weight) for a, b, c in threes]
    jitter = smooth_quantile(jitters, constants.JITTER_QUANTILE, 0.05)
    return clamp(
        constants.TOLERANCE_JITTERS * jitter, constants.LEAST_TOLERANCE, constants.MOST_TOLERANCE
    )


class _Grower:
    def __init__(self, beats: list[Beat], tolerance: float, model: Model) -> None:
        self._beats, self._tolerance, self._model = beats, tolerance, model
        self._whole = range(len(beats))

    def exact_stretches(self) -> list[Stretch]:
        """Those worth a segment, in order. They do not overlap."""
        kept: list[Stretch] = []
        for stretch in self._candidates():
            middle = (stretch.span.start + stretch.span.stop) // 2
            room = range(
                max((s.span.stop for s in kept if s.span.start <= middle), default=0),
                min(
                    (s.span.start for s in kept if s.span.start > middle), default=len(self._beats)
                ),
            )
            inside = range(max(stretch.span.start, room.start), min(stretch.span.stop, room.stop))
            if middle < room.start or len(inside) < 3:
                continue
            if room != self._whole:
                stretch = self._grow(inside, room)
            if stretch.gain >= constants.LEAST_GAIN or (
                stretch.span == self._whole and stretch.gain > 0
            ):
                kept.append(stretch)
        return sorted(kept, key=lambda stretch: stretch.span.start)

    def _candidates(self) -> list[Stretch]:
        found: list[Stretch] = []
        for first in range(0, max(len(self._beats) - SEED_BEATS, 0) + 1, SEED_BEATS // 2):
            seed = self._whole[first : first + SEED_BEATS]
            if not any(seed.stop <= s.span.stop and self._gains(s.line, seed) > 0 for s in found):
                found.append(self._grow(seed, self._whole))
        return sorted(found, key=lambda stretch: -stretch.gain)

    def _grow(self, seed: range, room: range) -> Stretch:
        span, middle = seed, (seed.start + seed.stop) // 2
        for _ in range(MOST_ROUNDS):
            fitted, line = span, fit_line(self._beats[span.start : span.stop])
            span = range(
                middle - self._reach(line, range(middle - 1, room.start - 1, -1)),
                middle + self._reach(line, range(middle, room.stop)),
            )
            if span == fitted or len(span) < 3:
                break
        return Stretch(span, line, self._gains(line, span))

    def _reach(self, line: Line, ahead: range) -> int:
        gained, best, forgiven, taken = 0.0, 0.0, 0.0, 0
        for count, i in enumerate(ahead, 1):
            last = self._beats[min(max(i - ahead.step, 0), len(self._beats) - 1)]
            if abs(self._beats[i].time - last.time) > constants.LONGEST_INTERVAL:
                gained -= constants.LEAST_GAIN
            here = self._gain(line, i)
            gained += here + (constants.SEGMENT_PRICE if count == len(ahead) else 0)
            if self._beats[i].weight < constants.UNCLEAR_WEIGHT:
                forgiven -= min(here, 0.0)
            if i + ahead.step not in self._whole:
                gained += forgiven
            if gained > best:
                best, taken = gained, count
            if gained <= best - constants.DEEPEST_LOSS:
                break
        return taken

    def _gains(self, line: Line, span: range) -> float:
        beats = (self._beats[i] for i in span)
        return total(
            w * max(1 - square(line.error(t) / self._tolerance), -LONE_LOSS) for t, w in beats
        )

    def _gain(self, line: Line, index: int) -> float:
        time, weight = self._beats[index]
        is_on_sixteenth = abs(Line(line.start, 4 * line.bpm).error(time)) < self._tolerance / 2
        loss = self._model["off_beat_loss" if is_on_sixteenth else "stray_loss"] * weight
        return weight * max(1 - square(line.error(time) / self._tolerance), -loss)
