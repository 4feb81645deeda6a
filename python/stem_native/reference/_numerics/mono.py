"""Any audio to mono at 44.1 kHz. The headers in `cpp/include/stem/dsp` say why."""

import math

import numpy as np

from ..._audio import Audio, Samples
from ..._errors import StemError
from ...methods._dsp import AUDIO_RATE
from .math import ordered_sum
from .tables import kaiser, sinc, unit_gain

LOUDEST_SAMPLE = 2.0**32

BLOCK = 512  # frames for which a stereo pair's mix is chosen
MEMORY = 1 - 1 / 256  # what a block keeps of the running sums
STARTS_CANCELLING = -0.9
STOPS_CANCELLING = -0.5

ZERO_CROSSINGS = 8  # of the resampler's sinc, to each side
MAX_PHASES = 512
SHORTEST_REPEAT, REPEATS_AT_ONCE = 128, 16


def read_mono(audio: Audio) -> tuple[Samples, float]:
    """All of `audio` as mono at 44.1 kHz, and its length in seconds."""
    samples = audio.read_all()
    return to_mono(samples, audio.sample_rate), samples.shape[1] / audio.sample_rate


def to_mono(samples: Samples, sample_rate: int) -> Samples:
    return resample(downmix(limit(samples)), sample_rate)


def most_held(rate: int, channels: int) -> int:
    """The most frames that the core's streaming stages take in before they give their outputs."""
    common = math.gcd(AUDIO_RATE, rate)
    up, down = AUDIO_RATE // common, rate // common
    taps = 2 * -(-ZERO_CROSSINGS * max(up, down) // up)
    repeats = REPEATS_AT_ONCE * down * -(-SHORTEST_REPEAT // up) if up <= MAX_PHASES else 0
    return (BLOCK if channels == 2 else 0) + (taps + repeats if up != down else 0)


def limit(samples: Samples) -> Samples:
    """Keep later stages from overflow and from denormal numbers."""
    if not np.isfinite(samples).all():
        raise StemError("the audio has samples that are NaN or infinite")
    limited = np.clip(samples, np.float32(-LOUDEST_SAMPLE), np.float32(LOUDEST_SAMPLE))
    return np.where(np.abs(samples) < 1 / LOUDEST_SAMPLE, np.float32(0), limited)


def downmix(samples: Samples) -> Samples:
    """The mean of (channels, n), but for a stereo pair that cancels or has a silent side."""
    if len(samples) == 2:
        return _mix_stereo(samples)
    return (samples * np.float32(1 / len(samples))).cumsum(axis=0)[-1, :]


def _mix_stereo(samples: Samples) -> Samples:
    count = samples.shape[1]
    left, right = np.pad(samples, [(0, 0), (0, -count % BLOCK)]).reshape(2, -1, BLOCK)
    energies = ordered_sum(np.stack([left * left, right * right, left * right], axis=1))
    mix = np.empty_like(left)
    running = np.zeros(3)
    cancelling = False
    for block, energy in enumerate(energies):
        running = running * MEMORY + energy
        left_energy, right_energy, cross_energy = running
        threshold = STOPS_CANCELLING if cancelling else STARTS_CANCELLING
        cancelling = 2 * cross_energy < threshold * (left_energy + right_energy)
        gain = 1.0 if left_energy == 0 or right_energy == 0 else 0.5
        mix[block] = left[block] * gain + right[block] * (-gain if cancelling else gain)
    return mix.ravel()[:count]


def resample(samples: Samples, rate: int) -> Samples:
    """Each output is the inputs around its own time, weighted by a windowed sinc."""
    if rate == AUDIO_RATE:
        return samples
    common = math.gcd(AUDIO_RATE, rate)
    up, down = AUDIO_RATE // common, rate // common
    half = -(-ZERO_CROSSINGS * max(up, down) // up)
    phases = min(up, MAX_PHASES)
    distance = np.arange(1 - half, half + 1)[np.newaxis] - (np.arange(phases) / phases)[:, None]
    weights = unit_gain(sinc(distance * min(1, up / down)) * kaiser(distance / half))

    outputs = np.arange(-(-len(samples) * up // down), dtype=np.int64)
    first, remainder = np.divmod(outputs * down, up)
    phase = remainder * phases // up
    padded = np.pad(samples, (half - 1, half))
    out = np.zeros(len(outputs), np.float32)
    for tap in range(0, 2 * half, 2):
        even, odd = (padded[first + t] * weights[phase, t] for t in (tap, tap + 1))
        out += even + odd
    return out
