"""A short piece of synthesised music, for trying the package with no file at hand."""

import numpy as np
from numpy.typing import NDArray

from ._audio import Samples

BPM = 124.0
SAMPLE_RATE = 44100
FIRST_BEAT = 0.25  # seconds

_BARS = 12
_BEAT = 60 / BPM
# A minor, F, C and G, a bar each, as MIDI notes: the bass, then the chord.
_CHORDS = ((45, 60, 64, 69), (41, 60, 65, 69), (48, 60, 64, 67), (43, 59, 62, 67))

Sound = NDArray[np.float64]


def piece() -> Samples:
    """Twelve bars of drums, bass and keys in 4/4, as mono samples."""
    out = np.zeros(round((FIRST_BEAT + 4 * _BARS * _BEAT) * SAMPLE_RATE))

    def play(sound: Sound, bar: int, *beats: float) -> None:
        for beat in beats:
            room = out[round((FIRST_BEAT + (4 * bar + beat) * _BEAT) * SAMPLE_RATE) :]
            room[: len(sound)] += sound[: len(room)]

    time = _time(0.3)
    noise = np.random.default_rng(0).uniform(-1, 1, len(time))
    kick = (
        0.4 * np.sin(2 * np.pi * (50 * time + 3 * (1 - np.exp(-time / 0.03)))) * _fade(time, 0.07)
    )
    kick += 0.2 * noise * _fade(time, 0.008)  # the beater
    snare = (0.04 * noise + 0.1 * np.sin(2 * np.pi * 190 * time)) * _fade(time, 0.04)
    hat = 0.02 * np.diff(noise, prepend=0) * _fade(time, 0.012)
    basses = [0.14 * _note(bass, 0.4) for bass, *_ in _CHORDS]
    chords = [0.04 * np.sum([_note(key, 1.8) for key in keys], axis=0) for _, *keys in _CHORDS]

    for bar in range(_BARS):
        play(kick, bar, 0, 1, 2, 3)
        play(snare, bar, 1, 3)
        play(hat, bar, *np.arange(0, 4, 0.5))
        play(basses[bar % 4], bar, 0, 1.5, 2)
        play(chords[bar % 4], bar, 0)
    return out.astype(np.float32)


def _note(key: int, seconds: float) -> Sound:
    """A plucked tone, whose higher partials die sooner."""
    time, hertz = _time(seconds), 440 * 2 ** ((key - 69) / 12)
    partials = [
        np.sin(2 * np.pi * n * hertz * time) * _fade(time, seconds / (1 + n)) / n for n in (1, 2, 3)
    ]
    return np.asarray(np.sum(partials, axis=0))


def _time(seconds: float) -> Sound:
    return np.arange(round(seconds * SAMPLE_RATE)) / SAMPLE_RATE


def _fade(time: Sound, decay: float) -> Sound:
    """An exponential decay that also closes gently, so that a sound's end makes no click."""
    return np.asarray(np.exp(-time / decay) * np.minimum(1, (time[-1] - time) / 0.05))
