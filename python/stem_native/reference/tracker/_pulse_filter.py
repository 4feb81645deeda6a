"""A Bayesian filter over period and phase: `cpp/src/tracker/live/pulse_filter.h`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from ...methods.tracker import _constants as constants
from ...methods.tracker import _shape as shape
from ...methods.tracker._constants import SHORTEST_TAPPED
from ...methods.tracker._weights import Model
from .._numerics.tables import cos_pi, sin_pi
from ._arithmetic import clamp, exponential, total
from ._observations import PERIODS

NEAR = 2
SAME_PERIOD = 1.08
LEAST_WEIGHT = 1e-4
STEPS = range(-constants.LIVE_STEP_REACH, constants.LIVE_STEP_REACH + 1)


class Forecast(NamedTuple):
    period: float
    offset: float
    agreement: float


class PulseFilter:
    """Arrays are (frames until the next beat, period)."""

    def __init__(self, model: Model) -> None:
        self._model = model
        chances = np.array(
            [
                [exponential(-self._model["live_stiffness"] * abs(step) / p) for p in PERIODS]
                for step in STEPS
            ]
        )
        self._steps = (chances / chances.cumsum(axis=0)[-1]).astype(np.float32)
        waits = np.arange(PERIODS[-1])[:, np.newaxis]
        self._even, self._cosine, self._sine = (
            np.where(waits < PERIODS, values, 0).astype(np.float32)
            for values in (1 / PERIODS, cos_pi(2 * waits / PERIODS), -sin_pi(2 * waits / PERIODS))
        )
        self._mass, self._scale = np.zeros_like(self._even), np.float32(1)

    def hear(self, head: list[float], periods: list[float]) -> Forecast:
        against = max(periods) - np.array(periods)
        weights = np.array([*map(exponential, -against)]) + LEAST_WEIGHT
        prior = (weights / total(weights)).astype(np.float32)
        self._advance()
        self._weigh(head, against, prior)
        sums = self._mass.cumsum(axis=0)[-1]
        self._scale = np.float32(1 / total(sums.tolist()))
        return self._forecast(sums, prior)

    def _advance(self) -> None:
        arriving = np.lib.stride_tricks.sliding_window_view(
            np.pad(self._mass[0], constants.LIVE_STEP_REACH), len(PERIODS)
        )
        self._mass = np.pad(self._mass[1:], [(0, 1), (0, 0)])
        self._mass[PERIODS - 1, np.arange(len(PERIODS))] = (arriving * self._steps).cumsum(axis=0)[
            -1
        ]

    def _weigh(self, head: list[float], against: Samples, prior: Samples) -> None:
        cost = self._model["live_tempo_cost"] * np.minimum(
            against, constants.LIVE_WORST_TEMPO_LOGIT
        )
        kept = self._scale * (1 - cost).astype(np.float32)
        fresh = np.float32(exponential(-self._model["live_restart_cost"])) * prior
        x, y = (
            np.float32(
                self._model["live_phase_trust"] * clamp(head[shape.BEAT_PHASE_ROW + i], -1, 1)
            )
            for i in (0, 1)
        )
        self._mass = (self._mass * kept + fresh * self._even) * (
            1 + x * self._cosine + y * self._sine
        )
        logit = head[shape.BEAT_ROW] + self._model["live_beat_bonus"]
        self._mass[0] *= np.float32(exponential(self._model["live_beat_trust"] * logit))

    def _forecast(self, sums: Samples, prior: Samples) -> Forecast:
        likeliest = 1 + int((sums[:-2] + sums[1:-1] + sums[2:]).argmax())
        near = slice(max(likeliest - NEAR, 0), likeliest + NEAR + 1)
        period = _centre(PERIODS[near], sums[near])
        reach = PERIODS[likeliest] // 2 + NEAR
        offsets = np.arange(-reach, reach + 1)
        waiting = np.take_along_axis(self._mass[:, near], offsets[:, None] % PERIODS[near], axis=0)
        phases = waiting.cumsum(axis=1, dtype=np.float64)[:, -1]
        around = (phases[:-2] + phases[1:-1] + phases[2:])[NEAR - 1 : len(phases) - NEAR - 1]
        peak = slice(first := int(around.argmax()), first + 2 * NEAR + 1)
        agrees = np.maximum(PERIODS / period, period / PERIODS) < SAME_PERIOD * SAME_PERIOD
        agreeing = total(prior[agrees].tolist())
        rivals = total([1e-9, *prior[~agrees & (PERIODS >= SHORTEST_TAPPED)].tolist()])
        return Forecast(
            period, _centre(offsets[peak], phases[peak]), agreeing / (agreeing + rivals)
        )


def _centre(places: NDArray[np.int64], masses: Samples | NDArray[np.float64]) -> float:
    return total((places * masses).tolist()) / total(masses.tolist())
