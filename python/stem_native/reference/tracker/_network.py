"""The frame network and the bar network: `network.h` and `bar_network.h`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from ...methods.tracker import _shape as shape
from ._arithmetic import exponential, total
from ._beat_features import Whole, beat_features
from ._layers import compressed, convolve, frame_outputs, through
from ._spectra import mean_band
from ._weights import bar_weights, offline_weights

LEVEL_FLOOR = 0.02
AUDIBLE = 3e-3


class Odds(NamedTuple):
    """The frame network's outputs as log odds, and what it heard."""

    beat: list[float]
    downbeat: list[float]
    music: list[float]
    period: Samples
    audible: NDArray[np.bool_]
    local_period: Whole  # (coarse frame, period)
    rows: Whole


class BarOdds(NamedTuple):
    downbeat: list[float]
    verdicts: list[float]  # that the beats are right, too fast, too slow, off the beat, or astray


def run_network(spectra: Samples) -> Odds:
    bands = mean_band(spectra).astype(np.float64)
    frames, sums = np.arange(len(bands)), np.cumsum(np.pad(bands, (1, 0)))
    first, end = (
        np.clip(frames + side * shape.LEVEL_FRAMES // 2, 0, len(bands)) for side in (-1, 1)
    )
    levels = (sums[end] - sums[first]) / (end - first)
    audible = bands >= AUDIBLE * levels.max()
    rows = compressed(spectra, (levels + (LEVEL_FLOOR * levels.max() + 1e-30)).astype(np.float32))
    head, periods = frame_outputs(rows, offline_weights(), causal=False)

    is_music = (audible & (head[:, shape.MUSIC_ROW] > 0))[:: shape.COARSE_STEP]
    counted = is_music if is_music.any() else ~is_music
    periods = periods[:, : shape.PERIODS] * counted[:, np.newaxis]
    period = (periods.sum(axis=0) / (shape.UNIT * counted.sum())).astype(np.float32)
    beat, downbeat, music = (
        (head[:, row] / shape.UNIT).tolist()
        for row in (shape.BEAT_ROW, shape.DOWNBEAT_ROW, shape.MUSIC_ROW)
    )
    return Odds(beat, downbeat, music, period, audible, periods, rows)


def run_bar_network(odds: Odds, beats: list[float]) -> BarOdds:
    net, features = bar_weights(), beat_features(odds.rows, np.multiply(beats, shape.FRAME_RATE))
    head = convolve(net.head, through(net.blocks, convolve(net.projection, features))) / shape.UNIT
    verdicts = np.zeros(shape.ASTRAY_ROW - shape.RIGHT_ROW + 1)
    for row in head[:, shape.RIGHT_ROW : shape.ASTRAY_ROW + 1].tolist():
        shares = [exponential(value - row[0]) for value in row]
        verdicts += np.divide(shares, total(shares) * len(beats))
    return BarOdds(head[:, shape.DOWNBEAT_ROW].tolist(), verdicts.tolist())
