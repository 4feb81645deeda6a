"""Loops, whose length gives their tempo: `cpp/src/tracker/loop.h`."""

import math

from ...methods.tracker import _constants as constants
from ...methods.tracker._shape import FRAME_RATE
from ._arithmetic import frame_of, nearest, score_of, square, total
from ._line import Line, Segment, fit_line
from ._observations import PERIODS, BeatScores, Observations
from ._track import Track


def as_loop(
    observed: Observations, scores: BeatScores, rival: Track, bar_lengths: tuple[int, ...]
) -> Segment | None:
    seconds = observed.end - observed.start
    if seconds > constants.LONGEST_LOOP:
        return None
    best, lengths = None, {3, 4}.intersection(bar_lengths) or bar_lengths
    highest = _score(scores, rival.beats, rival.bpm) - int(score_of(observed.model["loop_bonus"]))
    for beats in range(3, frame_of(seconds) // PERIODS[0] + 1):
        if all(beats % length for length in lengths) or beats * PERIODS[-1] < frame_of(seconds):
            continue
        bpm = 60 * beats / seconds
        if abs(60 * beats / nearest(bpm) - seconds) < constants.LOOP_SLACK:
            bpm = float(nearest(bpm))
        loop = Segment(Line(observed.start, bpm), beats, exact=True)
        if (score := _score(scores, _beats(loop), bpm)) > highest:
            highest, best = score, loop
    return best if best and _keeps_to(observed, best) else None


def _score(scores: BeatScores, beats: list[float], bpm: float) -> int:
    period = min(max(frame_of(60 / bpm), PERIODS[0]), PERIODS[-1]) - PERIODS[0]
    frames = [min(max(int(time * FRAME_RATE), 0), len(scores.beat) - 1) for time in beats]
    return int(sum(scores.beat[t : t + 2].max() + scores.interval[period] for t in frames))


def _beats(segment: Segment) -> list[float]:
    return [segment.line.time(k) for k in range(segment.beats)]


def _keeps_to(observed: Observations, loop: Segment) -> bool:
    heard = [observed.beat_near(frame_of(time)) for time in _beats(loop)]
    own = fit_line(heard)
    squares = total(beat.weight * square(own.error(beat.time)) for beat in heard)
    scatter = math.sqrt(squares / total(beat.weight for beat in heard))
    if scatter >= constants.MOST_TOLERANCE:
        return False
    first, drift = own.error(loop.line.start), (own.period - loop.line.period) * (loop.beats - 1)
    return (
        max(abs(first), abs(first - drift))
        < constants.LOOP_SLACK + constants.LOOP_SCATTERS * scatter
    )
