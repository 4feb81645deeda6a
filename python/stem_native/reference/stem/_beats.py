"""The tempo curve and beats, beyond the paper. `cpp/include/stem/percival/beats.h` explains."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from ..._metrical_levels import TOLERANCE
from ...methods.stem._accumulator import Doubles, ordered_sum
from ...methods.stem._constants import ONSET_RATE, WINDOW_HOP, WINDOW_SIZE, bpm_of_lag
from ...methods.stem._settings import StemSettings
from ...methods.stem._tally import Lags

HALF_OCTAVE = math.sqrt(2)
SAME_TEMPO = 1 + TOLERANCE  # periods within this ratio are one tempo
CLEARLY_BETTER = 1.5  # the ratio of contrasts that shows another tempo
MEDIAN_REACH = 4  # windows to each side
GIVE = 0.125  # the most that a step may differ from the period
STIFFNESS = 600  # a step's cost over its squared error, in standard deviations of the onsets
AUDIBLE = 0.1  # of the mean beat: weaker ones at either end are dropped


def find_beats(
    onsets: Samples, lags: Lags, bpm: float, settings: StemSettings
) -> tuple[Doubles, Doubles]:
    """Beat times, and the tempo curve as (seconds, bpm) rows."""

    def seconds(frame: int) -> float:
        return max(frame / ONSET_RATE - settings.onset_delay, 0.0)

    periods = _local_periods(onsets, lags, bpm_of_lag(bpm))
    curve = [
        (seconds(i * WINDOW_HOP + WINDOW_SIZE // 2), bpm_of_lag(period))
        for i, period in enumerate(periods)
        if lags[i]
    ]
    strengths = onsets.astype(np.float64)
    beats = [seconds(frame) for frame in _trimmed(_beat_path(strengths, periods), strengths)]
    return np.unique(beats), np.array(curve).reshape(-1, 2)


def _local_periods(onsets: Samples, lags: Lags, overall: float) -> list[float]:
    periods = [
        _window_period(onsets[i * WINDOW_HOP :][:WINDOW_SIZE], float(lag), overall)
        for i, lag in enumerate(lags)
    ]
    around = (periods[max(i - MEDIAN_REACH, 0) : i + MEDIAN_REACH + 1] for i in range(len(lags)))
    return [sorted(values)[len(values) // 2] for values in around]


def _window_period(window: Samples, period: float, overall: float) -> float:
    if period == 0:
        return overall
    while period > overall * HALF_OCTAVE:
        period /= 2
    while period * HALF_OCTAVE < overall:
        period *= 2
    if max(period / overall, overall / period) <= SAME_TEMPO:
        return period
    clearly_better = _contrast(window, period) > CLEARLY_BETTER * _contrast(window, overall)
    return period if clearly_better else overall


def _contrast(window: Samples, period: float) -> float:
    """How far the best phase of an even pulse train stands above the mean phase, for each pulse."""
    pulses = int(WINDOW_SIZE / period)
    if pulses == 0:
        return 0.0
    caught = np.zeros(int(period), np.float32)
    for pulse in range(pulses):
        caught += window[int(pulse * period) :][: len(caught)]
    return (float(caught.max()) - ordered_sum(caught.astype(np.float64)) / len(caught)) / pulses


def _beat_path(onsets: Doubles, periods: list[float]) -> list[int]:
    """The frames of the best run of beats, by dynamic programming."""
    count = len(onsets)
    mean = ordered_sum(onsets) / count
    weight = STIFFNESS * math.sqrt(max(ordered_sum(onsets * onsets) / count - mean * mean, 0))
    lead = int(_steps(max(periods))[-1])  # zeros, for steps and pulses beyond the ends
    padded = np.pad(onsets, lead)
    totals = np.zeros(lead + count)  # of the best run that ends on each frame
    best_steps = np.zeros(lead + count, np.int64)

    first = 0
    while first < count:
        # A frame takes the period of the window that is centred on its hop.
        window = (first - WINDOW_SIZE // 2) // WINDOW_HOP
        period = periods[min(max(window, 0), len(periods) - 1)]
        steps = _steps(period)
        error = (steps - period) / period
        # Frames less than a step apart do not depend on each other, so they are done together.
        end = min(first + int(steps[0]), (first // WINDOW_HOP + 1) * WINDOW_HOP, count)
        frames = lead + np.arange(first, end)
        options = totals[frames[:, np.newaxis] - steps] - weight * (error * error)
        whole = int(period + 0.5)
        pulses = padded[frames] + 0.5 * (padded[frames - whole] + padded[frames + whole])
        totals[frames] = options.max(axis=1) + pulses
        best_steps[frames] = steps[options.argmax(axis=1)]
        first = end

    last_period = min(int(periods[-1]), count)
    frame = count - last_period + int(totals[-last_period:].argmax())
    path = []
    while frame >= 0:
        path.append(frame)
        frame -= int(best_steps[lead + frame])
    return path[::-1]


def _steps(period: float) -> NDArray[np.int_]:
    return np.arange(int(period * (1 - GIVE)), int(period * (1 + GIVE)) + 2)


def _trimmed(frames: list[int], onsets: Doubles) -> list[int]:
    """Without the beats that the path carried on into silence at either end."""
    strengths = onsets[frames]
    audible = np.flatnonzero(strengths > AUDIBLE * ordered_sum(strengths) / len(frames))
    return frames[audible[0] : audible[-1] + 1] if len(audible) else []
