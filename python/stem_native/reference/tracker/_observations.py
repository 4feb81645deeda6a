"""What the network's logits say to the models: `cpp/src/tracker/observations.h`."""

import math
from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from ..._metrical_levels import TOLERANCE, ratio
from ...methods.tracker import _constants as constants
from ...methods.tracker import _shape as shape
from ...methods.tracker._activations import Activations, timed
from ...methods.tracker._weights import Model
from .._numerics.math import exp, log
from .._numerics.mono import to_mono
from ._arithmetic import (
    Doubles,
    Scores,
    clamp,
    clamped_at,
    local_means,
    log_distance,
    probability,
    score_of,
    square,
    total,
)
from ._attacks import Attacks
from ._line import Beat
from ._network import Logits, run_network
from ._spectra import Spectra, spectrogram

PERIODS = shape.SHORTEST_PERIOD + np.arange(shape.PERIODS)


class Evidence(NamedTuple):
    spectra: Spectra
    logits: Logits


class BeatScores(NamedTuple):
    beat: Scores  # for a beat on each frame
    interval: Scores  # for an interval of each period


def hear(samples: Samples, rate: int, model: Model) -> Evidence | None:
    """`None` if there is no sound."""
    sounds = samples.any(axis=0)
    silent = int(sounds.argmax()) if sounds.any() else 0
    mono = to_mono(samples[:, silent:], rate)
    if not mono.any():
        return None
    spectra = spectrogram(mono)
    return Evidence(
        spectra._replace(origin=spectra.origin + silent / rate), run_network(spectra, model)
    )


def activations_of(evidence: Evidence | None) -> Activations:
    if evidence is None:
        return timed(0, np.empty(0, np.float32), np.empty(0, np.float32))
    origin = evidence.spectra.origin
    first = max(math.ceil(-origin * shape.FRAME_RATE - 1e-9), 0)
    beat, if_beat = (np.array([*map(probability, x[first:].tolist())]) for x in evidence.logits[:2])
    start = max(origin + first / shape.FRAME_RATE, 0.0)
    return timed(start, beat.astype(np.float32), (beat * if_beat).astype(np.float32))


class Observations:
    """Times are seconds from the origin."""

    def __init__(self, evidence: Evidence, duration: float, model: Model) -> None:
        self.spectra, self.logits, self.model = evidence.spectra, evidence.logits, model
        self.attacks = Attacks(self.spectra.energy.tolist())
        self.start, self.end = -self.spectra.origin, duration - self.spectra.origin
        beat, downbeat = map(_probabilities, self.logits[:2])
        self.beat: list[float] = beat.tolist()
        self.downbeat_logits: list[float] = self.logits.downbeat.tolist()
        self.period = _period_probabilities(self.logits)
        self.scores = BeatScores(_beat_scores(beat, downbeat, model), _interval_scores(model))

    def beat_near(self, frame: int) -> Beat:
        around = {step: clamped_at(self.beat, frame + step) for step in range(-2, 3)}
        centre = total(step * value for step, value in around.items()) / total(around.values())
        time = self.attacks.snap((frame + centre) / shape.FRAME_RATE)
        return Beat(time, square(self.peak(frame)) + constants.LEAST_WEIGHT)

    def peak(self, frame: int) -> float:
        return max(clamped_at(self.beat, frame + step) for step in (-1, 0, 1))

    def probability_of(self, bpm: float) -> float:
        is_near = [ratio(60 * shape.FRAME_RATE / p, bpm) < 1 + 3 * TOLERANCE for p in PERIODS]
        return total(self.period[is_near].tolist())


def find_music(logits: Logits, model: Model) -> list[range]:
    """With two states, Viterbi's algorithm needs only the lead of the one over the other."""
    cost, music = constants.MUSIC_SWITCH_COST, logits.music.astype(np.float64) + model["music_bias"]
    leads = [0.0]
    for logit in music.clip(constants.LEAST_MUSIC, constants.MOST_MUSIC).tolist():
        leads.append(clamp(leads[-1], -cost, cost) + logit)
    is_music = np.empty(len(music) + 1, bool)
    is_music[-1] = leads[-1] > 0
    for frame, lead in reversed([*enumerate(leads[1:])]):
        is_music[frame] = lead > 0 if abs(lead) > cost else is_music[frame + 1]
    sounds = logits.music.astype(np.float64) > constants.FAINT_MUSIC
    sounds &= logits.audible | np.append(logits.audible[1:], False)
    runs = np.flatnonzero(np.diff(is_music[:-1], prepend=False, append=False)).reshape(-1, 2)
    heard = (first + np.flatnonzero(sounds[first:end]) for first, end in runs)
    return [range(frames[0], frames[-1] + 1) for frames in heard if len(frames)]


def _probabilities(logits: Samples) -> Samples:
    return np.asarray(1 / (1 + exp(-logits)), np.float32)


def _beat_scores(beat: Samples, downbeat: Samples, model: Model) -> Scores:
    """The log of each frame's odds of a beat, over a threshold that falls in a break."""
    means, mean_squares = (local_means(x, constants.MEAN_REACH) for x in (beat, beat * beat))
    threshold = np.minimum(model["beat_threshold"], mean_squares / (means + 1e-6))
    here = beat * (1 + constants.DOWNBEAT_GAIN * downbeat.astype(np.float64))
    floor, ceiling = constants.BEAT_FLOOR, 1 + constants.BEAT_FLOOR
    against = (ceiling - beat.astype(np.float64)) * (threshold + floor)
    return score_of(log(((here + floor) * (ceiling - threshold) / against).astype(np.float32)))


def _interval_scores(model: Model) -> Scores:
    """The prior on tempo."""
    distance = log_distance(PERIODS.astype(np.float64), constants.USUAL_PERIOD)
    brisk, fast = constants.BRISK_BPM, constants.FAST_BPM
    haste = ((60 * shape.FRAME_RATE / PERIODS - brisk) / (fast - brisk)).clip(0, 1)
    return -score_of(model["tempo_prior"] * PERIODS * distance + model["fast_cost"] * haste)


def _period_probabilities(logits: Logits) -> Doubles:
    """Over all the rows that are music."""
    odds, step = exp(logits.period), shape.TEMPO_STEP
    middles = logits.music.take(np.arange(len(odds)) * step + step // 2, mode="clip")
    scales = np.array([*map(probability, middles.tolist())]) / odds.cumsum(1, np.float64)[:, -1]
    sums: Doubles = (odds * scales[:, None]).cumsum(axis=0)[-1]
    return sums / total(sums)
