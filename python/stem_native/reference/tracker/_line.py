"""One tempo for the whole recording: `cpp/src/tracker/line.h`."""

import math
from typing import NamedTuple

from ._arithmetic import nearest, ratio, total

MEDIAN, QUARTILES = 0.01, 0.25
WHOLE_SPAN, ENOUGH_SPANS = 0.3, 0.4
PHASE_BINS = 32
FIT_REACH, FIT_ROUNDS = 0.04, 4
TIMING_ERROR = 0.0005
ON_BEAT, ON_SIXTEENTH = 0.035, 0.02
MOST_ON_BEAT, MOST_ON_SIXTEENTH = 0.6, 0.75
STRETCH, STRETCH_STEP = 16, 4
FIRM, SURE = 0.35, 0.8
STRETCH_ON_SIXTEENTH, SAME_TEMPO = 0.55, 1.08
NEAR_BEAT, STRETCH_NEAR_BEAT = 0.045, 0.75


class Beat(NamedTuple):
    time: float
    weight: float  # the square of its probability


class Line(NamedTuple):
    start: float
    bpm: float

    @property
    def period(self) -> float:
        return 60 / self.bpm

    def count(self, time: float) -> int:
        return nearest((time - self.start) / self.period)

    def time(self, count: int) -> float:
        return self.start + count * self.period

    def error(self, time: float) -> float:
        return time - self.time(self.count(time))


def typical_period(beats: list[Beat]) -> float:
    """The commonest interval, sharpened over ever longer spans of beats."""
    intervals = [(span, weight * span) for span, weight in _spans(beats, 1)]
    period, lag = _middle_mean(intervals, MEDIAN), 2
    while 5 * lag <= 3 * len(beats):
        spans, whole = _spans(beats, lag), []
        for span, weight in spans:
            count = nearest(span / period)
            if count > 0 and abs(span / period - count) < WHOLE_SPAN:
                whole.append((span / count, weight))
        if total(w for _, w in whole) < ENOUGH_SPANS * total(w for _, w in spans):
            break
        period, lag = _middle_mean(whole, QUARTILES), 2 * lag
    return period


def fit_line(beats: list[Beat], period: float) -> Line:
    """The line near `period` that most beats lie on, at a round tempo if that fits as well."""
    votes = [0.0] * PHASE_BINS
    for beat in beats:
        index = nearest(beat.time / period * PHASE_BINS)
        for offset in (-1, 0, 0, 1):
            votes[(index + offset) % PHASE_BINS] += beat.weight
    line = Line(votes.index(max(votes)) * period / PHASE_BINS, 60 / period)

    for remaining in reversed(range(FIT_ROUNDS)):
        points = []  # weight, count and error; Tukey's biweight leaves out the strays
        for beat in beats:
            error = line.error(beat.time)
            nearness = max(1 - (error / FIT_REACH) * (error / FIT_REACH), 0.0)
            points.append((beat.weight * nearness * nearness, line.count(beat.time), error))
        weight = total(w for w, _, _ in points)
        if weight == 0:
            break
        middle = total(w * k for w, k, _ in points) / weight
        spread = total(w * (k - middle) * (k - middle) for w, k, _ in points)
        if spread < 0.1 * weight:
            break
        shift = total(w * e for w, _, e in points) / weight
        period = line.period + total(w * (k - middle) * e for w, k, e in points) / spread
        bpm = 60 / period
        if remaining == 0:
            scatter = math.sqrt(total(w * e * e for w, _, e in points) / weight)
            doubt = 2 * scatter / math.sqrt(spread) + TIMING_ERROR / math.sqrt(spread / weight)
            if abs(60 / nearest(bpm) - period) < doubt:
                bpm = float(nearest(bpm))
        line = Line(line.start + middle * line.period + shift - middle * (60 / bpm), bpm)
    return line


def is_steady(beats: list[Beat], line: Line) -> bool:
    """Whether most beats lie on `line`, and no stretch of firm ones contradicts it."""
    sixteenths = Line(line.start, 4 * line.bpm)
    if (
        _share_on(line, beats, ON_BEAT) < MOST_ON_BEAT
        or _share_on(sixteenths, beats, ON_SIXTEENTH) < MOST_ON_SIXTEENTH
    ):
        return False
    for first in range(0, len(beats) - STRETCH + STRETCH_STEP, STRETCH_STEP):
        stretch = beats[first : first + STRETCH]
        weight = total(beat.weight for beat in stretch) / len(stretch)
        is_on_line = (
            _share_on(sixteenths, stretch, ON_SIXTEENTH) >= STRETCH_ON_SIXTEENTH
            or _share_on(line, stretch, NEAR_BEAT) >= STRETCH_NEAR_BEAT
        )
        if weight > FIRM and not is_on_line:
            return False
        if weight > SURE and not _keeps_tempo(stretch, line.period):
            return False
    return True


def _keeps_tempo(beats: list[Beat], period: float) -> bool:
    changes = [ratio(span, period) for span, _ in _spans(beats, 1)]
    kept = sum(change < SAME_TEMPO or ratio(change, 2) < SAME_TEMPO for change in changes)
    return 2 * kept >= len(beats)


def _share_on(line: Line, beats: list[Beat], reach: float) -> float:
    near = total(beat.weight for beat in beats if abs(line.error(beat.time)) < reach)
    return near / total(beat.weight for beat in beats)


def _spans(beats: list[Beat], lag: int) -> list[tuple[float, float]]:
    pairs = zip(beats, beats[lag:], strict=False)
    return [(b.time - a.time, min(a.weight, b.weight)) for a, b in pairs]


def _middle_mean(weighted: list[tuple[float, float]], reach: float) -> float:
    """The mean of the values within `reach` of the middle, by share of weight."""
    whole = total(weight for _, weight in weighted)
    low, high = (0.5 - reach) * whole, (0.5 + reach) * whole
    below = result = 0.0
    for value, weight in sorted(weighted):
        result += value * max(min(below + weight, high) - max(below, low), 0.0)
        below += weight
    return result / (high - low)
