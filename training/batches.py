"""Augmented crops of the clips, with what the network should say about them."""

from typing import NamedTuple

import numpy as np
import scipy.ndimage
from numpy.random import Generator

from .corpus import SYNTHESISED, Clip
from .features import BANDS, CACHE_RATE, FRAME_RATE, Floats, network_input

SHARES = {
    "gtzan": 0.49,
    "songs": 0.1,
    "spcup": 0.035,
    "machine": 0.22,
    "band": 0.1,
    "beatless": 0.055,
}
BEAT_WIDTH = 1.2  # frames: the deviation of the Gaussian that marks a beat


class Example(NamedTuple):
    """Arrays over frames. A `_weight` is 0 where the truth is not known."""

    loudness: Floats
    changes: Floats
    beat: Floats
    beat_weight: Floats
    downbeat: Floats  # whether the nearest beat starts a bar
    downbeat_weight: Floats
    music: Floats
    music_weight: Floats
    beat_phase: Floats
    beat_phase_weight: Floats
    bar_phase: Floats
    bar_phase_weight: Floats
    bpm: Floats  # one value; 0 where there is none


def batch(corpus: dict[str, list[Clip]], size: int, frames: int, rng: Generator) -> Example:
    """Examples side by side: each field is (frame, clip, ...)."""
    sources = rng.choice(list(SHARES), size, p=list(SHARES.values()))
    examples = [_example(corpus, source, frames, rng) for source in sources]
    return Example(*(np.stack(field, 1, dtype=np.float32) for field in zip(*examples, strict=True)))


def _example(corpus: dict[str, list[Clip]], source: str, frames: int, rng: Generator) -> Example:
    clip = corpus[source][rng.integers(len(corpus[source]))]
    times = _crop_times(clip, frames, 0.035 if source in SYNTHESISED else 0.12, rng)
    spectra = _recoloured(frames_at(clip.spectra, times), rng)
    if source not in ("machine", "beatless") and rng.random() < 0.25:
        spectra = _softened(spectra, rng)
    if rng.random() < 0.12:
        bed = corpus["beatless"][rng.integers(len(corpus["beatless"]))]
        noise = frames_at(bed.spectra, _crop_times(bed, frames, 0.02, rng))
        gain = rng.uniform(0.05, 0.6) * spectra.mean() / (noise.mean() + 1e-20)
        spectra = np.hypot(spectra, np.float32(gain) * noise)
    if frames > 400 and rng.random() < 0.15:  # a break, which the beat must carry on through
        spectra[rng.integers(frames) :][: rng.integers(15, 70)] *= rng.uniform(0, 0.1)
    return Example(*network_input(spectra), *_targets(clip, times))


def _crop_times(clip: Clip, frames: int, stretch: float, rng: Generator) -> np.ndarray:
    """The time in the clip of each frame of a crop, played faster or slower."""
    log_speed = np.full(frames, rng.normal(0, stretch))
    if rng.random() < 0.25:
        log_speed += np.interp(np.arange(frames), np.linspace(0, 600, 6), rng.normal(0, 0.035, 6))
    times = np.cumsum(np.exp(log_speed)) / FRAME_RATE
    spare = max(len(clip.spectra) / CACHE_RATE - times[-1], 0)
    # Beginnings are favoured, and some come after a silence.
    start = rng.choice([0, -rng.uniform(0, 2), rng.uniform(0, spare)], p=(0.14, 0.04, 0.82))
    return times - times[0] + start


def frames_at(spectra: Floats, times: np.ndarray) -> Floats:
    position = np.clip(times * CACHE_RATE, 0, len(spectra) - 1.001)
    index, fraction = position.astype(int), (position % 1).astype(np.float32)[:, None]
    inside = (times >= 0) & (times * CACHE_RATE < len(spectra))
    return (spectra[index] * (1 - fraction) + spectra[index + 1] * fraction) * inside[:, None]


def _recoloured(spectra: Floats, rng: Generator) -> Floats:
    """With the bands warped, equalised and partly muted, and the dynamics changed."""
    axis = np.arange(BANDS)
    source = np.clip(axis * np.exp(rng.normal(0, 0.05)) + rng.normal(0, 0.3), 0, BANDS - 1)
    warp = np.maximum(1 - np.abs(source - axis[:, None]), 0)
    gains = np.exp(np.interp(axis, np.linspace(0, BANDS, 7), rng.normal(0, 0.45, 7)))
    if rng.random() < 0.12:
        gains[rng.integers(28, BANDS) :] *= 0.01
    if rng.random() < 0.08:
        gains[: rng.integers(2, 8)] *= 0.1
    if rng.random() < 0.25:
        gains[rng.integers(BANDS) :][: rng.integers(2, 9)] *= 0.1
    spectra[:, :BANDS] = spectra[:, :BANDS] @ (warp * gains).astype(np.float32)
    spectra /= spectra.max() + 1e-20
    if rng.random() < 0.3:
        spectra **= rng.uniform(0.8, 1.25)
    return spectra


def _softened(spectra: Floats, rng: Generator) -> Floats:
    """With less percussion, or in a livelier room."""
    if rng.random() < 0.6:
        sustained = scipy.ndimage.grey_opening(spectra, size=(rng.integers(4, 9), 1))
        return sustained + np.float32(rng.uniform(0.05, 0.5)) * (spectra - sustained)
    width = 2 * rng.integers(3, 15) + 1
    tail = scipy.ndimage.uniform_filter1d(spectra, width, axis=0, origin=width // 2)
    return np.hypot(spectra, np.float32(rng.uniform(0.4, 1.2)) * tail)


def _targets(clip: Clip, times: np.ndarray) -> tuple[np.ndarray, ...]:
    """Every field of an `Example` from `beat` on."""
    zeros, ones = np.zeros(len(times)), np.ones(len(times))
    if len(clip.beats) < 2:
        return zeros, ones, zeros, zeros, zeros, ones, zeros, zeros, zeros, zeros, np.zeros(1)
    count = np.interp(times, clip.beats, np.arange(len(clip.beats)))
    nearest = np.round(count).astype(int)
    frames_away = (times - clip.beats[nearest]) / np.gradient(times)
    beat = np.exp(-0.5 * (frames_away / BEAT_WIDTH) ** 2)
    annotated = (times >= clip.beats[0] - 0.1) & (times <= clip.beats[-1] + 0.1)
    between = (times >= clip.beats[0]) & (times <= clip.beats[-1])
    # A recording may well have beats before its first annotation. A synthesised clip has none.
    known = annotated | (times < 0) | (clip.name.partition(" ")[0] in SYNTHESISED)
    places, bar_length = clip.places, max(clip.places.max(), 1)
    has_bars = places[nearest] > 0
    bar_phase = (places[count.astype(int)] - 1 + count % 1) / bar_length
    bpm = 60 * FRAME_RATE * np.median(np.diff(count)[between[1:]]) if between.sum() > 2 else 0
    return (
        *(beat, known),
        *(places[nearest] == 1, has_bars * np.exp(-0.5 * (frames_away / 2.5) ** 2)),
        *(ones, annotated),
        *(count % 1, between),
        *(bar_phase, between & has_bars),
        np.array([bpm]),
    )
