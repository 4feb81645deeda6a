"""Which frames are beats: `cpp/src/tracker/path.h`."""

from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from ...methods.tracker import _shape as shape
from ...methods.tracker import _tuning as tuning
from ._arithmetic import exponential, nearest
from ._network import Odds

PERIODS = shape.SHORTEST_PERIOD + np.arange(shape.PERIODS)
FAINT = 0.05


class Pulse(NamedTuple):
    period: float  # in frames
    salience: float

    @property
    def bpm(self) -> float:
        return 60 * shape.FRAME_RATE / self.period


class Restraint(NamedTuple):
    change: float = 1
    stray: float = 1


def find_pulses(beat: Samples, period_odds: Samples) -> list[Pulse]:
    """The periods at which the beat probability repeats, weighted by the period layer."""
    lags = np.arange(PERIODS[0] - 1, PERIODS[-1] + 2)
    padded = np.pad(beat, (0, lags[-1]))
    repeats = np.zeros(len(lags), np.float32)
    for frame in np.flatnonzero(beat.astype(np.float64) > FAINT):
        repeats += padded[frame + lags] * beat[frame]
    found = []
    for i, period in enumerate(PERIODS.tolist()):
        before, peak, after = repeats[i : i + 3].tolist()
        if before < peak >= after:
            prior = exponential(tuning.TEMPO_TRUST * float(period_odds[i] - period_odds.max()))
            offset = 0.5 * (after - before) / ((peak - before) + (peak - after))
            found.append(Pulse(period + offset, peak * period * prior))
    return sorted(found, key=lambda pulse: -pulse.salience)


def beat_frames(odds: Odds, centre: float, restraint: Restraint) -> list[int]:
    """The best path of beats, by Viterbi's algorithm over (frame, period)."""
    reward = _rewards(np.array(odds.beat, np.float32))
    tolls = _tolls(odds, centre, restraint.stray * tuning.STRAY_COST)
    count, longest, every = len(reward), PERIODS[-1], np.arange(len(PERIODS))
    steps = np.arange(-shape.STEP_REACH, shape.STEP_REACH + 1)
    sources = np.clip(every + steps[:, None], 0, every[-1])
    step = np.maximum(np.abs(sources - every) - 0.5, 0) / np.minimum(PERIODS[sources], PERIODS)
    rate = tuning.STEP_COST + tuning.SQUARED_STEP_COST * step
    step_cost = (restraint.change * step * rate).astype(np.float32)
    jump_cost = np.float32(restraint.change * tuning.JUMP_COST)

    # arriving[t, p]: the best score of a path whose beat at t comes PERIODS[p] after the one before
    arriving = np.zeros((count + longest, len(PERIODS)), np.float32)
    arriving[:longest] -= tolls[0] * np.arange(longest, dtype=np.float32)[:, None]
    came_from = np.empty((count, len(PERIODS)), np.uint8)
    best, last = -np.inf, (0, 0)
    for frame in range(count):
        scores, toll = arriving[frame], tolls[frame // shape.COARSE_STEP]
        leader = scores.argmax()
        ways = np.vstack(
            [
                np.full_like(scores, scores[leader] - jump_cost),
                scores[sources] - step_cost,
            ]
        )
        way = ways.argmax(axis=0)
        came_from[frame] = np.where(way == 0, leader, sources[way - 1, every])
        leaving = ways[way, every] + reward[frame]
        arriving[frame + PERIODS, every] = leaving - toll * PERIODS.astype(np.float32)
        if count - frame <= longest:
            ending = leaving - toll * np.float32(count - frame)
            ending[count - frame > PERIODS] = -np.inf
            if ending.max() > best:
                best, last = ending.max(), (frame, int(ending.argmax()))

    frames = []
    frame, index = last
    while frame >= 0:
        frames.append(frame)
        index = int(came_from[frame, index])
        frame -= int(PERIODS[index])
    return frames[::-1]


def _tolls(odds: Odds, centre: float, stray_cost: float) -> Samples:
    """What a path pays for each frame that it spends at each period: (coarse frame, period)."""
    away = np.maximum(PERIODS / centre, centre / PERIODS) - tuning.FREE_RATIO
    stray = stray_cost * np.clip(away / (tuning.WORST_RATIO - tuning.FREE_RATIO), 0, 1)
    rows, reach = np.arange(len(odds.local_period)), nearest(tuning.TEMPO_REACH)
    first, end = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(rows))
    running = np.cumsum(np.pad(odds.local_period, [(1, 0), (0, 0)]), axis=0)
    sums = running[end] - running[first]
    scale = (tuning.TEMPO_COST / (shape.UNIT * (end - first))).astype(np.float32)
    against = (sums.max(axis=1, keepdims=True) - sums).astype(np.float32) * scale[:, None]
    tolls: Samples = stray.astype(np.float32) + against
    return tolls


def _rewards(odds: Samples) -> Samples:
    reward = odds + np.float32(tuning.BEAT_BONUS)
    reach = nearest(tuning.NEUTRAL_REACH)
    padded = np.pad(reward, reach, mode="edge")
    nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).max(axis=1)
    neutral: Samples = reward - np.minimum(nearby, 0)
    return neutral
