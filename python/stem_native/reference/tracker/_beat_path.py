"""The hidden Markov model of the beats: `cpp/src/tracker/beat_path.h`.

On each beat a path is in one of 97 states: it holds one of the 96 periods, or its tempo is free. It
arrives there by one of 288 intervals: each held period or one frame more, or any free period.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ...methods.tracker._constants import CLICK_SCORE, LOOK_AHEAD, STEP_REACH, WINDOW
from ...methods.tracker._shape import FRAME_RATE
from ...methods.tracker._weights import Model
from ._arithmetic import IMPOSSIBLE, Scores, score_of
from ._observations import PERIODS, BeatScores

FREE, LONGEST = len(PERIODS), int(PERIODS[-1]) + 1
# The length of each interval, and the state in which it leaves its beat.
LENGTHS = np.concatenate([np.add.outer(PERIODS, [0, 1]).ravel(), PERIODS])
STATES = np.minimum(np.arange(len(LENGTHS)) // 2, FREE)


class BeatPath(NamedTuple):
    frames: list[int]  # of the best path
    posterior: Scores  # the score of the best path with a beat on each frame


class Step(NamedTuple):
    frame: int
    state: int


def find_beats(scores: BeatScores, music: list[range], model: Model) -> BeatPath:
    """Long music is decoded in windows, each of which goes on from a beat of the last."""
    trellis, path = Trellis(scores, model), BeatPath([], np.zeros(len(scores.beat), np.int64))
    for stretch in music:
        first, last = stretch.start, None
        while True:
            end = min(first + WINDOW, stretch.stop)
            steps, posterior = trellis.decode(scores.beat[first:end], last)
            shift = path.posterior[first] - posterior[0] if last else 0
            path.posterior[first:end] = posterior + shift
            sure = [s for s in steps if end == stretch.stop or s.frame < WINDOW - LOOK_AHEAD]
            path.frames.extend(first + step.frame for step in sure)
            if sure == steps:
                break
            onward = steps[len(sure)].frame
            first, last = first + onward, Step(sure[-1].frame - onward, sure[-1].state)
    return path


def redone(
    path: BeatPath, frames: range, scores: BeatScores, music: list[range], model: Model
) -> BeatPath:
    """With some frames decoded again, between the nearest beats that it has outside them."""
    first, end = (bisect_left(path.frames, frame) for frame in (frames.start, frames.stop))
    before, after = path.frames[:first], path.frames[end:]
    scores = scores._replace(beat=scores.beat.copy())
    scores.beat[before[-1:] + after[:1]] += score_of(CLICK_SCORE)
    start, stop = before[-1] if before else frames.start, after[0] + 1 if after else frames.stop
    inside = (range(max(span.start, start), min(span.stop, stop)) for span in music)
    new = find_beats(scores, [*filter(None, inside)], model)
    if not new.frames:
        return path
    shift = path.posterior[path.frames[max(first - 1, 0)]] - new.posterior[new.frames[0]]
    path.posterior[start:stop] = new.posterior[start:stop] + shift
    return BeatPath(before[:-1] + new.frames + after[1:], path.posterior)


class Trellis:
    """Its tables are (frame, state), with LONGEST rows before the first frame."""

    def __init__(self, scores: BeatScores, model: Model) -> None:
        rubato = score_of(model["rubato_cost"] * PERIODS / FRAME_RATE)
        self._intervals = np.concatenate([scores.interval.repeat(2), scores.interval - rubato])
        steps = np.abs(np.subtract.outer(PERIODS, PERIODS))
        change = steps / np.minimum.outer(PERIODS, PERIODS)
        costs = np.full((FREE + 1, FREE + 1), score_of(model["rubato_switch_cost"]))
        costs[:FREE, :FREE] = score_of(model["step_cost"] * change)
        costs[:FREE, :FREE][steps > STEP_REACH], costs[FREE, FREE] = -2 * IMPOSSIBLE, 0
        self._costs = costs[:, STATES]  # of each state, after each interval

    def decode(self, beat: Scores, last: Step | None) -> tuple[list[Step], Scores]:
        """The path comes from the `last` beat before the first frame, if there is one."""
        forward = self._table(beat, last)
        backward = self._table(beat[::-1], None)  # the model is the same in reverse
        onward = (self._arrivals(backward, frame) for frame in reversed(range(len(beat))))
        posterior = [(a[STATES] + b).max() for a, b in zip(forward[LONGEST:], onward, strict=True)]
        return self._trace_back(forward, len(beat)), np.array(posterior)

    def _table(self, beat: Scores, last: Step | None) -> Scores:
        """Viterbi's algorithm: the score of the best path that leaves a beat in each state."""
        table = np.full((LONGEST + len(beat), FREE + 1), IMPOSSIBLE if last else 0, np.int64)
        if last:
            table[LONGEST + last.frame, last.state] = 0
        for frame, score in enumerate(beat):
            ways = self._arrivals(table, frame) - self._costs
            table[LONGEST + frame] = ways.max(axis=1) + score
        return table

    def _arrivals(self, table: Scores, frame: int) -> Scores:
        scores: Scores = table[LONGEST + frame - LENGTHS, STATES] + self._intervals
        return scores

    def _trace_back(self, table: Scores, frames: int) -> list[Step]:
        lasts = np.arange(max(frames - LONGEST, 0), frames)[:, None]
        endings = table[LONGEST + lasts, STATES] + self._intervals
        endings[lasts + LENGTHS < frames] = 4 * IMPOSSIBLE  # the last interval outlasts the music
        row, interval = np.unravel_index(endings.argmax(), endings.shape)
        frame, steps = int(lasts[row, 0]), []
        while frame >= 0:
            steps.append(Step(frame, int(STATES[interval])))
            interval = (self._arrivals(table, frame) - self._costs[STATES[interval]]).argmax()
            frame -= int(LENGTHS[interval])
        return steps[::-1]
