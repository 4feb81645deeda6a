"""Which frames are beats: `cpp/src/tracker/path.h`."""

from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from ._arithmetic import exponential
from ._shape import PERIODS

LOWEST_ODDS = np.float32(-5)
BEAT_BONUS = np.float32(1.5)
NEUTRAL_REACH = 25
STEP_REACH = 4
STEP_COST, SQUARED_STEP_COST = 20.0, 200.0
JUMP_COST = np.float32(12)
FREE_RATIO, WORST_RATIO = 1.1, 1.4
STRAY_COST, FORCED_STRAY_COST = 0.05, 2.0
FAINT = 0.05
SOUNDLESS, NEARLY_HALF = 0.04, 0.42


class Pulse(NamedTuple):
    period: float  # in frames
    salience: float


def pulses(beat: Samples, period_odds: Samples) -> list[Pulse]:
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
            prior = exponential(float(period_odds[i] - period_odds.max()))
            offset = 0.5 * (after - before) / ((peak - before) + (peak - after))
            found.append(Pulse(period + offset, peak * period * prior))
    return sorted(found, key=lambda pulse: -pulse.salience)


def beat_frames(odds: Samples, centre: float, stray_cost: float) -> list[int]:
    """The best path of beats, by Viterbi's algorithm over (frame, period)."""
    reward = _rewards(odds)
    count, longest, every = len(reward), PERIODS[-1], np.arange(len(PERIODS))
    ratio = np.clip(np.maximum(PERIODS / centre, centre / PERIODS), FREE_RATIO, WORST_RATIO)
    stray = (stray_cost * (ratio - FREE_RATIO) / (WORST_RATIO - FREE_RATIO)).astype(np.float32)
    interval_cost = stray * PERIODS.astype(np.float32)
    sources = np.clip(every + np.arange(-STEP_REACH, STEP_REACH + 1)[:, None], 0, every[-1])
    step = np.maximum(np.abs(sources - every) - 0.5, 0) / np.minimum(PERIODS[sources], PERIODS)
    step_cost = (step * (STEP_COST + SQUARED_STEP_COST * step)).astype(np.float32)

    # arriving[t, p]: the best score of a path whose beat at t comes PERIODS[p] after the one before
    arriving = np.zeros((count + longest, len(PERIODS)), np.float32)
    arriving[:longest] -= stray * np.arange(longest, dtype=np.float32)[:, None]
    came_from = np.empty((count, len(PERIODS)), np.uint8)
    best, last = -np.inf, (0, 0)
    for frame in range(count):
        scores = arriving[frame]
        leader = scores.argmax()
        ways = np.vstack(
            [np.full_like(scores, scores[leader] - JUMP_COST), scores[sources] - step_cost]
        )
        way = ways.argmax(axis=0)
        came_from[frame] = np.where(way == 0, leader, sources[way - 1, every])
        leaving = ways[way, every] + reward[frame]
        arriving[frame + PERIODS, every] = leaving - interval_cost
        if count - frame <= longest:
            ending = leaving - stray * np.float32(count - frame)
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


def without_fillers(frames: list[int], mean_band: Samples) -> list[int]:
    """The beats that sound, if every other one falls where nothing does."""
    rises = [float(mean_band[t : t + 3].max()) - float(mean_band[max(t - 3, 0)]) for t in frames]
    kept = []
    for i, frame in enumerate(frames):
        beside = min(rises[max(i - 1, 0) : i] + rises[i + 1 : i + 2], default=0.0)
        if beside <= 0 or rises[i] >= SOUNDLESS * beside:
            kept.append(frame)
    return kept if len(frames) - len(kept) >= NEARLY_HALF * len(frames) else frames


def _rewards(odds: Samples) -> Samples:
    reward = np.maximum(odds, LOWEST_ODDS) + BEAT_BONUS
    padded = np.pad(reward, NEUTRAL_REACH, mode="edge")
    nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEUTRAL_REACH + 1).max(axis=1)
    neutral: Samples = reward - np.minimum(nearby, 0)
    return neutral
