"""Loops, whose length gives their tempo: `cpp/src/tracker/loop.h`."""

import math

from ...methods.tracker import _shape as shape
from ...methods.tracker import _tuning as tuning
from ._arithmetic import clamped_at, nearest, square, total
from ._evidence import Evidence, frame_of
from ._line import Line, Segment, fit_line
from ._track import Track

LONGEST_PERIOD = shape.SHORTEST_PERIOD + shape.PERIODS - 1


def as_loop(evidence: Evidence, rival: Track, bar_lengths: tuple[int, ...]) -> Segment | None:
    seconds = evidence.end - evidence.start
    if seconds > tuning.LONGEST_LOOP:
        return None
    best = None
    highest = _score(evidence, rival.beats, rival.bpm) - tuning.LOOP_BONUS
    for beats in range(3, math.ceil(seconds * shape.FRAME_RATE / shape.SHORTEST_PERIOD) + 1):
        is_tracked = shape.SHORTEST_PERIOD <= seconds / beats * shape.FRAME_RATE <= LONGEST_PERIOD
        if not is_tracked or all(beats % length for length in bar_lengths):
            continue
        bpm = 60 * beats / seconds
        if abs(60 * beats / nearest(bpm) - seconds) < tuning.LOOP_CUT:
            bpm = float(nearest(bpm))
        loop = Segment(Line(evidence.start, bpm), beats, exact=True)
        score = _score(evidence, _beats(loop), bpm)
        if score > highest:
            highest, best = score, loop
    return best if best and _keeps_to(evidence, best) else None


def _score(evidence: Evidence, beats: list[float], bpm: float) -> float:
    def reward(time: float) -> float:
        frame = math.floor(time * shape.FRAME_RATE)
        best = max(clamped_at(evidence.odds.beat, frame + step) for step in (0, 1))
        return best + tuning.BEAT_BONUS

    odds = clamped_at(evidence.odds.period.tolist(), frame_of(60 / bpm) - shape.SHORTEST_PERIOD)
    return total(map(reward, beats)) + tuning.LOOP_TEMPO_TRUST * odds


def _beats(segment: Segment) -> list[float]:
    return [segment.line.time(k) for k in range(segment.beats)]


def _keeps_to(evidence: Evidence, loop: Segment) -> bool:
    heard = [evidence.beat_near(frame_of(time)) for time in _beats(loop)]
    own = fit_line(heard)
    squares = total(beat.weight * square(own.error(beat.time)) for beat in heard)
    scatter = math.sqrt(squares / total(beat.weight for beat in heard))
    first, drift = own.error(loop.line.start), (own.period - loop.line.period) * (loop.beats - 1)
    return max(abs(first), abs(first - drift)) < tuning.LOOP_SLACK + tuning.LOOP_SCATTERS * scatter
