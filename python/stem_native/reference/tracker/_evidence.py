"""What the network and the attacks say about any moment: `cpp/src/tracker/evidence.h`."""

import math
from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from ...methods.tracker import _tuning as tuning
from ...methods.tracker._activations import Activations, timed
from ...methods.tracker._shape import FRAME_RATE
from .._numerics.mono import to_mono
from ._arithmetic import clamped_at, nearest, probability, square, total
from ._attacks import Attacks
from ._line import Beat
from ._network import Odds, run_network
from ._spectra import spectrogram


class Heard(NamedTuple):
    odds: Odds
    energy: Samples
    origin: float
    duration: float


def hear(samples: Samples, rate: int) -> Heard | None:
    """`None` if there is no sound."""
    sounds = samples.any(axis=0)
    silent = int(sounds.argmax()) if sounds.any() else 0
    mono = to_mono(samples[:, silent:], rate)
    if not mono.any():
        return None
    rows, energy, origin = spectrogram(mono)
    return Heard(run_network(rows), energy, origin + silent / rate, samples.shape[1] / rate)


def activations_of(heard: Heard | None) -> Activations:
    if heard is None:
        return timed(0, np.empty(0, np.float32), np.empty(0, np.float32))
    first = max(math.ceil(-heard.origin * FRAME_RATE - 1e-9), 0)
    beat, if_beat = (np.array([*map(probability, odds[first:])]) for odds in heard.odds[:2])
    start = max(heard.origin + first / FRAME_RATE, 0.0)
    return timed(start, beat.astype(np.float32), (beat * if_beat).astype(np.float32))


def frame_of(time: float) -> int:
    return nearest(time * FRAME_RATE)


class Evidence:
    """Times are seconds from the origin."""

    def __init__(self, heard: Heard) -> None:
        self.odds = heard.odds
        self.attacks = Attacks(heard.energy.tolist())
        self.start, self.end = -heard.origin, heard.duration - heard.origin
        self.beat: list[float] = np.array([*map(probability, heard.odds.beat)], np.float32).tolist()

    def beat_near(self, frame: int) -> Beat:
        around = {step: clamped_at(self.beat, frame + step) for step in range(-2, 3)}
        centre = total(step * value for step, value in around.items()) / total(around.values())
        time = self.attacks.snap((frame + centre) / FRAME_RATE)
        return Beat(time, square(self.peak(frame)) + tuning.LEAST_WEIGHT)

    def peak(self, frame: int) -> float:
        return max(clamped_at(self.beat, frame + step) for step in (-1, 0, 1))
