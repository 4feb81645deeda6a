"""What a user asks for, as changes to the models' scores: `cpp/src/tracker/corrections.h`."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from statistics import median_high
from typing import NamedTuple

import numpy as np

from ..._metrical_levels import ratio
from ...methods.tracker import _constants as constants
from ...methods.tracker._constants import CLICK_LEEWAY, CLICK_REACH
from ...methods.tracker._shape import FRAME_RATE
from ._arithmetic import (
    IMPOSSIBLE,
    Scores,
    clamp,
    frame_of,
    local_means,
    log_distance,
    score_of,
    square,
)
from ._bars import BarSteps, Place
from ._line import Beat
from ._observations import PERIODS, BeatScores, Observations
from ._track import Track

FORBIDDEN = -(1 << 22)
FRACTIONS = (1 / 2, 1 / 3, 2 / 3, 1 / 4, 3 / 4)


class Range(NamedTuple):
    low: float
    high: float


class Band(NamedTuple):
    range: Range
    centre: float
    pull: float


def intervals_in(band: Band) -> Scores:
    shortest, longest = 60 * FRAME_RATE / band.range.high - 1, 60 * FRAME_RATE / band.range.low + 1
    costs = score_of(band.pull * log_distance(60 * FRAME_RATE / (PERIODS + 0.5), band.centre))
    is_inside = (shortest < PERIODS) & (longest > PERIODS)
    return np.where(is_inside, np.maximum(-costs, FORBIDDEN), FORBIDDEN)


def confined(scores: BeatScores, band: Band) -> BeatScores:
    return BeatScores(np.maximum(scores.beat, scores.beat >> 2), intervals_in(band))


def nearest_beat(beats: list[float], time: float) -> int:
    after = bisect_left(beats, time, hi=len(beats) - 1)
    return after - (after > 0 and time - beats[after - 1] < beats[after] - time)


def meets(track: Track, click: float) -> bool:
    i = nearest_beat(track.beats, click)
    return abs(track.beats[i] - click) <= CLICK_REACH + CLICK_LEEWAY * track.segment_at(i).exact


def require_beats(
    scores: BeatScores, track: Track, clicks: list[float], observed: Observations
) -> list[tuple[range, float]]:
    """Returns the frames and the tempo of each passage whose scores it has changed."""
    numbers = [nearest_beat(track.beats, click) for click in clicks]
    peaks = local_means([observed.peak(frame_of(t)) for t in track.beats], constants.NEAR_BEATS)
    runs = [range(number, number) for number in numbers]
    for k, click in enumerate(clicks):
        if not meets(track, click):
            room = _room_of(numbers, k, len(peaks))
            room = range(room.start, min(room.stop, len(peaks) - 1))
            runs[k] = _move_beats(scores, track.beats, peaks.tolist(), room, click)
    reach = int(CLICK_REACH * FRAME_RATE)
    for click in clicks:
        end = min(frame_of(click) + reach + 1, len(scores.beat))
        for t in range(max(frame_of(click) - reach, 0), end):
            bonus = score_of(constants.CLICK_SCORE - square((t - click * FRAME_RATE) / 2))
            scores.beat[t] = min(scores.beat[t] + bonus, -FORBIDDEN // 4)
    return _passages_of(runs, track.beats, len(scores.beat))


def pin_beats(beats: list[Beat], frames: list[int], clicks: list[float]) -> None:
    times = [frame / FRAME_RATE for frame in frames]
    for click in clicks:
        time, weight = beats[i := nearest_beat(times, click)]
        if abs(times[i] - click) <= CLICK_REACH + CLICK_LEEWAY:
            is_clear = weight > constants.UNCLEAR_WEIGHT
            reach = CLICK_REACH - 0.005 if is_clear else constants.CLICK_ERROR
            beats[i] = Beat(clamp(time, click - reach, click + reach), constants.CLICK_WEIGHT)


def prefer_length(steps: BarSteps, length: int) -> None:
    steps.length[:] = score_of(constants.OTHER_LENGTH)
    steps.length[:, length] = 0


def require_downbeats(steps: BarSteps, places: list[Place], downbeats: list[int]) -> None:
    for k, click in enumerate(downbeats):
        _move_downbeats(steps, places, _room_of(downbeats, k, len(places)), click)
    steps.downbeat[downbeats] = -IMPOSSIBLE // 4


def _run_around(middle: int, room: range, holds: Callable[[int], bool]) -> range:
    first, end = middle, middle + 1
    while first > room.start and holds(first - 1):
        first -= 1
    while end < room.stop and holds(end):
        end += 1
    return range(first, end)


def _room_of(clicks: list[int], k: int, count: int) -> range:
    first = (clicks[k - 1] + clicks[k] + 1) // 2 if k else 0
    return range(first, (clicks[k] + clicks[k + 1] + 1) // 2 if k + 1 < len(clicks) else count)


def _move_beats(
    scores: BeatScores, beats: list[float], peaks: list[float], room: range, click: float
) -> range:
    def frame(time: float) -> int:
        return min(max(frame_of(time), 0), len(scores.beat) - 1)

    def is_alike(i: int) -> bool:
        is_even = ratio(intervals[i], intervals[here]) < constants.EVEN_RATIO
        return is_even and peaks[i] < peaks[here] + constants.MUCH_SURER

    intervals = np.diff(beats).tolist()
    here = min(max(bisect_right(beats, click) - 1, 0), len(intervals) - 1)
    run = _run_around(here, room, is_alike)
    count = (click - beats[here]) / intervals[here]
    own = count - math.floor(count)
    fraction = next((x for x in FRACTIONS if abs(x - own) * intervals[here] <= CLICK_REACH), own)
    scores.beat[frame(beats[run.start] - CLICK_REACH) : frame(beats[run.stop] + CLICK_REACH)] = 0
    for time in (beats[i] + fraction * intervals[i] for i in run):
        scores.beat[[frame(time - 0.01), frame(time + 0.01)]] = score_of(constants.MOVED_SCORE)
    return run


def _passages_of(runs: list[range], beats: list[float], frames: int) -> list[tuple[range, float]]:
    joined: list[list[int]] = []
    last, margin, passages = len(beats) - 1, constants.PASSAGE_MARGIN, []
    for first, end in ((max(r.start - margin, 0), min(r.stop + margin, last)) for r in runs):
        if not joined or first > joined[-1][1]:
            joined.append([first, end])
        joined[-1][1] = max(joined[-1][1], end)
    for first, end in joined:
        start = frame_of(beats[first]) if first else 0
        stop = frame_of(beats[end]) if end < last else frames
        passages.append(
            (range(start, stop), 60 / median_high(np.diff(beats[first : end + 1]).tolist()))
        )
    return passages


def _move_downbeats(steps: BarSteps, places: list[Place], room: range, click: int) -> None:
    def is_regular(i: int) -> bool:
        is_joined = bool(steps.restart_cost[i + (i < click)] == -IMPOSSIBLE)
        return is_joined and places[i] == ((beat + i - click) % length, length)

    beat, length = places[click]
    run = np.array(_run_around(click, room, is_regular))
    signs = np.array([(places[i].beat == 0) - (places[i].beat == beat) for i in run])
    reach = constants.BIAS_BARS * length
    near = signs * ((click - reach <= run) & (run < click + reach) & (steps.downbeat[run] != 0))
    if near.any():
        lead = max(near @ steps.downbeat[run], 0) // np.abs(near).sum()
        steps.downbeat[run] -= signs * (lead + score_of(constants.MOVED_LEAD))
